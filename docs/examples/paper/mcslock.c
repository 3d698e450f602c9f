// The queue lock of Mellor-Crummey and Scott (1991). A thread spins on its own
// node, which the one before it releases.

#include "counter.h"

struct node {
  struct node *volatile next;
  volatile bool locked;
};

static struct node nodes[SEATS];
static _Atomic(struct node *) tail;

static void lock(int me) {
  struct node *mine = &nodes[me];
  mine->next = NULL;
  struct node *before = SWAP(&tail, mine);
  if (!before)
    return;
  mine->locked = true;
  before->next = mine;
  while (mine->locked) {
  }
}

static void unlock(int me) {
  struct node *mine = &nodes[me];
  if (!mine->next) {
    struct node *last = mine;
    if (CAS(&tail, &last, NULL))
      return;
    while (!mine->next) {
    }
  }
  mine->next->locked = false;
}
