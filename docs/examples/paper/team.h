// What the benchmarks share: a team of numbered threads, and relaxed atomics.
// Nothing here orders memory but the start and the end of a thread.

#ifndef TEAM_H
#define TEAM_H

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#ifndef THREADS
#define THREADS 2
#endif
// The room in arrays. A plan fits only code with the same sizes, so a small
// team and a large one share it, and make THREADS a variable.
#ifndef SEATS
#define SEATS THREADS
#endif
// Twice, so that a thread also meets what its own last round left behind.
#ifndef ROUNDS
#define ROUNDS 2
#endif

#define LOAD(p) atomic_load_explicit(p, memory_order_relaxed)
#define STORE(p, v) atomic_store_explicit(p, v, memory_order_relaxed)
#define SWAP(p, v) atomic_exchange_explicit(p, v, memory_order_relaxed)
#define ADD(p, v) atomic_fetch_add_explicit(p, v, memory_order_relaxed)
#define CAS(p, old, v)                                                         \
  atomic_compare_exchange_strong_explicit(p, old, v, memory_order_relaxed,     \
                                          memory_order_relaxed)

static void work(int me);

static void *member(void *me) {
  work((long)me);
  return NULL;
}

static void run_team(void) {
  pthread_t team[SEATS];
  for (long i = 0; i < THREADS; i++)
    pthread_create(&team[i], NULL, member, (void *)i);
  for (int i = 0; i < THREADS; i++)
    pthread_join(team[i], NULL);
}

#endif
