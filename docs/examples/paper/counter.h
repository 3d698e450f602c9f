// A counter under a lock. An increment is lost if two threads hold the lock at
// once, or if one holder does not see what the last one wrote.

#include "team.h"

static void lock(int me);
static void unlock(int me);

static int counter;

static void work(int me) {
  for (int round = 0; round < ROUNDS; round++) {
    lock(me);
    counter++;
    unlock(me);
  }
}

int main(void) {
  run_team();
  assert(counter == THREADS * ROUNDS);
  return 0;
}
