// Treiber's stack with relaxed atomics. Two threads each push a node and pop
// one. Nodes are freed only at the end, so there is no ABA problem.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define RELAXED memory_order_relaxed

struct node {
  long value;
  struct node *next;
};

struct node *_Atomic top;

void push(long value) {
  struct node *node = malloc(sizeof *node);
  node->value = value;
  struct node *old = atomic_load_explicit(&top, RELAXED);
  do
    node->next = old;
  while (!atomic_compare_exchange_weak_explicit(&top, &old, node, RELAXED,
                                                RELAXED));
}

struct node *pop(void) {
  struct node *old = atomic_load_explicit(&top, RELAXED);
  while (old && !atomic_compare_exchange_weak_explicit(&top, &old, old->next,
                                                       RELAXED, RELAXED)) {
  }
  return old;
}

void *worker(void *value) {
  push((long)value);
  struct node *node = pop();
  assert(node && (node->value == 1 || node->value == 2));
  return node;
}

int main(void) {
  pthread_t threads[2];
  void *popped[2];
  for (long i = 0; i < 2; i++)
    pthread_create(&threads[i], NULL, worker, (void *)(i + 1));
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], &popped[i]);
  assert(popped[0] != popped[1] && !pop());
  free(popped[0]);
  free(popped[1]);
  return 0;
}
