// Dekker's lock for two threads, as Dijkstra gives it (1965).

#include "counter.h"

_Static_assert(THREADS == 2, "Dekker's lock is for two threads");

static volatile bool wants[2];
static volatile int turn;

static void lock(int me) {
  wants[me] = true;
  while (wants[1 - me]) {
    if (turn == me)
      continue;
    wants[me] = false;
    while (turn != me) {
    }
    wants[me] = true;
  }
}

static void unlock(int me) {
  turn = 1 - me;
  wants[me] = false;
}
