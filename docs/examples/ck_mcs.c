// Concurrency Kit's MCS queue lock, from libck-dev, guarding a counter.
// Compile with -DCK_USE_CC_BUILTINS=1.

#include <assert.h>
#include <ck_spinlock.h>
#include <pthread.h>

#ifndef THREADS
#define THREADS 2
#endif

ck_spinlock_mcs_t queue = CK_SPINLOCK_MCS_INITIALIZER;
ck_spinlock_mcs_context_t nodes[THREADS];
int counter;

void *worker(void *node) {
  ck_spinlock_mcs_lock(&queue, node);
  counter++;
  ck_spinlock_mcs_unlock(&queue, node);
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  for (long i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, worker, &nodes[i]);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  assert(counter == THREADS);
  return 0;
}
