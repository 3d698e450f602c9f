// An object must have room for its whole type.

// RUN: %cases %t %s

#include "cases.h"
#include <semaphore.h>

#define SHORT(type) calloc(1, sizeof(type) - 1)

int main(void) {
  struct {
    long first;
    pthread_cond_t last;
  } *fits = malloc(sizeof *fits);
  assert(pthread_cond_init(&fits->last, NULL) == 0);
  assert(pthread_mutex_init(malloc(sizeof(pthread_mutex_t)), NULL) == 0);
  return 0;
}

// violated: too small for a pthread_mutex_t
void mutex(void) { pthread_mutex_init(SHORT(pthread_mutex_t), NULL); }

// violated: too small for a pthread_mutex_t
void zeroed_mutex(void) { pthread_mutex_lock(SHORT(pthread_mutex_t)); }

// violated: too small for a pthread_cond_t
void condition(void) { pthread_cond_init(SHORT(pthread_cond_t), NULL); }

// violated: too small for a pthread_cond_t
void inside(void) {
  pthread_cond_init(malloc(sizeof(pthread_cond_t)) + 8, NULL);
}

// violated: too small for a pthread_rwlock_t
void rwlock(void) { pthread_rwlock_init(SHORT(pthread_rwlock_t), NULL); }

// violated: too small for a pthread_barrier_t
void barrier(void) { pthread_barrier_init(SHORT(pthread_barrier_t), NULL, 1); }

// violated: too small for a sem_t
void semaphore(void) { sem_init(SHORT(sem_t), 0, 0); }

// violated: too small for a pthread_attr_t
void attributes(void) { pthread_attr_init(SHORT(pthread_attr_t)); }
