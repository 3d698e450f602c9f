//===- Waits.cpp - Conditions, barriers and futexes -----------------------===//

#include "Entry.h"

#include <cerrno>
#include <cstdarg>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

using namespace sisd::sim;

static constexpr Site BarrierCall{.Function = "pthread_barrier_wait"};
static constexpr Site FutexCall{.Function = "futex"};

static int awaitCondition(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                          const timespec *Time) {
  if (!isValidTime(Time))
    return EINVAL;
  // No other thread runs between the end of the unlock and the wait.
  if (int Problem = pthread_mutex_unlock(Mutex))
    return Problem;
  bool WasWoken =
      blockOrCancel(Condition, "pthread_cond_wait", cycleAt(Time), Mutex);
  int Problem = lockMutex(Mutex, Never);
  return Problem || WasWoken ? Problem : ETIMEDOUT;
}

static int signalCondition(pthread_cond_t *Condition, unsigned AtMost) {
  takeTurn();
  simulator().Chip.visitLock(Condition);
  wakeWaiters(Condition, AtMost);
  return 0;
}

SISD_EXPORT int pthread_cond_wait(pthread_cond_t *Condition,
                                  pthread_mutex_t *Mutex) {
  return awaitCondition(Condition, Mutex, nullptr);
}
SISD_EXPORT int pthread_cond_timedwait(pthread_cond_t *Condition,
                                       pthread_mutex_t *Mutex,
                                       const timespec *Time) {
  return awaitCondition(Condition, Mutex, Time);
}
SISD_EXPORT int pthread_cond_clockwait(pthread_cond_t *Condition,
                                       pthread_mutex_t *Mutex, clockid_t,
                                       const timespec *Time) {
  return awaitCondition(Condition, Mutex, Time);
}
SISD_EXPORT int pthread_cond_signal(pthread_cond_t *Condition) noexcept {
  return signalCondition(Condition, 1);
}
SISD_EXPORT int pthread_cond_broadcast(pthread_cond_t *Condition) noexcept {
  return signalCondition(Condition, ~0U);
}

namespace {

/// What a `pthread_barrier_t` holds here.
struct BarrierState {
  unsigned Needed;
  unsigned Arrived;
};

} // namespace

SISD_EXPORT int pthread_barrier_init(pthread_barrier_t *Barrier,
                                     const pthread_barrierattr_t *,
                                     unsigned Count) noexcept {
  static_assert(sizeof(BarrierState) <= sizeof *Barrier);
  *reinterpret_cast<BarrierState *>(Barrier) = {Count, 0};
  return Count == 0 ? EINVAL : 0;
}

SISD_EXPORT int pthread_barrier_destroy(pthread_barrier_t *Barrier) noexcept {
  return reinterpret_cast<BarrierState *>(Barrier)->Arrived ? EBUSY : 0;
}

SISD_EXPORT int pthread_barrier_wait(pthread_barrier_t *Barrier) noexcept {
  auto &State = *reinterpret_cast<BarrierState *>(Barrier);
  Simulator &Sim = simulator();
  takeTurn();
  leave(Barrier, BarrierCall);
  Sim.Watch.noteProgress();
  // By the time that a waiter runs, the barrier may be in its next phase, or
  // freed. So the last to arrive hands the order to each of them.
  bool IsLast = ++State.Arrived == State.Needed;
  if (IsLast) {
    State.Arrived = 0;
    Sim.Races.acquire(Barrier);
    for (const Thread *T : Sim.Threads.threads())
      if (T->WaitsIn && T->WaitsOn == Barrier)
        Sim.Races.release(T);
    wakeWaiters(Barrier);
  } else {
    Sim.Threads.block(Barrier, BarrierCall.Function);
  }
  enter(&Sim.Threads.running(), BarrierCall);
  return IsLast ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

/// Like the kernel, it returns an error as a negative number.
static long awaitFutex(uint32_t *Word, uint32_t Expected, uint64_t Deadline) {
  static constexpr Site Compare{
      .Function = "futex", .Does = Action::SyncRd, .Mark = Marking::Atomic};
  Simulator &Sim = simulator();
  Sim.Chip.fence(Action::SsFence, FutexCall);
  long Result = -EAGAIN;
  if (*static_cast<uint32_t *>(Sim.Chip.read(Word, 4, Compare)) == Expected)
    Result =
        Sim.Threads.block(Word, FutexCall.Function, Deadline) ? 0 : -ETIMEDOUT;
  Sim.Races.acquire(Word);
  Sim.Chip.fence(Action::LlFence, FutexCall);
  return Result;
}

static long runFutex(uint32_t *Word, int Operation, uint32_t Value,
                     const timespec *Time) {
  takeTurn();
  switch (Operation & FUTEX_CMD_MASK) {
  case FUTEX_WAIT:
    return awaitFutex(Word, Value, cycleAfter(Time));
  case FUTEX_WAIT_BITSET:
    return awaitFutex(Word, Value, cycleAt(Time));
  case FUTEX_WAKE:
    leave(Word, FutexCall);
    return wakeWaiters(Word, Value);
  // Those of other sets wake too, which a waiter must expect.
  case FUTEX_WAKE_BITSET:
    leave(Word, FutexCall);
    return std::min(wakeWaiters(Word), Value);
  default:
    simulator().Watch.stop("unsupported",
                           "of a futex, only waits and wakes are simulated");
  }
}

SISD_EXPORT long syscall(long Number, ...) noexcept {
  va_list List;
  va_start(List, Number);
  long Words[6];
  for (long &Word : Words)
    Word = va_arg(List, long);
  va_end(List);
  auto [A, B, C, D, E, F] = Words;
  if (Number == SYS_gettid)
    return threadNumber();
  if (Number != SYS_futex || !IsSimulated) {
    __sisd_sim_unseen = 1;
    return SISD_REAL(syscall)(Number, A, B, C, D, E, F);
  }
  long Result = runFutex(std::bit_cast<uint32_t *>(A), B, C,
                         std::bit_cast<const timespec *>(D));
  if (Result < 0)
    errno = -Result;
  return std::max(Result, -1L);
}
