// Two threads try the lock until they get it, and no increment is lost.
#include "lock.h"

#include <assert.h>
#include <pthread.h>

static struct lock guard;
static int count;

static void *increment(void *unused) {
  while (!lock_try(&guard)) {
  }
  ++count;
  lock_release(&guard);
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, NULL, increment, NULL);
  increment(NULL);
  pthread_join(other, NULL);
  assert(count == 2);
}
