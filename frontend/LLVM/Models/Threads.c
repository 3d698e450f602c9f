//===- Threads.c - The life of a thread -----------------------------------===//

#include "Sync.h"

#include <pthread.h>
#include <string.h>

/// While it is set, libstdc++ counts references with plain accesses.
char __libc_single_threaded = true;

/// Set once the thread has called `pthread_exit`.
static _Thread_local bool Exiting;
static _Thread_local void *ExitResult;
/// How many `pthread_cleanup_push` are open in code without exceptions.
static _Thread_local int OpenCleanups;

#define USES_UNWINDING                                                         \
  (__sisd_uses("__gxx_personality_v0") || __sisd_uses("__gcc_personality_v0"))

static void stopUnwinding(void *Unused) {
  if (!Exiting)
    return;
  finishThread();
  __sisd_exit_thread(ExitResult);
}

static void *runThread(void *Start, void *Argument) {
  void *Result;
  if ((__sisd_uses("pthread_exit") || __sisd_uses("thrd_exit")) &&
      USES_UNWINDING) {
    __attribute__((cleanup(stopUnwinding))) char Guard;
    Result = ((void *(*)(void *))Start)(Argument);
  } else {
    Result = ((void *(*)(void *))Start)(Argument);
  }
  finishThread();
  return Result;
}

/// A thread is joined or detached, once. `__sisd_join` catches two joins.
static void claim(pthread_t Thread) {
  static uint64_t Claimed;
  if (threadOf(Thread) >= 64)
    __sisd_fail("something that is no thread is joined or detached");
  uint64_t Bit = UINT64_C(1) << threadOf(Thread);
  if (__atomic_fetch_or(&Claimed, Bit, __ATOMIC_RELAXED) & Bit)
    __sisd_fail("a thread is joined or detached that is not joinable");
}

int pthread_create(pthread_t *Thread, const pthread_attr_t *Attributes,
                   void *(*Start)(void *), void *Argument) {
  int State = PTHREAD_CREATE_JOINABLE;
  if (Attributes)
    pthread_attr_getdetachstate(Attributes, &State);
  if (__sisd_uses("__libc_single_threaded"))
    if (__libc_single_threaded)
      __libc_single_threaded = false;
  pthread_t New = handleOf(__sisd_spawn(runThread, (void *)Start, Argument));
  if (__sisd_uses("pthread_attr_setdetachstate"))
    if (State == PTHREAD_CREATE_DETACHED)
      claim(New);
  *Thread = New;
  return 0;
}

int pthread_join(pthread_t Thread, void **Result) {
  if (Thread == self())
    return EDEADLK;
  if (__sisd_uses("pthread_detach") || __sisd_uses("thrd_detach") ||
      __sisd_uses("pthread_attr_setdetachstate") ||
      __sisd_uses("_ZNSt6thread6detachEv"))
    claim(Thread);
  void *Returned = __sisd_join(threadOf(Thread));
  if (Result)
    *Result = Returned;
  return 0;
}

int pthread_detach(pthread_t Thread) {
  claim(Thread);
  return 0;
}

void pthread_exit(void *Result) {
  if (OpenCleanups != 0)
    __sisd_unsupported("pthread_exit runs a cleanup handler by longjmp, which "
                       "is not modelled; compile with -fexceptions");
  if (USES_UNWINDING) {
    if (__sisd_self() == 0)
      __sisd_unsupported("unwinding the main thread is not modelled");
    Exiting = true;
    ExitResult = Result;
    ssFence();
    __sisd_force_unwind();
  }
  if (__sisd_uses("atexit") || __sisd_uses("__cxa_atexit") ||
      __sisd_uses("__cxa_thread_atexit") || __sisd_uses("llvm.global_dtors"))
    if (__sisd_self() == 0)
      __sisd_unsupported("exit handlers that run after the main thread has "
                         "ended are not modelled");
  finishThread();
  __sisd_exit_thread(Result);
}

pthread_t pthread_self(void) { return self(); }

int pthread_equal(pthread_t A, pthread_t B) { return A == B; }

int pthread_setname_np(pthread_t Thread, const char *Name) {
  return strlen(Name) < 16 ? 0 : ERANGE;
}

/// Whether it works depends on the machine.
SISD_INEXACT int pthread_setaffinity_np(pthread_t Thread, size_t Size,
                                        const cpu_set_t *Processors) {
  return SISD_SOME_COUNT;
}

// Nothing is ever cancelled: `pthread_cancel` has no model.

void pthread_testcancel(void) {}

static int change(int *Setting, int New, int *Old) {
  if (New != 0 && New != 1)
    return EINVAL;
  if (Old)
    *Old = *Setting;
  *Setting = New;
  return 0;
}

int pthread_setcancelstate(int New, int *Old) {
  static _Thread_local int State = PTHREAD_CANCEL_ENABLE;
  return change(&State, New, Old);
}

int pthread_setcanceltype(int New, int *Old) {
  static _Thread_local int Type = PTHREAD_CANCEL_DEFERRED;
  return change(&Type, New, Old);
}

// What `pthread_cleanup_push` and `pthread_cleanup_pop` expand to. Nothing
// jumps back, since `siglongjmp` has no model.

int __sigsetjmp(struct __jmp_buf_tag *Place, int SavesMask) { return 0; }

void __pthread_register_cancel(void *Place) { ++OpenCleanups; }

void __pthread_unregister_cancel(void *Place) { --OpenCleanups; }
