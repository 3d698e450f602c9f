// Dekker's lock for two threads, guarding a counter.

#include <assert.h>
#include <pthread.h>

int wants[2], turn;
int counter;

void lock(int me) {
  wants[me] = 1;
  while (wants[1 - me]) {
    if (turn != me) {
      wants[me] = 0;
      while (turn != me) {
      }
      wants[me] = 1;
    }
  }
}

void unlock(int me) {
  turn = 1 - me;
  wants[me] = 0;
}

void *worker(void *id) {
  int me = (long)id;
  lock(me);
  counter++;
  unlock(me);
  return NULL;
}

int main(void) {
  pthread_t threads[2];
  for (long i = 0; i < 2; i++)
    pthread_create(&threads[i], NULL, worker, (void *)i);
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], NULL);
  assert(counter == 2);
  return 0;
}
