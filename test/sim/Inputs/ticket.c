// A counter under a ticket lock whose orderings are right.

#include "../../../docs/examples/paper/counter.h"

#include <sched.h>

static atomic_int next, serving;

static void lock(int me) {
  for (int mine = ADD(&next, 1);
       atomic_load_explicit(&serving, memory_order_acquire) != mine;)
    sched_yield();
}

static void unlock(int me) {
  atomic_fetch_add_explicit(&serving, 1, memory_order_release);
}
