//===- Threads.cpp - Creating, ending and joining threads -----------------===//

#include "Entry.h"

#include "Output.h"

#include <cerrno>
#include <climits>
#include <csignal>
#include <sys/syscall.h>
#include <unistd.h>

using namespace sisd::sim;

namespace {

struct Launch {
  Thread *New;
  void *(*Body)(void *);
  void *Argument;
};

} // namespace

static constexpr Site CreateCall{.Function = "pthread_create"};
static constexpr Site ExitCall{.Function = "pthread_exit"};
static constexpr Site JoinCall{.Function = "pthread_join"};

static pthread_key_t ExitKey;

/// The threads that have been neither joined nor reaped.
static std::vector<Thread *> &knownThreads() {
  static std::vector<Thread *> *Known;
  if (!Known)
    Known = new std::vector<Thread *>{&simulator().Threads.running()};
  return *Known;
}

static Thread *threadOf(pthread_t Handle) {
  auto Found = std::ranges::find(knownThreads(), Handle, &Thread::Handle);
  return Found == knownThreads().end() ? nullptr : *Found;
}

/// The destructor of a key. It sets the key again until the last round, and so
/// comes after all that the program runs in the thread, however that ends.
static void endThread(void *Rounds) {
  if (auto Done = reinterpret_cast<uintptr_t>(Rounds);
      Done < PTHREAD_DESTRUCTOR_ITERATIONS) {
    pthread_setspecific(ExitKey, static_cast<char *>(Rounds) + 1);
    return;
  }
  Simulator &Sim = simulator();
  Thread &Self = Sim.Threads.running();
  takeTurn();
  Sim.Chip.fence(Action::SsFence, ExitCall);
  Sim.Races.release(&Self);
  Sim.Watch.noteProgress();
  Self.IsDone = true;
  wakeWaiters(&Self);
  // The first thread's host runs all the others, so it must stay.
  if (Self.Id == 0) {
    while (Sim.Threads.threads().size() > 1)
      Sim.Threads.block(&ExitKey, "pthread_exit");
    Sim.Chip.fence(Action::LlFence, ExitCall);
    for (Thread *T : knownThreads())
      Sim.Races.acquire(T);
    exit(0);
  }
  wakeWaiters(&ExitKey);
  IsSimulated = false;
  Sim.Threads.finish();
}

static void armExitKey() {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  pthread_setspecific(ExitKey, reinterpret_cast<void *>(uintptr_t{1}));
}

void sisd::sim::watchForThreadExit() {
  pthread_key_create(&ExitKey, endThread);
  armExitKey();
  knownThreads();
}

static void *runThread(void *Given) {
  Launch Plan = *static_cast<Launch *>(Given);
  Plan.New->StackHigh = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  Plan.New->Saved.park();
  IsSimulated = true;
  armExitKey();
  simulator().Races.acquire(Plan.New);
  return Plan.Body(Plan.Argument);
}

static std::pair<void *, size_t> stackOf(pthread_t Handle) {
  pthread_attr_t Attributes;
  std::pair<void *, size_t> Stack;
  if (pthread_getattr_np(Handle, &Attributes) == 0) {
    pthread_attr_getstack(&Attributes, &Stack.first, &Stack.second);
    pthread_attr_destroy(&Attributes);
  }
  return Stack;
}

/// Returns the one before.
static int setCancelState(int State) {
  pthread_setcancelstate(State, &State);
  return State;
}

/// Lets the host of a thread that has ended finish too. Returns its result.
static void *reap(Thread &T) {
  void *Result = nullptr;
  std::erase(knownThreads(), &T);
  if (T.Id == 0)
    return Result;
  auto [Low, Size] = stackOf(T.Handle);
  simulator().Chip.forget(Low, Size);
  simulator().Races.destroy(&T);
  simulator().Races.retire(T.Id);
  T.Saved.sendHome();
  int Cancels = setCancelState(PTHREAD_CANCEL_DISABLE);
  SISD_REAL(pthread_join)(T.Handle, &Result);
  setCancelState(Cancels);
  delete &T;
  return Result;
}

/// The host is always joinable, and takes no signal.
static int createHost(pthread_attr_t *Attributes, Launch &Plan) {
  int State = PTHREAD_CREATE_JOINABLE;
  if (Attributes)
    pthread_attr_getdetachstate(Attributes, &State);
  Thread &New = *Plan.New;
  New.IsDetached = State == PTHREAD_CREATE_DETACHED;
  if (New.IsDetached)
    pthread_attr_setdetachstate(Attributes, PTHREAD_CREATE_JOINABLE);
  sigset_t All;
  sigset_t Before;
  sigfillset(&All);
  pthread_sigmask(SIG_SETMASK, &All, &Before);
  int Problem =
      SISD_REAL(pthread_create)(&New.Handle, Attributes, runThread, &Plan);
  pthread_sigmask(SIG_SETMASK, &Before, nullptr);
  if (New.IsDetached)
    pthread_attr_setdetachstate(Attributes, PTHREAD_CREATE_DETACHED);
  if (!Problem)
    New.Saved.awaitParking();
  return Problem;
}

/// Stores a result of the library as the program's own write would.
template <typename T>
static void storeResult(T *To, T Value, const Site &Call) {
  if (!To)
    return;
  simulator().Chip.write(static_cast<void *>(To), sizeof(T), Call);
  *To = Value;
}

SISD_EXPORT int pthread_create(pthread_t *Handle,
                               const pthread_attr_t *Attributes,
                               void *(*Body)(void *), void *Argument) noexcept {
  Simulator &Sim = simulator();
  for (Thread *T : std::vector(knownThreads()))
    if (T->IsDone && T->IsDetached)
      reap(*T);
  // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): ours does not throw.
  Launch Plan{new Thread, Body, Argument};
  Thread &New = *Plan.New;
  if (int Problem =
          createHost(const_cast<pthread_attr_t *>(Attributes), Plan)) {
    delete &New;
    return Problem;
  }
  New.StackLow = reinterpret_cast<uintptr_t>(stackOf(New.Handle).first);
  knownThreads().push_back(&New);
  storeResult(Handle, New.Handle, CreateCall);
  Sim.Chip.fence(Action::SsFence, CreateCall);
  Sim.Races.release(&New);
  Sim.Watch.noteProgress();
  Sim.Threads.start(New, Sim.Config.Chaos ? Sim.Disorder.startDelay()
                                          : 100 + Sim.Dice.below(100));
  return 0;
}

static int joinThread(pthread_t Handle, void **Result, uint64_t Deadline) {
  Simulator &Sim = simulator();
  takeTurn();
  Thread *T = threadOf(Handle);
  if (!T)
    return ESRCH;
  if (T == &Sim.Threads.running())
    return EDEADLK;
  if (T->IsDetached)
    return EINVAL;
  // A mere try is no cancellation point.
  if (!T->IsDone && !(Deadline ? blockOrCancel(T, JoinCall.Function, Deadline)
                               : Sim.Threads.block(T, JoinCall.Function, 0)))
    return ETIMEDOUT;
  if (threadOf(Handle) != T)
    return EINVAL;
  Sim.Races.acquire(T);
  void *Returned = reap(*T);
  enter(nullptr, JoinCall);
  storeResult(Result, Returned, JoinCall);
  return 0;
}

SISD_EXPORT int pthread_join(pthread_t Handle, void **Result) {
  return joinThread(Handle, Result, Never);
}

SISD_EXPORT int pthread_tryjoin_np(pthread_t Handle, void **Result) noexcept {
  int Problem = joinThread(Handle, Result, 0);
  return Problem == ETIMEDOUT ? EBUSY : Problem;
}

SISD_EXPORT int pthread_timedjoin_np(pthread_t Handle, void **Result,
                                     const timespec *Time) {
  return joinThread(Handle, Result, cycleAt(Time));
}

SISD_EXPORT int pthread_clockjoin_np(pthread_t Handle, void **Result, clockid_t,
                                     const timespec *Time) {
  return joinThread(Handle, Result, cycleAt(Time));
}

SISD_EXPORT int pthread_detach(pthread_t Handle) noexcept {
  Thread *T = threadOf(Handle);
  if (!T)
    return ESRCH;
  return std::exchange(T->IsDetached, true) ? EINVAL : 0;
}

// glibc notes a request to cancel, and unwinds at its own cancellation points.
// It never hears of the asynchronous type, for which it would signal the host.

bool sisd::sim::blockOrCancel(const void *On, const char *In, uint64_t Deadline,
                              pthread_mutex_t *Mutex) {
  Thread &Self = simulator().Threads.running();
  int State = setCancelState(PTHREAD_CANCEL_DISABLE);
  setCancelState(State);
  Self.AwaitsCancel = State == PTHREAD_CANCEL_ENABLE;
  if (!Self.AwaitsCancel || !Self.IsCancelled) {
    bool IsInTime = simulator().Threads.block(On, In, Deadline);
    // Only `pthread_cancel` takes this back meanwhile.
    if (std::exchange(Self.AwaitsCancel, false) ||
        State != PTHREAD_CANCEL_ENABLE)
      return IsInTime;
  }
  Self.AwaitsCancel = Self.IsCancelled = false;
  if (Mutex)
    lockMutex(Mutex, Never);
  pthread_testcancel();
  // That returns if the thread is on its way out already.
  if (Mutex)
    pthread_mutex_unlock(Mutex);
  return simulator().Threads.block(On, In, Deadline);
}

SISD_EXPORT int pthread_setcanceltype(int Type, int *Before) {
  if (Type != PTHREAD_CANCEL_DEFERRED && Type != PTHREAD_CANCEL_ASYNCHRONOUS)
    return EINVAL;
  bool Was = std::exchange(simulator().Threads.running().CancelsAnywhere,
                           Type == PTHREAD_CANCEL_ASYNCHRONOUS);
  if (Before)
    *Before = Was ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED;
  if (Type == PTHREAD_CANCEL_ASYNCHRONOUS)
    pthread_testcancel();
  return 0;
}

SISD_EXPORT int pthread_cancel(pthread_t Handle) {
  Simulator &Sim = simulator();
  takeTurn();
  Thread *T = threadOf(Handle);
  if (!T || T->IsDone)
    return T ? 0 : ESRCH;
  if (T->WaitsIn && std::exchange(T->AwaitsCancel, false))
    Sim.Threads.interrupt(*T);
  else if (T->CancelsAnywhere)
    Sim.Watch.stop("unsupported", "asynchronous cancellation is simulated only "
                                  "in a wait that is a cancellation point");
  T->IsCancelled = true;
  Sim.Watch.noteProgress();
  return SISD_REAL(pthread_cancel)(Handle);
}

SISD_EXPORT int pthread_kill(pthread_t Handle, int Signal) noexcept {
  if (Signal != 0 && !pthread_equal(Handle, pthread_self()))
    simulator().Watch.stop("unsupported",
                           "a signal to another thread is not simulated");
  return -rawSyscall(SYS_tgkill, getpid(), rawSyscall(SYS_gettid, 0), Signal);
}
