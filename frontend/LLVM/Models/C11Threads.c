//===- C11Threads.c - <threads.h>, on top of pthreads as in glibc ---------===//

#include "Sync.h"

#include <pthread.h>
#include <threads.h>

static int statusOf(int Error) {
  switch (Error) {
  case 0:
    return thrd_success;
  case EBUSY:
    return thrd_busy;
  case ETIMEDOUT:
    return thrd_timedout;
  default:
    return thrd_error;
  }
}

int thrd_create(thrd_t *Thread, thrd_start_t Start, void *Argument) {
  return pthread_create(Thread, NULL, (void *)Start, Argument);
}

int thrd_join(thrd_t Thread, int *Result) {
  void *Returned;
  int Error = pthread_join(Thread, &Returned);
  if (!Error && Result)
    *Result = (intptr_t)Returned;
  return statusOf(Error);
}

int thrd_detach(thrd_t Thread) { return pthread_detach(Thread); }

void thrd_exit(int Result) { pthread_exit((void *)(intptr_t)Result); }

thrd_t thrd_current(void) { return pthread_self(); }

int thrd_equal(thrd_t A, thrd_t B) { return A == B; }

int thrd_sleep(const struct timespec *Time, struct timespec *Left) {
  return clock_nanosleep(CLOCK_REALTIME, 0, Time, Left) ? -2 : 0;
}

void thrd_yield(void) {}

int mtx_init(mtx_t *Mutex, int Type) {
  // Room for that of any target.
  pthread_mutexattr_t Attributes[2];
  pthread_mutexattr_init(Attributes);
  if ((Type & ~mtx_timed) == mtx_recursive)
    pthread_mutexattr_settype(Attributes, PTHREAD_MUTEX_RECURSIVE);
  return pthread_mutex_init((void *)Mutex, Attributes);
}

void mtx_destroy(mtx_t *Mutex) { pthread_mutex_destroy((void *)Mutex); }

int mtx_lock(mtx_t *Mutex) { return pthread_mutex_lock((void *)Mutex); }

int mtx_trylock(mtx_t *Mutex) {
  return statusOf(pthread_mutex_trylock((void *)Mutex));
}

int mtx_timedlock(mtx_t *Mutex, const struct timespec *Deadline) {
  return statusOf(pthread_mutex_timedlock((void *)Mutex, Deadline));
}

int mtx_unlock(mtx_t *Mutex) {
  return statusOf(pthread_mutex_unlock((void *)Mutex));
}

int cnd_init(cnd_t *Condition) {
  return pthread_cond_init((void *)Condition, NULL);
}

void cnd_destroy(cnd_t *Condition) { pthread_cond_destroy((void *)Condition); }

int cnd_signal(cnd_t *Condition) {
  return pthread_cond_signal((void *)Condition);
}

int cnd_broadcast(cnd_t *Condition) {
  return pthread_cond_broadcast((void *)Condition);
}

int cnd_wait(cnd_t *Condition, mtx_t *Mutex) {
  return statusOf(pthread_cond_wait((void *)Condition, (void *)Mutex));
}

int cnd_timedwait(cnd_t *Condition, mtx_t *Mutex,
                  const struct timespec *Deadline) {
  return statusOf(
      pthread_cond_timedwait((void *)Condition, (void *)Mutex, Deadline));
}

void call_once(once_flag *Flag, void (*Run)(void)) {
  pthread_once((void *)Flag, Run);
}

int tss_create(tss_t *Key, tss_dtor_t Destroy) {
  return pthread_key_create(Key, Destroy);
}

void tss_delete(tss_t Key) { pthread_key_delete(Key); }

void *tss_get(tss_t Key) { return pthread_getspecific(Key); }

int tss_set(tss_t Key, void *Value) { return pthread_setspecific(Key, Value); }
