// Two threads each add up half of a table. There are no races, and only one
// interleaving that matters, but many words.

#include <assert.h>
#include <pthread.h>

#ifndef SIZE
#define SIZE 20000
#endif

int table[SIZE];
long sums[2];

void *add_half(void *half) {
  long sum = 0;
  for (long i = (long)half * SIZE / 2; i < ((long)half + 1) * SIZE / 2; i++)
    sum += table[i];
  sums[(long)half] = sum;
  return NULL;
}

int main(void) {
  for (int i = 0; i < SIZE; i++)
    table[i] = 1;
  pthread_t threads[2];
  for (long i = 0; i < 2; i++)
    pthread_create(&threads[i], NULL, add_half, (void *)i);
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], NULL);
  assert(sums[0] + sums[1] == SIZE);
  return 0;
}
