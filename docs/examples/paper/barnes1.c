// Splash-2 barnes, summing masses up the tree. Each thread owns some cells,
// takes them children first, and spins until each child is done.

#include "team.h"

enum { CELLS = 2 * THREADS + 1 };

// Cell 0 is the root, and the children of cell i are 2i + 1 and 2i + 2.
static struct {
  int mass;
  volatile bool done;
} cells[CELLS];

static void work(int me) {
  for (int i = CELLS - 1; i >= 0; i--) {
    if (i % THREADS != me)
      continue;
    cells[i].mass = 1;
    for (int child = 2 * i + 1; child <= 2 * i + 2 && child < CELLS; child++) {
      while (!cells[child].done) {
      }
      cells[i].mass += cells[child].mass;
      cells[child].done = false;
    }
    cells[i].done = true;
  }
}

int main(void) {
  run_team();
  assert(cells[0].mass == CELLS);
  return 0;
}
