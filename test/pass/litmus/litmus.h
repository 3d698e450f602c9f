// What the litmus programs share. Each thread leaves what it read in `r`.

#include <assert.h>
#include <pthread.h>

#ifndef SHARED
#define SHARED
#endif

SHARED int x, y, z;
int r[8];

typedef void *thread(void *);

static void run(int count, thread *const bodies[]) {
  pthread_t threads[4];
  for (int i = 0; i < count; i++)
    pthread_create(&threads[i], 0, bodies[i], 0);
  for (int i = 0; i < count; i++)
    pthread_join(threads[i], 0);
}
