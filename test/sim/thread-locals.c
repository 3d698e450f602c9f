// Threads switch at each access here, and each keeps its own thread-locals: in
// a function that uses them, and after one that does not has called or returned.
//
// RUN: %sim_cc -O2 -fstack-protector-all %s -o %t -lm
// RUN: %t && env SISD_SIM='chaos=1 seeds=5' %t
// RUN: not --crash %t crash 2>&1 | FileCheck %s
// CHECK: sisd-sim: thread 0 fails

#include <assert.h>
#include <errno.h>
#include <math.h>
#include <pthread.h>

_Thread_local volatile long own;
_Atomic int steps, ending;
int *volatile nowhere;

__attribute__((noinline)) void check(long me) {
  assert(own == me && errno == me);
}

__attribute__((noinline)) void step(long me) {
  steps++;
  check(me);
  steps++;
}

__attribute__((noinline)) void walk(long me) {
  step(me);
  check(me);
  step(me);
}

__attribute__((noinline)) double root(double square) {
  steps++;
  return sqrt(square);
}

static void *work(void *me) {
  errno = own = (long)me;
  for (int i = 0; i < 50; i++) {
    (i % 2 ? step : walk)((long)me);
    assert(own == (long)me);
    steps++;
    assert(own == (long)me);
    assert(root(i * i) == i && isnan(root(~i)) && errno == EDOM);
    errno = (long)me;
  }
  ending++;
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t threads[3];
  for (long i = 0; i < 3; i++)
    pthread_create(&threads[i], NULL, work, (void *)i + 1);
  while (ending != 3) {
  }
  // By now the last to run was a thread that has ended.
  for (int i = 0; i < 100; i++)
    steps++;
  if (argc > 1)
    *nowhere = 1;
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], NULL);
}
