// Each thread pushes a new node, and pops and frees one.

// RUN: %minimal 7 %t %s

#define _LGPL_SOURCE // The library's code is then in its headers.
#include "Inputs/run.h"
#include <stdlib.h>
#include <urcu/lfstack.h>

struct node {
  struct cds_lfs_node link;
  int value;
};

struct cds_lfs_stack stack;
int popped[2];

void *worker(void *self) {
  struct node *node = malloc(sizeof *node);
  cds_lfs_node_init(&node->link);
  node->value = 1 + (long)self;
  cds_lfs_push(&stack, &node->link);
  node = (struct node *)cds_lfs_pop_blocking(&stack);
  popped[(long)self] = node->value;
  free(node);
  return NULL;
}

int main(void) {
  cds_lfs_init(&stack);
  run(worker, worker);
  assert(popped[0] + popped[1] == 3 && cds_lfs_empty(&stack));
}
