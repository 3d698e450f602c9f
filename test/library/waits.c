// RUN: %cases %t %s

#include "cases.h"
#include <limits.h>
#include <semaphore.h>

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
pthread_barrier_t barrier;
sem_t semaphore;
int ready, data, left, right, serial;

void *announce(void *unused) {
  data = 1;
  pthread_mutex_lock(&mutex);
  ready = 1;
  pthread_mutex_unlock(&mutex);
  assert(pthread_cond_signal(&condition) == 0);
  return NULL;
}
void *await(void *unused) {
  pthread_mutex_lock(&mutex);
  while (!ready)
    assert(pthread_cond_wait(&condition, &mutex) == 0);
  pthread_mutex_unlock(&mutex);
  assert(data == 1);
  return NULL;
}

void *post(void *unused) {
  data = 2;
  assert(sem_post(&semaphore) == 0);
  return NULL;
}
void *take(void *unused) {
  assert(sem_wait(&semaphore) == 0 && data == 2);
  return NULL;
}

static void *meet(int *mine, int *theirs) {
  for (int round = 1; round <= 2; round++) {
    *mine = round;
    if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
      serial++;
    assert(*theirs == round);
    pthread_barrier_wait(&barrier);
  }
  return NULL;
}
void *meet_left(void *unused) { return meet(&left, &right); }
void *meet_right(void *unused) { return meet(&right, &left); }

int main(void) {
  both(announce, await);
  pthread_mutex_lock(&mutex);
  assert(pthread_cond_timedwait(&condition, &mutex, &invalid) == EINVAL);
  int error;
  while (!(error = pthread_cond_clockwait(&condition, &mutex, CLOCK_MONOTONIC,
                                          &past)))
    continue;
  assert(error == ETIMEDOUT && pthread_mutex_unlock(&mutex) == 0);
  pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
  assert(pthread_cond_wait(&condition, &checking) == EPERM);
  assert(pthread_cond_broadcast(&condition) == 0 &&
         pthread_cond_destroy(&condition) == 0);

  pthread_condattr_t settings;
  assert(pthread_condattr_init(&settings) == 0);
  assert(pthread_condattr_setclock(&settings, CLOCK_PROCESS_CPUTIME_ID) ==
         EINVAL);
  assert(pthread_condattr_setclock(&settings, CLOCK_MONOTONIC) == 0);
  assert(pthread_cond_init(&condition, &settings) == 0);

  int value;
  assert(FAILS(sem_init(&semaphore, 0, -1), EINVAL));
  assert(sem_init(&semaphore, 0, 0) == 0);
  both(post, take);
  assert(FAILS(sem_trywait(&semaphore), EAGAIN));
  assert(FAILS(sem_timedwait(&semaphore, &past), ETIMEDOUT));
  assert(FAILS(sem_clockwait(&semaphore, CLOCK_MONOTONIC, &invalid), EINVAL));
  assert(sem_destroy(&semaphore) == 0 &&
         sem_init(&semaphore, 0, SEM_VALUE_MAX) == 0);
  assert(FAILS(sem_post(&semaphore), EOVERFLOW));
  assert(sem_trywait(&semaphore) == 0 && sem_timedwait(&semaphore, &past) == 0);
  assert(sem_getvalue(&semaphore, &value) == 0 && value == SEM_VALUE_MAX - 2);

  assert(pthread_barrier_init(&barrier, NULL, 0) == EINVAL);
  assert(pthread_barrier_init(&barrier, NULL, 2) == 0);
  both(meet_left, meet_right);
  assert(serial == 2 && pthread_barrier_destroy(&barrier) == 0);
  return 0;
}

// violated: assertion failed: ready
void spurious_wake_up(void) {
  start(announce);
  pthread_mutex_lock(&mutex);
  if (!ready)
    pthread_cond_wait(&condition, &mutex);
  assert(ready);
}

// violated: a mutex is unlocked by a thread that does not hold it
void wait_without_mutex(void) { pthread_cond_wait(&condition, &mutex); }

void *wait_once(void *unused) {
  pthread_mutex_lock(&mutex);
  ready = 1;
  pthread_cond_wait(&condition, &mutex);
  pthread_mutex_unlock(&mutex);
  return NULL;
}
static void find_waiter(void) {
  start(wait_once);
  while (pthread_mutex_lock(&mutex), !ready)
    pthread_mutex_unlock(&mutex);
}
// violated: a condition variable is destroyed that has a waiter
void destroy_under_waiter(void) {
  find_waiter();
  pthread_cond_destroy(&condition);
}

// safe
void destroy_after_broadcast(void) {
  find_waiter();
  pthread_cond_broadcast(&condition);
  pthread_cond_destroy(&condition);
  pthread_mutex_unlock(&mutex);
}

// violated: a destroyed condition variable is used
void signal_too_late(void) {
  start(announce);
  pthread_cond_destroy(&condition);
}

// violated: data == 2
void semaphore_starts_open(void) {
  sem_init(&semaphore, 0, 1);
  both(post, take);
}

// violated: a destroyed semaphore is used
void destroy_semaphore_early(void) {
  sem_init(&semaphore, 0, 0);
  start(take);
  sem_destroy(&semaphore);
}

// violated: *theirs == round
void barrier_too_small(void) {
  pthread_barrier_init(&barrier, NULL, 1);
  both(meet_left, meet_right);
}

void *arrive(void *unused) {
  return (void *)(long)pthread_barrier_wait(&barrier);
}
// violated: finish(thread) == 0
void any_thread_is_serial(void) {
  pthread_barrier_init(&barrier, NULL, 2);
  pthread_t thread = start(arrive);
  arrive(NULL);
  assert(finish(thread) == 0);
}

// safe
void destroy_while_others_leave(void) {
  pthread_barrier_init(&barrier, NULL, 3);
  start(arrive), start(arrive), arrive(NULL);
  pthread_barrier_destroy(&barrier);
}

// violated: a condition variable is initialised that has a waiter
void initialise_under_waiter(void) {
  find_waiter();
  pthread_cond_init(&condition, NULL);
}

// violated: or one that is being initialised
void initialise_semaphore_late(void) {
  start(take);
  sem_init(&semaphore, 0, 0);
}

// violated: or one that is being initialised
void initialise_barrier_again(void) {
  pthread_barrier_init(&barrier, NULL, 2);
  start(arrive);
  pthread_barrier_init(&barrier, NULL, 2);
}
