//===- Mutex.c - Mutexes, spinlocks and pthread_once ----------------------===//

#include "Sync.h"

#include <pthread.h>

// A mutex's word is 0, or `Held` with its owner in the low byte, and above that
// how often the owner has locked it again. The type lies where glibc's
// initialisers put it.
enum { Again = 0x100 };

SISD_INLINE bool isMine(uint32_t Word) { return Word % Again == self(); }

SISD_INLINE int typeOf(pthread_mutex_t *Mutex) {
  return peek(&Mutex->__data.__kind);
}

int pthread_mutex_init(pthread_mutex_t *Mutex,
                       const pthread_mutexattr_t *Attributes) {
  CHECK_ROOM(Mutex, pthread_mutex_t);
  int Type = PTHREAD_MUTEX_DEFAULT;
  if (Attributes)
    pthread_mutexattr_gettype(Attributes, &Type);
  if (isHeld(remainsIn(Mutex)))
    __sisd_fail("a mutex is initialised that is locked");
  Mutex->__data.__kind = Type;
  Mutex->__data.__lock = 0;
  return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *Mutex) {
  CHECK_ROOM(Mutex, pthread_mutex_t);
  if (replaceAlone(Mutex, 0, DESTROYED) != 0)
    __sisd_fail("a mutex is destroyed that is locked, or destroyed already");
  return 0;
}

/// Gives EBUSY if another thread holds it, and EDEADLK if this one does.
static int attempt(pthread_mutex_t *Mutex) {
  CHECK_ROOM(Mutex, pthread_mutex_t);
  uint32_t Seen = replace(Mutex, 0, heldByMe());
  if (Seen == DESTROYED)
    __sisd_fail("a destroyed mutex is locked");
  if (Seen != 0) {
    if (!isMine(Seen))
      return EBUSY;
    if (typeOf(Mutex) != PTHREAD_MUTEX_RECURSIVE)
      return EDEADLK;
    replaceAlone(Mutex, Seen, Seen + Again);
  }
  llFence();
  return 0;
}

int pthread_mutex_lock(pthread_mutex_t *Mutex) {
  int Error;
  do
    Error = attempt(Mutex);
  while (Error == EBUSY);
  if (Error && typeOf(Mutex) != PTHREAD_MUTEX_ERRORCHECK)
    __sisd_fail("a mutex is locked again by the thread that holds it");
  return Error;
}

int pthread_mutex_trylock(pthread_mutex_t *Mutex) {
  return attempt(Mutex) ? EBUSY : 0;
}

int pthread_mutex_timedlock(pthread_mutex_t *Mutex,
                            const struct timespec *Deadline) {
  int Error = attempt(Mutex);
  if (!Error || (Error == EDEADLK && typeOf(Mutex) == PTHREAD_MUTEX_ERRORCHECK))
    return Error;
  return timeOut(Deadline);
}

int pthread_mutex_clocklock(pthread_mutex_t *Mutex, clockid_t Clock,
                            const struct timespec *Deadline) {
  return isWaitingClock(Clock) ? pthread_mutex_timedlock(Mutex, Deadline)
                               : EINVAL;
}

int pthread_mutex_unlock(pthread_mutex_t *Mutex) {
  release();
  uint32_t Seen = replace(Mutex, heldByMe(), 0);
  if (Seen == heldByMe())
    return 0;
  if (isMine(Seen)) {
    replaceAlone(Mutex, Seen, Seen - Again);
    return 0;
  }
  int Type = typeOf(Mutex);
  if (Seen == DESTROYED ||
      (Type != PTHREAD_MUTEX_RECURSIVE && Type != PTHREAD_MUTEX_ERRORCHECK))
    __sisd_fail("a mutex is unlocked by a thread that does not hold it");
  return EPERM;
}

// A spinlock's word is `Free`, or `Held` plus its owner. Zero is no spinlock:
// on x86, one that was never initialised is locked.
enum { Free = 1 };

int pthread_spin_init(pthread_spinlock_t *Lock, int Shared) {
  if (isHeld(remainsIn(Lock)))
    __sisd_fail("a spinlock is initialised that is locked");
  *Lock = Free;
  return 0;
}

int pthread_spin_destroy(pthread_spinlock_t *Lock) {
  if (replaceAlone(Lock, Free, 0) != Free)
    __sisd_fail("a spinlock is destroyed that is locked, or not initialised");
  return 0;
}

static uint32_t attemptSpin(pthread_spinlock_t *Lock) {
  uint32_t Seen = replace(Lock, Free, heldByMe());
  if (Seen == 0)
    __sisd_fail("a spinlock is locked that is not initialised");
  if (Seen == Free)
    llFence();
  return Seen;
}

int pthread_spin_trylock(pthread_spinlock_t *Lock) {
  return attemptSpin(Lock) == Free ? 0 : EBUSY;
}

int pthread_spin_lock(pthread_spinlock_t *Lock) {
  for (uint32_t Seen; (Seen = attemptSpin(Lock)) != Free;)
    if (Seen == heldByMe())
      __sisd_fail("a spinlock is locked again by the thread that holds it");
  return 0;
}

int pthread_spin_unlock(pthread_spinlock_t *Lock) {
  release();
  if (replaceAlone(Lock, heldByMe(), Free) != heldByMe())
    __sisd_fail("a spinlock is unlocked by a thread that does not hold it");
  return 0;
}

// A once-flag is 0, then the thread that runs the function, and then `Done`.
// If the function throws it is `Abandoned`, and the next caller runs its own.
enum { Done = 0x100, Abandoned };

static void abandon(pthread_once_t **Flag) {
  if (!*Flag)
    return;
  ssFence();
  replace(*Flag, self(), Abandoned);
}

int pthread_once(pthread_once_t *Flag, void (*Run)(void)) {
  for (uint32_t Seen; (Seen = replace(Flag, 0, self())) != 0;) {
    if (Seen == self())
      __sisd_fail("a once-flag is used by its own function");
    if (Seen == Done) {
      llFence();
      return 0;
    }
    if (Seen == Abandoned && replace(Flag, Abandoned, self()) == Abandoned) {
      llFence();
      break;
    }
  }
  __attribute__((cleanup(abandon))) pthread_once_t *Unfinished = Flag;
  Run();
  Unfinished = NULL;
  ssFence();
  replace(Flag, self(), Done);
  return 0;
}
