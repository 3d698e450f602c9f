//===- ReadWriteLock.c - Locks for many readers or one writer -------------===//
//
// The word counts the readers, or is `Held` plus the thread that writes.
// Waiting threads may get the lock in any order, whatever its kind prefers; but
// where it prefers writers, a reader may also let them go first.
//
//===----------------------------------------------------------------------===//

#include "Sync.h"

#include <pthread.h>

enum {
  OneReader = 0xF3A5D,
  MaxReadLocks = 16,
  MostReaders = 64 * MaxReadLocks
};

/// The read locks of this thread, once for each time that it took them.
static _Thread_local pthread_rwlock_t *Reading[MaxReadLocks];

static pthread_rwlock_t **entryFor(pthread_rwlock_t *Lock) {
  for (int I = 0; I < MaxReadLocks; ++I)
    if (Reading[I] == Lock)
      return &Reading[I];
  return NULL;
}

int pthread_rwlock_init(pthread_rwlock_t *Lock,
                        const pthread_rwlockattr_t *Attributes) {
  CHECK_ROOM(Lock, pthread_rwlock_t);
  int Kind = PTHREAD_RWLOCK_DEFAULT_NP;
  if (Attributes)
    pthread_rwlockattr_getkind_np(Attributes, &Kind);
  uint32_t Old = remainsIn(Lock);
  if (isHeld(Old) || isCount(Old, OneReader, MostReaders))
    __sisd_fail("an rwlock is initialised that is locked");
  Lock->__data.__flags = Kind;
  if (SISD_FOR_PROGRESS)
    Lock->__data.__writers = 0;
  Lock->__data.__readers = 0;
  return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *Lock) {
  if (replaceAlone(Lock, 0, DESTROYED) != 0)
    __sisd_fail("an rwlock is destroyed that is locked, or destroyed already");
  return 0;
}

SISD_INLINE int refusal(uint32_t Seen) {
  if (Seen == DESTROYED)
    __sisd_fail("a destroyed rwlock is locked");
  return Seen == heldByMe() ? EDEADLK : EBUSY;
}

static int attemptRead(pthread_rwlock_t *Lock) {
  CHECK_ROOM(Lock, pthread_rwlock_t);
  uint32_t Seen = __sisd_add_within(Lock, 0, Held - 1, OneReader);
  if (Seen >= Held)
    return refusal(Seen);
  pthread_rwlock_t **Entry = entryFor(NULL);
  if (!Entry)
    __sisd_unsupported("a thread holds more than 16 read locks");
  *Entry = Lock;
  llFence();
  return 0;
}

SISD_INLINE bool prefersWriters(pthread_rwlock_t *Lock) {
  return peek(&Lock->__data.__flags) ==
         PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
}

/// For a caller that can give up. A writer that has priority may be waiting for
/// the other readers.
static int attemptReadOnce(pthread_rwlock_t *Lock) {
  if (prefersWriters(Lock)) {
    uint32_t Seen = peek(Lock);
    if (Seen != 0 && __sisd_choose(0, 1))
      return refusal(Seen);
  }
  return attemptRead(Lock);
}

static int attemptWrite(pthread_rwlock_t *Lock) {
  CHECK_ROOM(Lock, pthread_rwlock_t);
  uint32_t Seen = replace(Lock, 0, heldByMe());
  if (Seen != 0)
    return refusal(Seen);
  llFence();
  return 0;
}

/// A writer that has priority keeps new readers out from the moment that it
/// starts to wait. Only progress can tell, so only then is there a queue: the
/// number of such writers.
SISD_INLINE void *queueOf(pthread_rwlock_t *Lock) {
  return &Lock->__data.__writers;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *Lock) {
  if (SISD_FOR_PROGRESS)
    if (prefersWriters(Lock) && peek(Lock) != heldByMe() && __sisd_choose(0, 1))
      while (peek(queueOf(Lock)) != 0)
        continue;
  int Error;
  do
    Error = attemptRead(Lock);
  while (Error == EBUSY);
  return Error;
}

int pthread_rwlock_wrlock(pthread_rwlock_t *Lock) {
  if (entryFor(Lock))
    __sisd_fail("an rwlock is locked for writing by one of its readers");
  bool Queues = false;
  if (SISD_FOR_PROGRESS)
    Queues = prefersWriters(Lock) && peek(Lock) != heldByMe();
  if (Queues)
    __sisd_add_within(queueOf(Lock), 0, Held, 1);
  int Error;
  do
    Error = attemptWrite(Lock);
  while (Error == EBUSY);
  if (Queues)
    __sisd_add_within(queueOf(Lock), 1, Held, -1);
  return Error;
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *Lock) {
  return attemptReadOnce(Lock) ? EBUSY : 0;
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *Lock) {
  return attemptWrite(Lock) ? EBUSY : 0;
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t *Lock,
                               const struct timespec *Deadline) {
  int Error = isValidTime(Deadline) ? attemptReadOnce(Lock) : EINVAL;
  return Error == EBUSY ? ETIMEDOUT : Error;
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *Lock,
                               const struct timespec *Deadline) {
  int Error = isValidTime(Deadline) ? attemptWrite(Lock) : EINVAL;
  return Error == EBUSY ? ETIMEDOUT : Error;
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t *Lock, clockid_t Clock,
                               const struct timespec *Deadline) {
  return isWaitingClock(Clock) ? pthread_rwlock_timedrdlock(Lock, Deadline)
                               : EINVAL;
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t *Lock, clockid_t Clock,
                               const struct timespec *Deadline) {
  return isWaitingClock(Clock) ? pthread_rwlock_timedwrlock(Lock, Deadline)
                               : EINVAL;
}

int pthread_rwlock_unlock(pthread_rwlock_t *Lock) {
  release();
  pthread_rwlock_t **Entry = entryFor(Lock);
  if (Entry)
    *Entry = NULL;
  if (Entry ? __sisd_add_within(Lock, 1, Held, -OneReader) == 0
            : replace(Lock, heldByMe(), 0) != heldByMe())
    __sisd_fail("an rwlock is unlocked by a thread that does not hold it");
  return 0;
}
