// The application. It is not checked: its lock gets its fences from the plan.
#include "lock.h"

#include <pthread.h>
#include <stdio.h>

enum { THREADS = 2, ROUNDS = 100 };

static struct lock guard;
static long total;

static void *work(void *unused) {
  for (int round = 1; round <= ROUNDS; ++round) {
    if (!lock_try(&guard))
      lock_acquire(&guard);
    total += round;
    lock_release(&guard);
  }
  return unused;
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; ++i)
    pthread_create(&threads[i], NULL, work, NULL);
  for (int i = 0; i < THREADS; ++i)
    pthread_join(threads[i], NULL);
  printf("total %ld\n", total);
}
