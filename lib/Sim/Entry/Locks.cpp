//===- Locks.cpp - Mutexes and their kin ----------------------------------===//
//
// glibc still keeps each lock's state, so its kinds and its errors work as
// usual. It is only ever asked to try, and the scheduler does the waiting.
//
//===----------------------------------------------------------------------===//

#include "Entry.h"

#include <cerrno>
#include <cstdio>
#include <semaphore.h>
#include <set>

using namespace sisd::sim;

static constexpr Site MutexLockCall{.Function = "pthread_mutex_lock"};
static constexpr Site MutexUnlockCall{.Function = "pthread_mutex_unlock"};
static constexpr Site SpinLockCall{.Function = "pthread_spin_lock"};
static constexpr Site SpinUnlockCall{.Function = "pthread_spin_unlock"};
static constexpr Site ReadLockCall{.Function = "pthread_rwlock_rdlock"};
static constexpr Site WriteLockCall{.Function = "pthread_rwlock_wrlock"};
static constexpr Site RwUnlockCall{.Function = "pthread_rwlock_unlock"};
static constexpr Site SemWaitCall{.Function = "sem_wait"};
static constexpr Site SemPostCall{.Function = "sem_post"};

/// As a deadline: the call is one that does not wait.
static constexpr uint64_t NoWait = Never - 1;

/// \p Try returns `EBUSY` if the caller must wait.
template <typename Attempt>
static int takeLock(const void *Lock, const Site &Call, uint64_t Deadline,
                    Attempt Try) {
  // Threads that back off and try again, as in `std::lock`, would stay in step
  // for ever on a machine without noise.
  Thread &Self = simulator().Threads.running();
  if (Deadline == NoWait && Self.HasTriedInVain)
    Scheduler::spend(
        simulator().Dice.below(8 * simulator().Chip.Mesh.meanLatency(0)));
  takeTurn();
  while (true) {
    simulator().Chip.visitLock(Lock);
    int Problem = Try();
    if (Problem == 0 || Problem == EOWNERDEAD)
      enter(Lock, Call);
    if (Deadline == NoWait)
      Self.HasTriedInVain = Problem == EBUSY;
    if (Problem != EBUSY || Deadline == NoWait)
      return Problem;
    if (&Call == &SemWaitCall
            ? !blockOrCancel(Lock, Call.Function, Deadline)
            : !simulator().Threads.block(Lock, Call.Function, Deadline))
      return ETIMEDOUT;
  }
}

template <typename Attempt>
static int giveUpLock(const void *Lock, const Site &Call, unsigned Wakes,
                      Attempt Unlock) {
  takeTurn();
  leave(Lock, Call);
  int Problem = Unlock();
  wakeWaiters(Lock, Wakes);
  return Problem;
}

int sisd::sim::lockMutex(pthread_mutex_t *Mutex, uint64_t Deadline) {
  return takeLock(Mutex, MutexLockCall, Deadline, [&] {
    int Problem = SISD_REAL(pthread_mutex_trylock)(Mutex);
    bool Checks = (Mutex->__data.__kind & 3) == PTHREAD_MUTEX_ERRORCHECK;
    return Problem == EBUSY && Checks && Deadline != NoWait &&
                   Mutex->__data.__owner == threadNumber()
               ? EDEADLK
               : Problem;
  });
}

SISD_EXPORT int pthread_mutex_lock(pthread_mutex_t *Mutex) noexcept {
  return lockMutex(Mutex, Never);
}
SISD_EXPORT int pthread_mutex_trylock(pthread_mutex_t *Mutex) noexcept {
  return lockMutex(Mutex, NoWait);
}
SISD_EXPORT int pthread_mutex_timedlock(pthread_mutex_t *Mutex,
                                        const timespec *Time) noexcept {
  return lockMutex(Mutex, cycleAt(Time));
}
SISD_EXPORT int pthread_mutex_clocklock(pthread_mutex_t *Mutex, clockid_t,
                                        const timespec *Time) noexcept {
  return lockMutex(Mutex, cycleAt(Time));
}
SISD_EXPORT int pthread_mutex_unlock(pthread_mutex_t *Mutex) noexcept {
  return giveUpLock(Mutex, MutexUnlockCall, 1,
                    [&] { return SISD_REAL(pthread_mutex_unlock)(Mutex); });
}

static int lockSpin(pthread_spinlock_t *Lock, uint64_t Deadline) {
  return takeLock(const_cast<int *>(Lock), SpinLockCall, Deadline,
                  [&] { return SISD_REAL(pthread_spin_trylock)(Lock); });
}

SISD_EXPORT int pthread_spin_lock(pthread_spinlock_t *Lock) noexcept {
  return lockSpin(Lock, Never);
}
SISD_EXPORT int pthread_spin_trylock(pthread_spinlock_t *Lock) noexcept {
  return lockSpin(Lock, NoWait);
}
SISD_EXPORT int pthread_spin_unlock(pthread_spinlock_t *Lock) noexcept {
  return giveUpLock(const_cast<int *>(Lock), SpinUnlockCall, 1,
                    [&] { return SISD_REAL(pthread_spin_unlock)(Lock); });
}

/// To the race detector, readers release this, which only writers acquire.
static const void *readersOf(const pthread_rwlock_t *Lock) {
  return Lock->__size + 1;
}

/// For a lock that prefers writers. glibc cannot know that they wait.
static std::multiset<const void *> &waitingWriters() {
  static std::multiset<const void *> *Locks;
  if (!Locks)
    Locks = new std::multiset<const void *>;
  return *Locks;
}

static int tryShared(pthread_rwlock_t *Lock, bool Writes) {
  if (!Writes)
    return waitingWriters().contains(Lock)
               ? EBUSY
               : SISD_REAL(pthread_rwlock_tryrdlock)(Lock);
  int Problem = SISD_REAL(pthread_rwlock_trywrlock)(Lock);
  if (Problem == 0)
    simulator().Races.acquire(readersOf(Lock));
  return Problem;
}

static int lockShared(pthread_rwlock_t *Lock, bool Writes, uint64_t Deadline) {
  bool IsPreferred = Writes && Lock->__data.__flags ==
                                   PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
  bool BarsReaders = false;
  int Result =
      takeLock(Lock, Writes ? WriteLockCall : ReadLockCall, Deadline, [&] {
        int Problem = tryShared(Lock, Writes);
        if (Problem != EBUSY || Deadline == NoWait)
          return Problem;
        if (Lock->__data.__cur_writer == threadNumber())
          return EDEADLK;
        if (IsPreferred && !std::exchange(BarsReaders, true))
          waitingWriters().insert(Lock);
        return EBUSY;
      });
  if (BarsReaders) {
    waitingWriters().erase(waitingWriters().find(Lock));
    if (Result != 0)
      wakeWaiters(Lock);
  }
  return Result;
}

#define SISD_DEFINE_RWLOCK(Kind, Writes)                                       \
  SISD_EXPORT int pthread_rwlock_##Kind(pthread_rwlock_t *Lock) noexcept {     \
    return lockShared(Lock, Writes, Never);                                    \
  }                                                                            \
  SISD_EXPORT int pthread_rwlock_try##Kind(pthread_rwlock_t *Lock) noexcept {  \
    return lockShared(Lock, Writes, NoWait);                                   \
  }                                                                            \
  SISD_EXPORT int pthread_rwlock_timed##Kind(pthread_rwlock_t *Lock,           \
                                             const timespec *Time) noexcept {  \
    return lockShared(Lock, Writes, cycleAt(Time));                            \
  }                                                                            \
  SISD_EXPORT int pthread_rwlock_clock##Kind(                                  \
      pthread_rwlock_t *Lock, clockid_t, const timespec *Time) noexcept {      \
    return lockShared(Lock, Writes, cycleAt(Time));                            \
  }
SISD_DEFINE_RWLOCK(rdlock, false)
SISD_DEFINE_RWLOCK(wrlock, true)
#undef SISD_DEFINE_RWLOCK

SISD_EXPORT int pthread_rwlock_unlock(pthread_rwlock_t *Lock) noexcept {
  takeTurn();
  leave(Lock->__data.__cur_writer ? Lock : readersOf(Lock), RwUnlockCall);
  int Problem = SISD_REAL(pthread_rwlock_unlock)(Lock);
  wakeWaiters(Lock);
  return Problem;
}

static int awaitSemaphore(sem_t *Semaphore, uint64_t Deadline) {
  if (Deadline != NoWait)
    pthread_testcancel();
  int Errno = errno;
  int Problem = takeLock(Semaphore, SemWaitCall, Deadline, [&] {
    return SISD_REAL(sem_trywait)(Semaphore) == 0 ? 0 : EBUSY;
  });
  errno = Problem == 0 ? Errno : Problem == EBUSY ? EAGAIN : Problem;
  return Problem ? -1 : 0;
}

SISD_EXPORT int sem_wait(sem_t *Semaphore) {
  return awaitSemaphore(Semaphore, Never);
}
SISD_EXPORT int sem_trywait(sem_t *Semaphore) noexcept {
  return awaitSemaphore(Semaphore, NoWait);
}
SISD_EXPORT int sem_timedwait(sem_t *Semaphore, const timespec *Time) {
  return awaitSemaphore(Semaphore, cycleAt(Time));
}
SISD_EXPORT int sem_clockwait(sem_t *Semaphore, clockid_t,
                              const timespec *Time) {
  return awaitSemaphore(Semaphore, cycleAt(Time));
}
SISD_EXPORT int sem_post(sem_t *Semaphore) noexcept {
  simulator().Watch.noteProgress();
  return giveUpLock(Semaphore, SemPostCall, 1,
                    [&] { return SISD_REAL(sem_post)(Semaphore); });
}
SISD_EXPORT int sem_getvalue(sem_t *Semaphore, int *Value) noexcept {
  takeTurn();
  return SISD_REAL(sem_getvalue)(Semaphore, Value);
}

// Another thread's `printf` would wait for a stream's real lock in the kernel,
// and stop them all. So it is not taken, and the holder keeps its turn instead.
static constexpr Site FileLockCall{.Function = "flockfile"};

SISD_EXPORT void flockfile(FILE *Stream) noexcept {
  takeTurn();
  simulator().Threads.holdTurn(1);
  enter(Stream, FileLockCall);
}
SISD_EXPORT int ftrylockfile(FILE *Stream) noexcept {
  flockfile(Stream);
  return 0;
}
SISD_EXPORT void funlockfile(FILE *Stream) noexcept {
  leave(Stream, FileLockCall);
  simulator().Threads.holdTurn(-1);
}
