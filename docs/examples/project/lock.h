// A ticket lock, written with no fence and no ordering.
#ifndef LOCK_H
#define LOCK_H

#include <stdatomic.h>
#include <stdbool.h>

struct lock {
  atomic_uint next;
  atomic_uint serving;
};

void lock_acquire(struct lock *l);
bool lock_try(struct lock *l);
/// How many threads hold the lock or wait for it.
unsigned lock_demand(struct lock *l);

static inline void lock_release(struct lock *l) {
  unsigned mine = atomic_load_explicit(&l->serving, memory_order_relaxed);
  atomic_store_explicit(&l->serving, mine + 1, memory_order_relaxed);
}

#endif
