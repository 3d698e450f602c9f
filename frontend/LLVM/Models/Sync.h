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

/// A model touches a word or two of an object, and the real function may touch
/// all of it. ../Platform.cpp has the size of the type.
#define CHECK_ROOM(Object, Type)                                               \
  if (__sisd_compute("room", Object) < __sisd_constant(#Type))                 \
  __sisd_fail("out-of-bounds access: the memory is too small for a " #Type)

/// From 1 to 64.
SISD_INLINE uint32_t self(void) { return __sisd_self() + 1; }

/// The upper half of a lock's word while one thread holds it. It is odd enough
/// that `init` does not take the earlier contents of the memory for a lock.
enum { Held = 0x4D5C0000 };

SISD_INLINE uint32_t heldByMe(void) { return Held + self(); }
SISD_INLINE bool isHeld(uint32_t Word) { return Word >> 16 == Held >> 16; }

/// What the word has before `init`, when it may be uninitialised.
SISD_INLINE uint32_t remainsIn(const volatile void *Word) {
  return SISD_FREEZE(__sisd_syncrd((const void *)Word, sizeof(uint32_t)));
}

/// Whether `Word` counts from 1 to `Most` in steps of `Step`, which is odd for
/// the same reason as `Held`.
SISD_INLINE bool isCount(uint32_t Word, uint32_t Step, uint32_t Most) {
  return Word != 0 && Word % Step == 0 && Word / Step <= Most;
}

/// For an `init` whose word does not show the threads that wait on it. They
/// keep trying, so in some run one sees the first of these writes.
SISD_INLINE void overwrite(void *Word, uint32_t Value) {
  *(uint32_t *)Word = DESTROYED;
  *(uint32_t *)Word = Value;
}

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
