// A race-free program that uses much of pthreads and <threads.h>. It passes
// natively, and on the simulator whatever the settings, with no race reported.
//
// RUN: %cc -O1 %s -o %t.native && %t.native
// RUN: %sim_cc -O2 %s -o %t
// RUN: env SISD_SIM=races=1 %t 2>&1 | FileCheck %s
// RUN: env SISD_SIM='chaos=2 seeds=15 races=1' %t 2>&1 | FileCheck %s
// RUN: env SISD_SIM='chaos=1 seeds=5 cores=2 l1-size=64 l1-ways=2 line-size=16' %t
// RUN: env SISD_SIM='spontaneous=0 doi=0 cores=1' %t
// RUN: env SISD_SIM=model=si %t
//
// CHECK-NOT: sisd-sim
// CHECK: the last thread ends
// CHECK-NOT: sisd-sim

#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <fenv.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <threads.h>
#include <unistd.h>

enum { WORKERS = 4 };

static pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_mutex_t checked = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_spinlock_t spin;
static pthread_barrier_t barrier;
static pthread_key_t key;
static sem_t posted;
static mtx_t c11;
static int table, turn, spun, written, counted, message;
static char cells[WORKERS], cleaned[WORKERS];
static _Thread_local long own = -1;

static void fill_table(void) { table++; }
static void clean(void *me) { cleaned[(long)me - 1] = own + 1; }

static void *work(void *me) {
  errno = own = (long)me;
  pthread_setspecific(key, (void *)(own + 1));
  pthread_once(&once, fill_table);
  assert(table == 1);

  pthread_mutex_lock(&mutex);
  while (turn != own)
    pthread_cond_wait(&changed, &mutex);
  assert(pthread_mutex_trylock(&mutex) == 0);
  turn++;
  pthread_cond_broadcast(&changed);
  pthread_mutex_unlock(&mutex);
  pthread_mutex_unlock(&mutex);

  for (int round = 1; round <= 3; round++) {
    cells[own] = round;
    pthread_barrier_wait(&barrier);
    assert(cells[(own + 1) % WORKERS] == round);
    pthread_barrier_wait(&barrier);
  }

  pthread_spin_lock(&spin);
  spun++;
  pthread_spin_unlock(&spin);
  pthread_rwlock_wrlock(&rwlock);
  int mine = ++written;
  assert(pthread_rwlock_rdlock(&rwlock) == EDEADLK);
  pthread_rwlock_unlock(&rwlock);
  pthread_rwlock_rdlock(&rwlock);
  assert(written >= mine);
  pthread_rwlock_unlock(&rwlock);

  pthread_mutex_lock(&checked);
  assert(pthread_mutex_lock(&checked) == EDEADLK);
  pthread_mutex_unlock(&checked);
  flockfile(stdout);
  printf("%d", ++counted);
  funlockfile(stdout);

  assert(errno == (long)me && own == (long)me);
  long *result = malloc(sizeof *result);
  *result = own;
  if (own % 2)
    pthread_exit(result);
  return result;
}

static void *post(void *local) {
  *(int *)local += 1;
  sem_post(&posted);
  return NULL;
}

static int c11_work(void *unused) {
  mtx_lock(&c11);
  message++;
  mtx_unlock(&c11);
  return -5;
}

static pthread_rwlock_t fair =
    PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

static void *write_once(void *unused) {
  pthread_rwlock_wrlock(&fair);
  pthread_rwlock_unlock(&fair);
  return NULL;
}

/// A writer that waits keeps new readers out.
static void prefer_writer(void) {
  pthread_t writer;
  pthread_rwlock_rdlock(&fair);
  pthread_create(&writer, NULL, write_once, NULL);
  for (int tries = 0; pthread_rwlock_tryrdlock(&fair) == 0; tries++) {
    assert(tries < 100000);
    pthread_rwlock_unlock(&fair);
    usleep(100);
  }
  pthread_rwlock_unlock(&fair);
  pthread_join(writer, NULL);
  assert(pthread_rwlock_tryrdlock(&fair) == 0);
}

static void *outlive(void *first) {
  pthread_join((pthread_t)first, NULL);
  if (message == 2)
    puts("\nthe last thread ends");
  return NULL;
}

int main(void) {
  pthread_key_create(&key, clean);
  pthread_spin_init(&spin, 0);
  pthread_barrier_init(&barrier, NULL, WORKERS);
  sem_init(&posted, 0, 0);
  pthread_t threads[WORKERS];
  for (long i = 0; i < WORKERS; i++)
    pthread_create(&threads[i], NULL, work, (void *)i);
  for (int i = 0; i < WORKERS; i++) {
    void *result;
    pthread_join(threads[i], &result);
    assert(*(long *)result == i && cleaned[i] == i + 1);
    free(result);
  }
  assert(spun == WORKERS && counted == WORKERS && own == -1);
  assert(pthread_join(pthread_self(), NULL) == EDEADLK);

  pthread_attr_t detached;
  pthread_attr_init(&detached);
  pthread_attr_setdetachstate(&detached, PTHREAD_CREATE_DETACHED);
  int local = 0;
  for (int i = 1; i <= 3; i++) {
    pthread_create(threads, &detached, post, &local);
    sem_wait(&posted);
    assert(local == i);
  }

  struct timespec deadline, now;
  clock_gettime(CLOCK_REALTIME, &deadline);
  if ((deadline.tv_nsec += 1000000) >= 1000000000)
    deadline = (struct timespec){deadline.tv_sec + 1, 0};
  assert(sem_timedwait(&posted, &deadline) == -1 && errno == ETIMEDOUT);
  clock_gettime(CLOCK_REALTIME, &now);
  assert(now.tv_sec > deadline.tv_sec || now.tv_nsec >= deadline.tv_nsec);

  prefer_writer();

  thrd_t other;
  int result;
  mtx_init(&c11, mtx_plain);
  thrd_create(&other, c11_work, NULL);
  c11_work(NULL);
  assert(thrd_join(other, &result) == thrd_success && result == -5);

  fflush(stdout);
  if (fork() == 0)
    _exit(message);
  assert(wait(&result) > 0 && WEXITSTATUS(result) == 2);

  pthread_create(threads, NULL, outlive, (void *)pthread_self());
  pthread_exit(NULL);
}
