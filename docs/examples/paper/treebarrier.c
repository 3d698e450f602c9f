// The tree barrier of Mellor-Crummey and Scott (1991). Arrivals go up a tree
// with four children to a node, and the wake-up comes down one with two.

#ifndef THREADS
#define THREADS 3
#endif
#include "phases.h"

static struct {
  volatile bool child_ready[4];
  volatile bool parent_sense;
} nodes[SEATS];

static void barrier(int me, bool sense) {
  for (int child = 0; child < 4 && 4 * me + child + 1 < THREADS; child++) {
    while (!nodes[me].child_ready[child]) {
    }
    nodes[me].child_ready[child] = false;
  }
  if (me != 0) {
    nodes[(me - 1) / 4].child_ready[(me - 1) % 4] = true;
    while (nodes[me].parent_sense != sense) {
    }
  }
  for (int child = 2 * me + 1; child <= 2 * me + 2 && child < THREADS; child++)
    nodes[child].parent_sense = sense;
}
