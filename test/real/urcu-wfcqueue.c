// Each thread enqueues a new node, and dequeues and frees one.

// Both writes to a new node need a syncwr. The one that clears its link could
// otherwise arrive after another thread has freed the node.

// RUN: %minimal 2 %t %s

#define _LGPL_SOURCE // The library's code is then in its headers.
#include "Inputs/run.h"
#include <stdlib.h>
#include <urcu/wfcqueue.h>

struct node {
  struct cds_wfcq_node link;
  int value;
};

struct cds_wfcq_head head;
struct cds_wfcq_tail tail;
int taken[2];

void *worker(void *self) {
  struct node *node = malloc(sizeof *node);
  cds_wfcq_node_init(&node->link);
  node->value = 1 + (long)self;
  cds_wfcq_enqueue(&head, &tail, &node->link);
  do
    node = (struct node *)cds_wfcq_dequeue_blocking(&head, &tail);
  while (!node);
  taken[(long)self] = node->value;
  free(node);
  return NULL;
}

int main(void) {
  cds_wfcq_init(&head, &tail);
  run(worker, worker);
  assert(taken[0] + taken[1] == 3 && cds_wfcq_empty(&head, &tail));
}
