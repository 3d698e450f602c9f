// Splash-2 raytrace, a work-stealing pool. A flag, read without the lock, says
// whether a pool is worth trying. Each job is done exactly once.

#include "team.h"

static struct {
  pthread_mutex_t lock;
  volatile bool is_empty;
  int taken;
  int pixels[ROUNDS];
} pools[THREADS];

static int *next_job(int me) {
  int *job = NULL;
  for (int i = 0; i < THREADS && !job; i++) {
    int owner = (me + i) % THREADS;
    if (pools[owner].is_empty)
      continue;
    pthread_mutex_lock(&pools[owner].lock);
    if (pools[owner].taken < ROUNDS)
      job = &pools[owner].pixels[pools[owner].taken++];
    else
      pools[owner].is_empty = true;
    pthread_mutex_unlock(&pools[owner].lock);
  }
  return job;
}

static void work(int me) {
  for (int *pixel; (pixel = next_job(me));) {
    assert(*pixel == 0);
    *pixel = 1;
  }
}

int main(void) {
  run_team();
  for (int i = 0; i < THREADS * ROUNDS; i++)
    assert(pools[i / ROUNDS].pixels[i % ROUNDS] == 1);
  return 0;
}
