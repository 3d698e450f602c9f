// The queue lock of Craig, and of Landin and Hagersten (1994). A thread spins
// on the node before its own, and takes that node for its next turn.

#include "counter.h"

struct node {
  volatile bool busy;
};

static struct node nodes[THREADS + 1];
static _Atomic(struct node *) tail = &nodes[THREADS];
static _Thread_local struct node *mine, *before;

static void lock(int me) {
  if (!mine)
    mine = &nodes[me];
  mine->busy = true;
  before = SWAP(&tail, mine);
  while (before->busy) {
  }
}

static void unlock(int me) {
  mine->busy = false;
  mine = before;
}
