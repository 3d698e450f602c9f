//===- Waits.c - Condition variables, semaphores and barriers -------------===//

#include "Sync.h"

#include <limits.h>
#include <pthread.h>
#include <semaphore.h>

// A wait on a condition variable may end at any time, so only progress needs a
// signal to wake anybody. Otherwise its word counts the sleepers that no signal
// has reached, only so that destroying or initialising it under them is caught.
enum { OneSleeper = 0x1F3A5C7, MostThreads = 64 };

/// Only `init` writes it, so a waiter can look at it at no cost in states.
SISD_INLINE uint32_t *watchedWordOf(pthread_cond_t *Condition) {
  return (uint32_t *)Condition + 2;
}

SISD_INLINE bool hasSleeperForProgress(pthread_cond_t *Condition) {
  if (SISD_FOR_PROGRESS)
    return __sisd_sleepers_at(Condition) != 0;
  return false;
}

int pthread_cond_init(pthread_cond_t *Condition,
                      const pthread_condattr_t *Attributes) {
  CHECK_ROOM(Condition, pthread_cond_t);
  clockid_t Clock;
  if (Attributes)
    pthread_condattr_getclock(Attributes, &Clock);
  if (hasSleeperForProgress(Condition) ||
      isCount(remainsIn(Condition), OneSleeper, MostThreads))
    __sisd_fail("a condition variable is initialised that has a waiter");
  overwrite(watchedWordOf(Condition), 0);
  *(uint32_t *)Condition = 0;
  return 0;
}

int pthread_cond_destroy(pthread_cond_t *Condition) {
  CHECK_ROOM(Condition, pthread_cond_t);
  if (hasSleeperForProgress(Condition) || replace(Condition, 0, DESTROYED) != 0)
    __sisd_fail("a condition variable is destroyed that has a waiter, or is "
                "destroyed already");
  return 0;
}

SISD_INLINE uint32_t checked(uint32_t Sleepers) {
  if (Sleepers == DESTROYED)
    __sisd_fail("a destroyed condition variable is used, or one that is being "
                "initialised");
  return Sleepers;
}

int pthread_cond_signal(pthread_cond_t *Condition) {
  CHECK_ROOM(Condition, pthread_cond_t);
  checked(__sisd_add_within(Condition, 1, INT_MAX, -OneSleeper));
  if (SISD_FOR_PROGRESS)
    __sisd_wake(Condition, 1);
  return 0;
}

int pthread_cond_broadcast(pthread_cond_t *Condition) {
  CHECK_ROOM(Condition, pthread_cond_t);
  for (uint32_t Old = OneSleeper, Seen;
       (Seen = checked(replace(Condition, Old, 0))) != 0 && Seen != Old;)
    Old = Seen;
  if (SISD_FOR_PROGRESS)
    __sisd_wake(Condition, UINT32_MAX);
  return 0;
}

#define DESTROYS_CONDITIONS                                                    \
  (__sisd_uses("pthread_cond_destroy") || __sisd_uses("cnd_destroy") ||        \
   __sisd_uses("_ZNSt18condition_variableD1Ev"))

static int waitBriefly(pthread_cond_t *Condition, pthread_mutex_t *Mutex) {
  // A thread that is counted stays asleep. One that woke could not take itself
  // off the count, for by then the variable may rightly be gone. To progress,
  // such a thread would seem to have ended the program.
  if (DESTROYS_CONDITIONS) {
    if (!SISD_FOR_PROGRESS)
      if (peek(Mutex) == heldByMe() && __sisd_choose(0, 1)) {
        checked(__sisd_add_within(Condition, 0, INT_MAX, OneSleeper));
        pthread_mutex_unlock(Mutex);
        __sisd_assume(false);
      }
  }
  checked(peek(Condition));
  int Error = pthread_mutex_unlock(Mutex);
  // Without a `destroy` the variable has to outlast the wait. Looking this late
  // catches an `init` under the waiter, and is cheaper than counting.
  if (!DESTROYS_CONDITIONS &&
      (__sisd_uses("pthread_cond_init") || __sisd_uses("cnd_init")))
    checked(remainsIn(watchedWordOf(Condition)));
  return Error ? Error : pthread_mutex_lock(Mutex);
}

/// For the mutex's owner. Returns whether a signal has ended the wait.
static bool waitForSignal(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                          bool HasDeadline) {
  checked(peek(Condition));
  __sisd_lie_down(Condition);
  pthread_mutex_unlock(Mutex);
  bool IsWoken = __sisd_sleep(HasDeadline);
  pthread_mutex_lock(Mutex);
  return IsWoken;
}

int pthread_cond_wait(pthread_cond_t *Condition, pthread_mutex_t *Mutex) {
  CHECK_ROOM(Condition, pthread_cond_t);
  if (SISD_FOR_PROGRESS)
    if (peek(Mutex) == heldByMe() && __sisd_choose(0, 1)) {
      waitForSignal(Condition, Mutex, /*HasDeadline=*/false);
      return 0;
    }
  return waitBriefly(Condition, Mutex);
}

int pthread_cond_timedwait(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                           const struct timespec *Deadline) {
  CHECK_ROOM(Condition, pthread_cond_t);
  if (!isValidTime(Deadline))
    return EINVAL;
  if (SISD_FOR_PROGRESS)
    if (peek(Mutex) == heldByMe()) {
      bool IsWoken = waitForSignal(Condition, Mutex, /*HasDeadline=*/true);
      return IsWoken || __sisd_choose(0, 1) ? 0 : ETIMEDOUT;
    }
  int Error = waitBriefly(Condition, Mutex);
  return Error || __sisd_choose(0, 1) ? Error : ETIMEDOUT;
}

int pthread_cond_clockwait(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                           clockid_t Clock, const struct timespec *Deadline) {
  return isWaitingClock(Clock)
             ? pthread_cond_timedwait(Condition, Mutex, Deadline)
             : EINVAL;
}

// A semaphore's word is its value.

SISD_INLINE uint32_t checkedValue(uint32_t Value) {
  if (Value == DESTROYED)
    __sisd_fail("a destroyed semaphore is used, or one that is being "
                "initialised");
  return Value;
}

int sem_init(sem_t *Semaphore, int Shared, unsigned Value) {
  CHECK_ROOM(Semaphore, sem_t);
  if (Value > SEM_VALUE_MAX)
    return viaErrno(EINVAL);
  overwrite(Semaphore, Value);
  return 0;
}

int sem_destroy(sem_t *Semaphore) {
  replaceAlone(Semaphore, checkedValue(peek(Semaphore)), DESTROYED);
  return 0;
}

int sem_getvalue(sem_t *Semaphore, int *Value) {
  *Value = checkedValue(peek(Semaphore));
  return 0;
}

int sem_post(sem_t *Semaphore) {
  CHECK_ROOM(Semaphore, sem_t);
  release();
  if (checkedValue(__sisd_add_within(Semaphore, 0, SEM_VALUE_MAX - 1, 1)) ==
      SEM_VALUE_MAX)
    return viaErrno(EOVERFLOW);
  return 0;
}

static bool take(sem_t *Semaphore) {
  CHECK_ROOM(Semaphore, sem_t);
  if (checkedValue(__sisd_add_within(Semaphore, 1, SEM_VALUE_MAX, -1)) == 0)
    return false;
  llFence();
  return true;
}

int sem_wait(sem_t *Semaphore) {
  while (!take(Semaphore))
    continue;
  return 0;
}

int sem_trywait(sem_t *Semaphore) {
  return take(Semaphore) ? 0 : viaErrno(EAGAIN);
}

int sem_timedwait(sem_t *Semaphore, const struct timespec *Deadline) {
  if (!isValidTime(Deadline))
    return viaErrno(EINVAL);
  return take(Semaphore) ? 0 : viaErrno(ETIMEDOUT);
}

int sem_clockwait(sem_t *Semaphore, clockid_t Clock,
                  const struct timespec *Deadline) {
  return isWaitingClock(Clock) ? sem_timedwait(Semaphore, Deadline)
                               : viaErrno(EINVAL);
}

struct Barrier {
  /// Counts to `Size` as threads arrive, and to twice that as they leave.
  uint32_t Passed;
  uint32_t Size;
};

int pthread_barrier_init(pthread_barrier_t *Barrier,
                         const pthread_barrierattr_t *Attributes,
                         unsigned Size) {
  CHECK_ROOM(Barrier, pthread_barrier_t);
  if (Size == 0 || Size >= INT_MAX)
    return EINVAL;
  struct Barrier *B = (struct Barrier *)Barrier;
  B->Size = Size;
  overwrite(&B->Passed, 0);
  return 0;
}

/// Waits for the threads that are leaving, as glibc does.
int pthread_barrier_destroy(pthread_barrier_t *Barrier) {
  struct Barrier *B = (struct Barrier *)Barrier;
  uint32_t Size = peek(&B->Size);
  for (uint32_t Seen; (Seen = replace(&B->Passed, 0, DESTROYED)) != 0;)
    if (Seen < Size || Seen == DESTROYED)
      __sisd_fail("a barrier is destroyed that has a waiter, or is destroyed "
                  "already");
  return 0;
}

SISD_INLINE uint32_t checkedCount(uint32_t Passed) {
  if (Passed == DESTROYED)
    __sisd_fail(
        "a destroyed barrier is used, or one that is being initialised");
  return Passed;
}

int pthread_barrier_wait(pthread_barrier_t *Barrier) {
  struct Barrier *B = (struct Barrier *)Barrier;
  uint32_t Size = peek(&B->Size);
  if (Size == 0)
    __sisd_fail("a barrier is used that is not initialised");
  ssFence();
  while (checkedCount(__sisd_add_within(&B->Passed, 0, Size - 1, 1)) >= Size)
    continue;
  uint32_t Seen;
  do
    Seen = checkedCount(__sisd_add_within(&B->Passed, Size, 2 * Size, 1));
  while (Seen < Size);
  llFence();
  // Any thread can be the last to leave, and so the serial one.
  if (Seen != 2 * Size - 1)
    return 0;
  replace(&B->Passed, 2 * Size, 0);
  return PTHREAD_BARRIER_SERIAL_THREAD;
}
