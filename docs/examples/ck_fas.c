// Concurrency Kit's fetch-and-store lock, from libck-dev, guarding a counter.
// Compile with -DCK_USE_CC_BUILTINS=1.

#include <assert.h>
#include <ck_spinlock.h>
#include <pthread.h>

#ifndef THREADS
#define THREADS 2
#endif

ck_spinlock_fas_t lock = CK_SPINLOCK_FAS_INITIALIZER;
int counter;

void *worker(void *unused) {
  ck_spinlock_fas_lock(&lock);
  counter++;
  ck_spinlock_fas_unlock(&lock);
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
