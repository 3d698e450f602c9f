// What orders accesses for the race detector, and what does not.
//
// RUN: %sim_cc -O2 %s -o %t
// DEFINE: %{run} = env SISD_SIM='races=1 spontaneous=0' %t
// RUN: for mode in older half barrier; do \
// RUN:   %{run} $mode 2>&1 | count 0 || exit 1; done
// RUN: %{run} stale 2>&1 | FileCheck %s
// RUN: %{run} lock 2>&1 | FileCheck %s
// CHECK: race: the write of data

#include <assert.h>
#include <pthread.h>
#include <sisd.h>
#include <stdlib.h>
#include <unistd.h>

#define STORE(word, value) __atomic_store_n(&word, value, __ATOMIC_RELEASE)
#define LOAD(word) __atomic_load_n(&word, __ATOMIC_ACQUIRE)

_Alignas(64) int data;
_Alignas(64) union {
  int whole;
  short halves[2];
} flag;
pthread_barrier_t *barrier;
char mode;

static void use_a_new_lock(void) {
  pthread_mutex_t *lock = malloc(2000);
  pthread_mutex_init(lock, NULL);
  pthread_mutex_lock(lock);
  pthread_mutex_unlock(lock);
  free(lock);
}

static void meet(void) {
  if (pthread_barrier_wait(barrier) == PTHREAD_BARRIER_SERIAL_THREAD)
    free(barrier);
}

static void *produce(void *unused) {
  data = 1;
  if (mode == 'h')
    STORE(flag.halves[1], 1);
  else if (mode == 'b')
    usleep(10), meet();
  else if (mode == 'l')
    use_a_new_lock();
  else
    STORE(flag.whole, 1);
  if (mode != 's')
    sisd_ssfence();
  usleep(100);
  return NULL;
}

static void *overwrite(void *unused) {
  usleep(5);
  STORE(flag.whole, 2);
  usleep(100);
  return NULL;
}

int main(int argc, char **argv) {
  mode = argv[1][0];
  barrier = calloc(1, sizeof *barrier);
  pthread_barrier_init(barrier, NULL, 2);
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  if (mode == 'o')
    pthread_create(&thread, NULL, overwrite, NULL);
  if (mode == 'b')
    meet();
  usleep(20);
  // Another thread's newer write is still dirty.
  if (mode == 'o')
    assert(LOAD(flag.whole) == 1);
  // The release itself is ordered before the plain write.
  if (mode == 'h') {
    assert(LOAD(flag.whole) == 1 << 16);
    flag.whole = 0;
  }
  // The release has been made, but is not the write that is read.
  if (mode == 's')
    assert(LOAD(flag.whole) == 0);
  // It only has the address of the other thread's lock.
  if (mode == 'l')
    use_a_new_lock();
  return data != 1;
}
