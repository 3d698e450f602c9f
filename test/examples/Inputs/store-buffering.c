// Store buffering, a million times on two processors; prints how often both
// threads read 0. The proof starts at `once`. `main` runs the same two
// functions, in rounds that advance only while both threads are running.

#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>

enum { ROUNDS = 1000000 };

_Alignas(64) volatile int x;
_Alignas(64) volatile int y;
_Alignas(64) atomic_int arrivals;
_Alignas(64) int seen_by_left, seen_by_right;

void *left(void *unused) {
  x = 1;
  seen_by_left = y;
  return NULL;
}

void *right(void *unused) {
  y = 1;
  seen_by_right = x;
  return NULL;
}

void once(void) {
  pthread_t a, b;
  pthread_create(&a, NULL, left, NULL);
  pthread_create(&b, NULL, right, NULL);
  pthread_join(a, NULL);
  pthread_join(b, NULL);
  assert(seen_by_left || seen_by_right);
}

static cpu_set_t allowed;

static void move_to_processor(int nth) {
  for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
    if (CPU_ISSET(cpu, &allowed) && nth-- == 0) {
      cpu_set_t only;
      CPU_ZERO(&only);
      CPU_SET(cpu, &only);
      sched_setaffinity(0, sizeof only, &only);
    }
}

static void meet(int meeting) {
  arrivals++;
  while (arrivals < 2 * meeting) {
  }
}

static void *run_right(void *unused) {
  move_to_processor(1);
  for (int round = 0; round < ROUNDS; round++) {
    meet(2 * round + 1);
    right(NULL);
    meet(2 * round + 2);
  }
  return NULL;
}

int main(void) {
  sched_getaffinity(0, sizeof allowed, &allowed);
  if (CPU_COUNT(&allowed) < 2)
    return 1;
  pthread_t other;
  pthread_create(&other, NULL, run_right, NULL);
  move_to_processor(0);

  int failures = 0;
  for (int round = 0; round < ROUNDS; round++) {
    meet(2 * round + 1);
    left(NULL);
    meet(2 * round + 2);
    failures += !seen_by_left && !seen_by_right;
    x = y = 0;
  }
  pthread_join(other, NULL);
  printf("%d failures in %d rounds\n", failures, ROUNDS);
  return 0;
}
