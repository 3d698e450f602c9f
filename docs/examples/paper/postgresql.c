// PostgreSQL's latches (pgsql-hackers, August 2011). Workers pass a job round a
// ring: each sets the next one's flag and then its latch. A worker that wakes
// and finds no flag would sleep for ever.

#include "team.h"

static volatile bool latch[SEATS] = {true};
static volatile bool flag[SEATS] = {true};
static int job;

static void work(int me) {
  int next = (me + 1) % THREADS;
  for (int round = 0; round < ROUNDS; round++) {
    while (!latch[me]) {
    }
    latch[me] = false;
    assert(flag[me]);
    flag[me] = false;
    job++;
    flag[next] = true;
    latch[next] = true;
  }
}

int main(void) {
  run_team();
  assert(job == THREADS * ROUNDS);
  return 0;
}
