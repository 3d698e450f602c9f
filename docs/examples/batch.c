// A producer fills a batch and raises a flag. Counting places in the source,
// the cheapest cure is a syncwr in its loop; counting cycles, an ssfence after
// it.

#include <assert.h>
#include <pthread.h>

enum { ITEMS = 32 };

int batch[ITEMS];
volatile int ready;

void *produce(void *unused) {
  for (int i = 0; i < ITEMS; i++)
    batch[i] = i + 1;
  ready = 1;
  return NULL;
}

int main(void) {
  pthread_t producer;
  pthread_create(&producer, NULL, produce, NULL);
  while (!ready) {
  }
  for (int i = 0; i < ITEMS; i++)
    assert(batch[i] == i + 1);
  pthread_join(producer, NULL);
  return 0;
}
