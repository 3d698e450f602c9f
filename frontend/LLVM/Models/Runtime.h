//===- Runtime.h - What the models offer each other ---------------*- C -*-===//

#ifndef SISD_FRONTEND_LLVM_MODELS_RUNTIME_H
#define SISD_FRONTEND_LLVM_MODELS_RUNTIME_H

#include "Primitives.h"

#ifdef __cplusplus
extern "C" {
#endif

/// Runs the destructors of the running thread's `thread_local` objects.
void __sisd_destroy_thread_locals(void);

#ifdef __cplusplus
}
#endif

/// What every thread does last.
SISD_INLINE void finishThread(void) {
  if (__sisd_uses("__cxa_thread_atexit"))
    __sisd_destroy_thread_locals();
}

/// A `pthread_t` is its thread's number plus one, so none is 0.
SISD_INLINE uint64_t handleOf(uint64_t Thread) { return Thread + 1; }
SISD_INLINE uint64_t threadOf(uint64_t Handle) { return Handle - 1; }

#endif // SISD_FRONTEND_LLVM_MODELS_RUNTIME_H
