// RUN: %cases %t %s

#include "cases.h"
#include <semaphore.h>

pthread_key_t key, plain_key;
pthread_t seen;
sem_t done;
int destroyed, cleaned;

void destroy(void *value) {
  assert(!pthread_getspecific(key));
  destroyed += (long)value;
  if (value == (void *)10)
    pthread_setspecific(key, (void *)100);
}
void clean(void *unused) { cleaned++; }

static void leave(void) { pthread_exit((void *)7); }
void *exits(void *unused) {
  seen = pthread_self();
  assert(!pthread_getspecific(key));
  assert(pthread_setspecific(key, (void *)10) == 0);
  pthread_setspecific(plain_key, &key);
  pthread_cleanup_push(clean, NULL);
  pthread_cleanup_pop(1);
  leave();
  abort();
}
void *signals(void *unused) {
  sem_post(&done);
  return NULL;
}

int main(void) {
  assert(pthread_key_create(&key, destroy) == 0);
  assert(pthread_key_create(&plain_key, NULL) == 0 && key != plain_key);
  pthread_setspecific(key, (void *)1);
  pthread_t thread = start(exits);
  assert(!pthread_equal(thread, pthread_self()));
  assert(finish(thread) == 7 && pthread_equal(thread, seen));
  assert(destroyed == 110 && cleaned == 1 &&
         pthread_getspecific(key) == (void *)1);
  assert(pthread_key_delete(key) == 0);
  assert(pthread_join(pthread_self(), NULL) == EDEADLK);
  assert(pthread_setname_np(pthread_self(), "main") == 0);
  assert(pthread_setname_np(pthread_self(), "a name that is too long") ==
         ERANGE);

  int state;
  assert(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state) == 0 &&
         state == PTHREAD_CANCEL_ENABLE);
  assert(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state) == 0 &&
         state == PTHREAD_CANCEL_DISABLE);
  assert(pthread_setcanceltype(2, NULL) == EINVAL);
  cpu_set_t processors;
  CPU_ZERO(&processors);
  pthread_setaffinity_np(pthread_self(), sizeof processors, &processors);

  pthread_attr_t settings;
  sem_init(&done, 0, 0);
  assert(pthread_attr_init(&settings) == 0);
  assert(pthread_attr_getdetachstate(&settings, &state) == 0 &&
         state == PTHREAD_CREATE_JOINABLE);
  assert(pthread_attr_setdetachstate(&settings, 2) == EINVAL);
  assert(pthread_attr_setdetachstate(&settings, PTHREAD_CREATE_DETACHED) == 0);
  assert(pthread_attr_setstacksize(&settings, 100) == EINVAL);
  assert(pthread_attr_setstacksize(&settings, 1 << 20) == 0);
  assert(pthread_attr_setscope(&settings, PTHREAD_SCOPE_PROCESS) == ENOTSUP);
  assert(pthread_create(&thread, &settings, signals, NULL) == 0);
  assert(pthread_attr_destroy(&settings) == 0 &&
         pthread_detach(start(signals)) == 0);
  sem_wait(&done), sem_wait(&done);
  return 0;
}

void *idle(void *unused) { return NULL; }
// violated: a thread is joined or detached that is not joinable
void join_detached(void) {
  pthread_t thread = start(idle);
  pthread_detach(thread);
  finish(thread);
}

// violated: a key is used that was not created
void blank_key(void) { pthread_getspecific(key); }

// violated: a key is used that was not created, or is deleted
void deleted_key(void) {
  pthread_key_create(&key, NULL);
  pthread_key_delete(key);
  pthread_getspecific(key);
}

void *outlives(void *unused) {
  finish(seen);
  assert(destroyed != 1);
  return NULL;
}
// violated: destroyed != 1
void main_exits_first(void) {
  seen = pthread_self();
  pthread_key_create(&key, destroy);
  pthread_setspecific(key, (void *)1);
  start(outlives);
  pthread_exit(NULL);
}

// unknown: pthread_exit runs a cleanup handler by longjmp
void exit_under_cleanup(void) {
  pthread_cleanup_push(clean, NULL);
  leave();
  pthread_cleanup_pop(0);
}

// unknown: 'pthread_cancel' has no definition and no model
void cancel(void) { pthread_cancel(start(idle)); }
