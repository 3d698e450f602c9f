// Double-checked locking with relaxed atomics. Three threads ask for the one
// instance: it must be built once, and each must see it complete.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define RELAXED memory_order_relaxed

struct settings {
  int width, height;
};

struct settings *_Atomic instance;
pthread_mutex_t building = PTHREAD_MUTEX_INITIALIZER;
int built;

struct settings *settings(void) {
  struct settings *found = atomic_load_explicit(&instance, RELAXED);
  if (found)
    return found;
  pthread_mutex_lock(&building);
  found = atomic_load_explicit(&instance, RELAXED);
  if (!found) {
    found = malloc(sizeof *found);
    found->width = 80;
    found->height = 24;
    built++;
    atomic_store_explicit(&instance, found, RELAXED);
  }
  pthread_mutex_unlock(&building);
  return found;
}

void *user(void *unused) {
  struct settings *mine = settings();
  assert(mine->width == 80 && mine->height == 24);
  return NULL;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; i++)
    pthread_create(&threads[i], NULL, user, NULL);
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], NULL);
  assert(built == 1);
  free(settings());
  return 0;
}
