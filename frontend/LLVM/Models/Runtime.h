//===- Runtime.h - What the models offer each other ---------------*- C -*-===//

#ifndef SISD_FRONTEND_LLVM_MODELS_RUNTIME_H
#define SISD_FRONTEND_LLVM_MODELS_RUNTIME_H

#include "Primitives.h"

#ifdef __cplusplus
extern "C" {
#endif

/// Runs the destructors of the running thread's `thread_local` objects.
void __sisd_destroy_thread_locals(void);
/// Runs the destructors of its values of `pthread_key_t`s.
void __sisd_destroy_specifics(void);
/// Throws what `pthread_exit` throws.
SISD_NORETURN void __sisd_force_unwind(void);
/// These count the references to a thrown object, and destroy it with the last.
void __sisd_retain_exception(void *Object);
void __sisd_release_exception(void *Object);
/// The object that the running handler has caught, or null.
void *__sisd_handled_exception(void);
/// Throws an object that has been thrown before, perhaps by another thread.
SISD_NORETURN void __sisd_throw_again(void *Object);
/// Anything but `stdout` and `stderr` is a bad state.
void __sisd_check_stream(void *Stream);

/// `vsnprintf`, for a list of Variadic.h.
int __sisd_format(char *Buffer, size_t Size, const char *Format,
                  struct VaList *List);
/// How many bytes glibc's `malloc` gives for `Size`. It may add up to
/// `Spare` units of 16 that are too few to split off.
size_t __sisd_usable_size(size_t Size, int Spare);

/// Stands for the bits of a thread's id: an address that may lie anywhere.
uintptr_t __sisd_bits_of_id(uint64_t Id);

/// Makes the running thread one that a wake of `Place` may choose.
void __sisd_lie_down(const void *Place);
/// The same if `Word` holds `Expected`, with no wake in between. Returns
/// whether it does.
bool __sisd_lie_down_if(const void *Place, const uint32_t *Word,
                        uint32_t Expected);
/// Then waits until a wake has chosen the thread, or a deadline has passed.
/// Returns whether it was woken.
bool __sisd_sleep(bool HasDeadline);
/// Whether a deadline has ended a sleep of this thread since the last call.
bool __sisd_has_timed_out(void);
/// A bit for each thread that lies at `Place`.
uint32_t __sisd_sleepers_at(const void *Place);
/// Wakes any `Count` of the threads that lie at `Place`, or all there are.
void __sisd_wake(const void *Place, uint32_t Count);

#ifdef __cplusplus
}
#endif

/// A `pthread_t`. `Retired` has a bit for each thread whose id it may be too.
SISD_INLINE uint64_t idOf(uint64_t Thread, uint64_t Retired) {
  return __sisd_compute("thread_id", Thread, Retired);
}
/// The thread's number, or more than any if `Id` is no `pthread_t`.
SISD_INLINE uint64_t threadOf(uint64_t Id) {
  return __sisd_compute("thread_number", Id);
}

/// Whether two pieces of memory share a byte. It does not ask for their order.
SISD_INLINE bool overlap(const char *A, size_t SizeOfA, const char *B,
                         size_t SizeOfB) {
  for (size_t I = 0; I < SizeOfA; ++I)
    if (A + I == B)
      return SizeOfB != 0;
  for (size_t I = 0; I < SizeOfB; ++I)
    if (B + I == A)
      return SizeOfA != 0;
  return false;
}

#endif // SISD_FRONTEND_LLVM_MODELS_RUNTIME_H
