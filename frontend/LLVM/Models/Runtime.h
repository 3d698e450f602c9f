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

/// Makes the running thread one that a wake of `Place` may choose.
void __sisd_lie_down(const void *Place);
/// The same if `Word` holds `Expected`, with no wake in between. Returns
/// whether it does.
bool __sisd_lie_down_if(const uint32_t *Word, uint32_t Expected);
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

/// What every thread does last.
SISD_INLINE void finishThread(void) {
  if (__sisd_uses("__cxa_thread_atexit"))
    __sisd_destroy_thread_locals();
  if (__sisd_uses("pthread_setspecific") || __sisd_uses("tss_set"))
    __sisd_destroy_specifics();
}

/// A `pthread_t` is its thread's number plus one, so none is 0.
SISD_INLINE uint64_t handleOf(uint64_t Thread) { return Thread + 1; }
SISD_INLINE uint64_t threadOf(uint64_t Handle) { return Handle - 1; }

#endif // SISD_FRONTEND_LLVM_MODELS_RUNTIME_H
