//===- Threads.c - The life of a thread -----------------------------------===//
//
// glibc gives a new thread the id of one that is *retired*: joined, or detached
// and ended. Trying that would multiply the states of every program that starts
// threads twice. Instead an id remembers which threads were retired when it was
// made, and comparing it with one of theirs is `unknown`.
//
//===----------------------------------------------------------------------===//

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

#define HAS_LANDING_PADS                                                       \
  (__sisd_uses("__gxx_personality_v0") || __sisd_uses("__gcc_personality_v0"))

/// The libraries have cleanups too, even in a program without exceptions.
#define USES_UNWINDING                                                         \
  (HAS_LANDING_PADS || __sisd_uses("pthread_once") ||                          \
   __sisd_uses("call_once") || __sisd_uses("_ZNSt6thread6_StateD2Ev"))

#define DETACHES                                                               \
  (__sisd_uses("pthread_detach") || __sisd_uses("thrd_detach") ||              \
   __sisd_uses("pthread_attr_setdetachstate") ||                               \
   __sisd_uses("_ZNSt6thread6detachEv"))
#define ASKS_FOR_ID (__sisd_uses("pthread_self") || __sisd_uses("thrd_current"))

/// A bit for each thread that has been given to a join or a detach. It is kept
/// only if the program detaches.
static uint64_t Claimed;
/// A bit for each thread that has been joined. A detached one gets its bit when
/// it ends, or at once if no thread asks for its own id.
static uint64_t Ended;
/// A bit for each thread that has run to its end. It is kept only if the
/// program can tell.
static uint64_t Finished;
#define CHECKS_NAMING                                                          \
  (__sisd_uses("pthread_setname_np") && __sisd_constant("checks naming"))
/// The threads that were retired when this one was created.
static _Thread_local uint64_t Predecessors;

SISD_INLINE uint64_t include(uint64_t *Set, uint64_t Thread) {
  uint64_t Bit = UINT64_C(1) << Thread;
  return __atomic_fetch_or(Set, Bit, __ATOMIC_RELAXED) & Bit;
}

SISD_INLINE uint64_t retired(void) {
  uint64_t Threads = __sisd_syncrd(&Ended, sizeof Ended);
  if (DETACHES)
    return Threads & __sisd_syncrd(&Claimed, sizeof Claimed);
  return Threads;
}

/// What every thread does last.
SISD_INLINE void finishThread(void) {
  if (__sisd_uses("__cxa_thread_atexit"))
    __sisd_destroy_thread_locals();
  if (__sisd_uses("pthread_setspecific") || __sisd_uses("tss_set"))
    __sisd_destroy_specifics();
  if (DETACHES && ASKS_FOR_ID)
    include(&Ended, __sisd_self());
  if (CHECKS_NAMING)
    include(&Finished, __sisd_self());
}

static void stopUnwinding(void *Unused) {
  if (!Exiting)
    return;
  finishThread();
  __sisd_exit_thread(ExitResult);
}

static void *runThread(void *Start, void *Argument, uint64_t Retired) {
  if (ASKS_FOR_ID && Retired != 0)
    Predecessors = Retired;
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
  if (threadOf(Thread) >= 64)
    __sisd_fail("something that is no thread is joined or detached");
  if (include(&Claimed, threadOf(Thread)))
    __sisd_fail("a thread is joined or detached that is not joinable");
}

int pthread_create(pthread_t *Thread, const pthread_attr_t *Attributes,
                   void *(*Start)(void *), void *Argument) {
  SISD_CALLS_MALLOC("creating a thread");
  int State = PTHREAD_CREATE_JOINABLE;
  if (Attributes)
    pthread_attr_getdetachstate(Attributes, &State);
  if (__sisd_uses("__libc_single_threaded"))
    if (__libc_single_threaded)
      __libc_single_threaded = false;
  uint64_t Retired = retired();
  uint64_t Told = 0;
  if (ASKS_FOR_ID)
    Told = Retired;
  pthread_t New =
      idOf(__sisd_spawn(runThread, (void *)Start, Argument, Told), Retired);
  if (__sisd_uses("pthread_attr_setdetachstate"))
    if (State == PTHREAD_CREATE_DETACHED)
      pthread_detach(New);
  *Thread = New;
  return 0;
}

int pthread_join(pthread_t Thread, void **Result) {
  if (threadOf(Thread) == __sisd_self())
    return EDEADLK;
  if (DETACHES)
    claim(Thread);
  void *Returned = __sisd_join(threadOf(Thread));
  include(&Ended, threadOf(Thread));
  if (Result)
    *Result = Returned;
  return 0;
}

int pthread_detach(pthread_t Thread) {
  claim(Thread);
  if (!ASKS_FOR_ID)
    include(&Ended, threadOf(Thread));
  return 0;
}

void pthread_exit(void *Result) {
  SISD_CALLS_MALLOC("pthread_exit");
  if (OpenCleanups != 0)
    __sisd_unsupported("pthread_exit runs a cleanup handler by longjmp, which "
                       "is not modelled; compile with -fexceptions");
  if (HAS_LANDING_PADS && __sisd_self() == 0)
    __sisd_unsupported("unwinding the main thread is not modelled");
  if (USES_UNWINDING && __sisd_self() != 0) {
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

pthread_t pthread_self(void) { return idOf(__sisd_self(), Predecessors); }

int pthread_equal(pthread_t A, pthread_t B) { return A == B; }

/// Another thread is named through its file in /proc, which goes some time
/// after its end.
int pthread_setname_np(pthread_t Thread, const char *Name) {
  if (strlen(Name) >= 16)
    return ERANGE;
  if (CHECKS_NAMING) {
    if (threadOf(Thread) >= 64)
      __sisd_fail("something that is no thread is given a name");
    if ((__sisd_syncrd(&Finished, sizeof Finished) >> threadOf(Thread) & 1) &&
        __sisd_choose(0, 1))
      return errno = SISD_SOME_POSITIVE;
  } else if (__sisd_uses("__errno_location")) {
    if (threadOf(Thread) != __sisd_self())
      errno = SISD_SOME_COUNT;
  }
  return 0;
}

/// Whether it works depends on the machine.
int pthread_setaffinity_np(pthread_t Thread, size_t Size,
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
