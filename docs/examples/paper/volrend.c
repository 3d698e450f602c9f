// Splash-2 volrend, a work-stealing pool. Each thread's queue is a counter,
// which thieves also read without the lock. Each block is drawn exactly once.
//
// With -DORIGINAL it is as in Splash-2: a thread resets its own counter when it
// starts, by which time a thief may have drawn its blocks. That needs no weak
// memory, and no fence can mend it.

#include "team.h"

static pthread_mutex_t locks[THREADS + 1];
static volatile int next_block[THREADS];
static volatile int busy_owners = THREADS;
static int drawn[THREADS][ROUNDS];

static int claim(int owner) {
  pthread_mutex_lock(&locks[owner]);
  int block = next_block[owner];
  if (block < ROUNDS)
    next_block[owner] = block + 1;
  pthread_mutex_unlock(&locks[owner]);
  return block;
}

static void work(int me) {
#ifdef ORIGINAL
  next_block[me] = 0;
#endif
  for (int owner = me; busy_owners > 0;) {
    for (int block; (block = claim(owner)) < ROUNDS;)
      drawn[owner][block]++;
    if (owner == me) {
      pthread_mutex_lock(&locks[THREADS]);
      busy_owners--;
      pthread_mutex_unlock(&locks[THREADS]);
    }
    do
      owner = (owner + 1) % THREADS;
    while (next_block[owner] >= ROUNDS && busy_owners > 0);
  }
}

int main(void) {
  run_team();
  for (int i = 0; i < THREADS * ROUNDS; i++)
    assert(drawn[i / ROUNDS][i % ROUNDS] == 1);
  return 0;
}
