//===- Sync.h - What the models of locks and waits share ----------*- C -*-===//
//
// The state of a lock is one 32-bit word, and an operation on it is one
// read-modify-write. A thread blocks by trying that again, which adds no state.
//
// `init` makes plain writes, as the real library does, so a new lock has to be
// published like any other data.
//
// Under TSO an operation that changes the word drains the store buffer, and one
// that only looks does not. No call may drain where glibc's has neither a
// locked instruction nor a system call, for a proof would then lean on a fence
// that the real program lacks.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_MODELS_SYNC_H
#define SISD_FRONTEND_LLVM_MODELS_SYNC_H

#include "Runtime.h"

#include <errno.h>
#include <time.h>

/// What `destroy` leaves in the word.
#define DESTROYED UINT32_MAX

SISD_INLINE void llFence(void) { __atomic_thread_fence(__ATOMIC_ACQUIRE); }
SISD_INLINE void ssFence(void) { __atomic_thread_fence(__ATOMIC_RELEASE); }

/// From 1 to 64.
SISD_INLINE uint32_t self(void) { return handleOf(__sisd_self()); }

/// What the shared cache has in the word.
SISD_INLINE uint32_t peek(const volatile void *Word) {
  return __sisd_add_within((void *)Word, 1, 0, 0);
}

/// A compare-exchange that returns what it saw.
SISD_INLINE uint32_t replace(volatile void *Word, uint32_t Old, uint32_t New) {
  return __sisd_add_within((void *)Word, Old, Old, New - Old);
}

/// The same, where glibc has a plain store or none, since no other thread may
/// change the word meanwhile.
SISD_INLINE uint32_t replaceAlone(volatile void *Word, uint32_t Old,
                                  uint32_t New) {
  if (!SISD_FOR_TSO)
    return replace(Word, Old, New);
  uint32_t Seen = peek(Word);
  if (Seen == Old)
    *(volatile uint32_t *)Word = New;
  return Seen;
}

/// The `ssfence` before a word changes. TSO keeps that order by itself.
SISD_INLINE void release(void) {
  if (!SISD_FOR_TSO)
    ssFence();
}

SISD_INLINE bool isValidTime(const struct timespec *Time) {
  return Time->tv_nsec >= 0 && Time->tv_nsec < 1000000000;
}

SISD_INLINE bool isWaitingClock(clockid_t Clock) {
  return Clock == CLOCK_REALTIME || Clock == CLOCK_MONOTONIC;
}

/// The result of a timed call that would block. Any deadline may have passed,
/// since a thread can be held up for any time; the runs in which it has not are
/// those in which the call comes later.
SISD_INLINE int timeOut(const struct timespec *Deadline) {
  return isValidTime(Deadline) || Deadline->tv_sec < 0 ? ETIMEDOUT : EINVAL;
}

/// For the functions that report an error in `errno`.
SISD_INLINE int viaErrno(int Error) {
  if (Error == 0)
    return 0;
  errno = Error;
  return -1;
}

#endif // SISD_FRONTEND_LLVM_MODELS_SYNC_H
