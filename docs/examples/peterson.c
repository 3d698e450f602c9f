// Peterson's lock for two threads, as in the textbooks, guarding a counter.

#include <assert.h>
#include <pthread.h>

int wants[2], turn;
int counter;

void lock(int me) {
  wants[me] = 1;
  turn = 1 - me;
  while (wants[1 - me] && turn != me) {
  }
}

void unlock(int me) { wants[me] = 0; }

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
