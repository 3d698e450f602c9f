// Each thread pushes a new node and pops one. `pop_mpmc` uses `cmpxchg16b`.

// RUN: %minimal 13 %t %s -DPUSH=ck_stack_push_upmc -DPOP=ck_stack_pop_upmc
// RUN: %minimal 13 %t %s -DPUSH=ck_stack_push_mpmc -DPOP=ck_stack_pop_mpmc

#include "Inputs/run.h"
#include <ck_stack.h>
#include <stdlib.h>

struct node {
  ck_stack_entry_t entry;
  int value;
};

ck_stack_t stack CK_CC_ALIGN(16) = CK_STACK_INITIALIZER;
int popped[2];

void *worker(void *self) {
  struct node *node = malloc(sizeof *node);
  node->value = 1 + (long)self;
  PUSH(&stack, &node->entry);
  node = (struct node *)POP(&stack);
  popped[(long)self] = node->value;
  return NULL;
}

int main(void) {
  run(worker, worker);
  assert(popped[0] + popped[1] == 3 && CK_STACK_ISEMPTY(&stack));
}
