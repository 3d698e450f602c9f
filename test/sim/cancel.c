// A thread is cancelled in each kind of wait, and runs its handlers.
//
// RUN: %sim_cc -O2 %s -o %t
// RUN: env SISD_SIM=races=1 %t 2>&1 | count 0
// RUN: env SISD_SIM='chaos=1 seeds=20 cores=3' %t
// RUN: %exits 3 %t anywhere 2>&1 | FileCheck %s
// CHECK: error: asynchronous cancellation is simulated only in a wait

#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

enum { CONDITION, SEMAPHORE, SLEEP, JOIN, TEST, DISABLED, ASYNC, KINDS };

pthread_mutex_t lock = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
pthread_cond_t never = PTHREAD_COND_INITIALIZER;
sem_t empty, posted;
pthread_t first;
int cleaned[KINDS], outlasted;

static void clean(void *kind) {
  usleep(1);
  cleaned[(long)kind] = 1;
  if ((long)kind == CONDITION)
    assert(pthread_mutex_unlock(&lock) == 0);
}

static void *work(void *kind) {
  pthread_cleanup_push(clean, kind);
  switch ((long)kind) {
  case CONDITION:
    pthread_mutex_lock(&lock);
    pthread_cond_wait(&never, &lock);
    break;
  case SEMAPHORE:
    sem_wait(&empty);
    break;
  case JOIN:
    pthread_join(first, NULL);
    break;
  case TEST:
    while (1)
      pthread_testcancel();
  case DISABLED:
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    outlasted = sem_wait(&posted) == 0;
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
    sleep(100);
    break;
  case ASYNC:
  case KINDS:
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    while ((long)kind == KINDS) {
    }
  case SLEEP:
    sleep(100);
  }
  pthread_cleanup_pop(0);
  return NULL;
}

int main(int argc, char **argv) {
  first = pthread_self();
  sem_init(&empty, 0, 0);
  sem_init(&posted, 0, 0);
  for (long kind = 0; kind < KINDS + argc - 1; kind++) {
    pthread_t thread;
    void *result;
    pthread_create(&thread, NULL, work, (void *)kind);
    usleep(200);
    assert(pthread_cancel(thread) == 0);
    if (kind == DISABLED)
      sem_post(&posted);
    pthread_join(thread, &result);
    assert(result == PTHREAD_CANCELED && cleaned[kind]);
  }
  assert(outlasted);
}
