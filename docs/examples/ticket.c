// A ticket lock with relaxed atomics, guarding a counter.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef THREADS
#define THREADS 2
#endif

atomic_uint next, serving;
int counter;

unsigned lock(void) {
  unsigned ticket = atomic_fetch_add_explicit(&next, 1, memory_order_relaxed);
  while (atomic_load_explicit(&serving, memory_order_relaxed) != ticket) {
  }
  return ticket;
}

void unlock(unsigned ticket) {
  atomic_store_explicit(&serving, ticket + 1, memory_order_relaxed);
}

void *worker(void *unused) {
  unsigned ticket = lock();
  counter++;
  unlock(ticket);
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  for (long i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, NULL);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  assert(counter == THREADS);
  return 0;
}
