//===- C11Threads.cpp - <threads.h>, on top of pthreads -------------------===//
//
// glibc builds it in the same way, but calls its own functions directly.
//
//===----------------------------------------------------------------------===//

#include "Entry.h"

#include <cerrno>
#include <threads.h>

static int threadResult(int Problem) {
  switch (Problem) {
  case 0:
    return thrd_success;
  case EBUSY:
    return thrd_busy;
  case ETIMEDOUT:
    return thrd_timedout;
  case ENOMEM:
    return thrd_nomem;
  default:
    return thrd_error;
  }
}

static pthread_mutex_t *asPosix(mtx_t *Mutex) {
  return reinterpret_cast<pthread_mutex_t *>(Mutex);
}
static pthread_cond_t *asPosix(cnd_t *Condition) {
  return reinterpret_cast<pthread_cond_t *>(Condition);
}

SISD_EXPORT int thrd_create(thrd_t *Handle, thrd_start_t Body, void *Argument) {
  using Call = std::pair<thrd_start_t, void *>;
  auto Run = [](void *Given) {
    auto [Start, With] = *static_cast<Call *>(Given);
    delete static_cast<Call *>(Given);
    return std::bit_cast<void *>(static_cast<intptr_t>(Start(With)));
  };
  auto *Given = new Call(Body, Argument);
  int Problem = pthread_create(Handle, nullptr, Run, Given);
  if (Problem)
    delete Given;
  return threadResult(Problem);
}

SISD_EXPORT int thrd_join(thrd_t Handle, int *Result) {
  void *Returned = nullptr;
  int Problem = pthread_join(Handle, &Returned);
  if (!Problem && Result) {
    static constexpr sisd::sim::Site Call{.Function = "thrd_join"};
    sisd::sim::simulator().Chip.write(Result, sizeof *Result, Call);
    *Result = reinterpret_cast<intptr_t>(Returned);
  }
  return threadResult(Problem);
}

SISD_EXPORT int thrd_detach(thrd_t Handle) {
  return threadResult(pthread_detach(Handle));
}
SISD_EXPORT int thrd_sleep(const timespec *Span, timespec *Left) {
  return nanosleep(Span, Left) == 0 ? 0 : -2;
}
SISD_EXPORT void thrd_yield() { sched_yield(); }

SISD_EXPORT int mtx_lock(mtx_t *Mutex) {
  return threadResult(pthread_mutex_lock(asPosix(Mutex)));
}
SISD_EXPORT int mtx_trylock(mtx_t *Mutex) {
  return threadResult(pthread_mutex_trylock(asPosix(Mutex)));
}
SISD_EXPORT int mtx_timedlock(mtx_t *Mutex, const timespec *Time) {
  return threadResult(pthread_mutex_timedlock(asPosix(Mutex), Time));
}
SISD_EXPORT int mtx_unlock(mtx_t *Mutex) {
  return threadResult(pthread_mutex_unlock(asPosix(Mutex)));
}

SISD_EXPORT int cnd_wait(cnd_t *Condition, mtx_t *Mutex) {
  return threadResult(pthread_cond_wait(asPosix(Condition), asPosix(Mutex)));
}
SISD_EXPORT int cnd_timedwait(cnd_t *Condition, mtx_t *Mutex,
                              const timespec *Time) {
  return threadResult(
      pthread_cond_timedwait(asPosix(Condition), asPosix(Mutex), Time));
}
SISD_EXPORT int cnd_signal(cnd_t *Condition) {
  return threadResult(pthread_cond_signal(asPosix(Condition)));
}
SISD_EXPORT int cnd_broadcast(cnd_t *Condition) {
  return threadResult(pthread_cond_broadcast(asPosix(Condition)));
}

SISD_EXPORT void call_once(once_flag *Flag, void (*Body)()) {
  pthread_once(&Flag->__data, Body);
}
