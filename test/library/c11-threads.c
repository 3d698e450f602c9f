// RUN: %cases %t %s

#include "cases.h"
#include <threads.h>

mtx_t mutex;
cnd_t condition;
tss_t key;
once_flag once = ONCE_FLAG_INIT;
int set_ups, ready, destroyed;

void set_up(void) { set_ups++; }
void destroy(void *value) { destroyed++; }

int worker(void *argument) {
  call_once(&once, set_up);
  assert(tss_set(key, &ready) == thrd_success && tss_get(key) == &ready);
  assert(mtx_lock(&mutex) == thrd_success);
  ready = 1;
  assert(cnd_signal(&condition) == thrd_success &&
         mtx_unlock(&mutex) == thrd_success);
  thrd_exit(-3);
}
int intruder(void *argument) {
  assert(mtx_trylock(&mutex) == thrd_busy &&
         mtx_timedlock(&mutex, &past) == thrd_timedout);
  assert(mtx_unlock(&mutex) == thrd_error);
  return -4;
}

int main(void) {
  thrd_t thread;
  int result;
  assert(mtx_init(&mutex, mtx_timed | mtx_recursive) == thrd_success);
  assert(cnd_init(&condition) == thrd_success &&
         tss_create(&key, destroy) == thrd_success);
  assert(thrd_create(&thread, worker, NULL) == thrd_success);
  call_once(&once, set_up);
  mtx_lock(&mutex);
  while (!ready)
    assert(cnd_wait(&condition, &mutex) == thrd_success);
  assert(!thrd_equal(thread, thrd_current()) && !tss_get(key));
  assert(thrd_join(thread, &result) == thrd_success && result == -3);
  assert(set_ups == 1 && destroyed == 1);

  while ((result = cnd_timedwait(&condition, &mutex, &past)) == thrd_success)
    thrd_yield();
  assert(result == thrd_timedout && mtx_trylock(&mutex) == thrd_success);
  thrd_create(&thread, intruder, NULL);
  assert(thrd_join(thread, &result) == thrd_success && result == -4);
  assert(thrd_sleep(&past, NULL) == 0 && thrd_sleep(&invalid, NULL) == -2);
  mtx_unlock(&mutex), mtx_unlock(&mutex);
  assert(cnd_broadcast(&condition) == thrd_success);
  mtx_destroy(&mutex), cnd_destroy(&condition), tss_delete(key);
  return 0;
}

// violated: a mutex is locked again
void relock(void) {
  mtx_init(&mutex, mtx_plain);
  mtx_lock(&mutex);
  mtx_lock(&mutex);
}

int idle(void *argument) { return 0; }
// violated: not joinable
void join_detached(void) {
  thrd_t thread;
  thrd_create(&thread, idle, NULL);
  thrd_detach(thread);
  thrd_join(thread, NULL);
}
