// Phases with a barrier between them. In each, a thread writes a cell and then
// reads what its neighbour wrote. Alternate phases use alternate rows.

#include "team.h"

static void barrier(int me, bool sense);

static int cells[2][SEATS];

static void work(int me) {
  for (int phase = 1; phase <= ROUNDS; phase++) {
    cells[phase % 2][me] = phase;
    barrier(me, phase % 2);
    assert(cells[phase % 2][(me + 1) % THREADS] == phase);
  }
}

int main(void) {
  run_team();
  return 0;
}
