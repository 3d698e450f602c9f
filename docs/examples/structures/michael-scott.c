// Michael and Scott's queue with relaxed atomics. Two threads each enqueue a
// value and dequeue one. Nodes are freed only at the end.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

#define RELAXED memory_order_relaxed

typedef struct node *_Atomic link;

struct node {
  long value;
  link next;
};

link head, tail;

struct node *load(link *from) { return atomic_load_explicit(from, RELAXED); }

bool swing(link *place, struct node *from, struct node *to) {
  return atomic_compare_exchange_strong_explicit(place, &from, to, RELAXED,
                                                 RELAXED);
}

struct node *new_node(long value) {
  struct node *node = malloc(sizeof *node);
  node->value = value;
  atomic_init(&node->next, NULL);
  return node;
}

void enqueue(long value) {
  struct node *node = new_node(value);
  for (;;) {
    struct node *last = load(&tail);
    struct node *next = load(&last->next);
    if (next) {
      swing(&tail, last, next);
    } else if (swing(&last->next, NULL, node)) {
      swing(&tail, last, node);
      return;
    }
  }
}

// Returns 0 if the queue is empty.
long dequeue(void) {
  for (;;) {
    struct node *first = load(&head);
    struct node *last = load(&tail);
    struct node *next = load(&first->next);
    if (!next)
      return 0;
    if (first == last) {
      swing(&tail, last, next);
      continue;
    }
    long value = next->value;
    if (swing(&head, first, next))
      return value;
  }
}

void *worker(void *value) {
  enqueue((long)value);
  return (void *)dequeue();
}

int main(void) {
  struct node *oldest = new_node(0);
  atomic_init(&head, oldest);
  atomic_init(&tail, oldest);

  pthread_t threads[2];
  void *got[2];
  for (long i = 0; i < 2; i++)
    pthread_create(&threads[i], NULL, worker, (void *)(i + 1));
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], &got[i]);
  assert((long)got[0] * (long)got[1] == 2 && dequeue() == 0);

  for (struct node *next; oldest; oldest = next) {
    next = load(&oldest->next);
    free(oldest);
  }
  return 0;
}
