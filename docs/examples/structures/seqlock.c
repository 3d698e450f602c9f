// A sequence lock with relaxed atomics. Two writers each move a point along the
// diagonal, and a reader must never see it anywhere else.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#define RELAXED memory_order_relaxed

atomic_uint sequence; // odd while a writer is at work
atomic_int x, y;

void *advance(void *unused) {
  unsigned even;
  do
    even = atomic_load_explicit(&sequence, RELAXED) & ~1u;
  while (!atomic_compare_exchange_weak_explicit(&sequence, &even, even + 1,
                                                RELAXED, RELAXED));
  atomic_store_explicit(&x, atomic_load_explicit(&x, RELAXED) + 1, RELAXED);
  atomic_store_explicit(&y, atomic_load_explicit(&y, RELAXED) + 1, RELAXED);
  atomic_store_explicit(&sequence, even + 2, RELAXED);
  return NULL;
}

struct point {
  int x, y;
};

struct point look(void) {
  for (;;) {
    unsigned before = atomic_load_explicit(&sequence, RELAXED);
    struct point seen;
    seen.x = atomic_load_explicit(&x, RELAXED);
    seen.y = atomic_load_explicit(&y, RELAXED);
    if (before % 2 == 0 && before == atomic_load_explicit(&sequence, RELAXED))
      return seen;
  }
}

int main(void) {
  pthread_t writers[2];
  for (int i = 0; i < 2; i++)
    pthread_create(&writers[i], NULL, advance, NULL);
  struct point seen = look();
  assert(seen.x == seen.y);
  for (int i = 0; i < 2; i++)
    pthread_join(writers[i], NULL);
  seen = look();
  assert(seen.x == 2 && seen.y == 2);
  return 0;
}
