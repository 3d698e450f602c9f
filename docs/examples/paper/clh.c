// The queue lock of Craig, and of Landin and Hagersten (1994). A thread spins
// on the node before its own, and takes that node for its next turn.

#include "counter.h"

struct node {
  volatile bool busy;
};

static struct node nodes[SEATS + 1];
static _Atomic(struct node *) tail = &nodes[SEATS];
static struct node *own[SEATS], *before[SEATS];

static void lock(int me) {
  struct node *mine = own[me] ? own[me] : &nodes[me];
  mine->busy = true;
  struct node *last = SWAP(&tail, mine);
  while (last->busy) {
  }
  own[me] = mine;
  before[me] = last;
}

static void unlock(int me) {
  own[me]->busy = false;
  own[me] = before[me];
}
