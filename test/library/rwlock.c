// RUN: %cases %t %s

#include "cases.h"

pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
int low, high;

void *writer(void *unused) {
  assert(pthread_rwlock_wrlock(&lock) == 0);
  low++, high++;
  assert(pthread_rwlock_unlock(&lock) == 0);
  return NULL;
}
void *reader(void *unused) {
  assert(pthread_rwlock_rdlock(&lock) == 0 && low == high);
  assert(pthread_rwlock_unlock(&lock) == 0);
  return NULL;
}
void *beside_writer(void *unused) {
  assert(pthread_rwlock_tryrdlock(&lock) == EBUSY);
  assert(pthread_rwlock_timedrdlock(&lock, &past) == ETIMEDOUT);
  assert(pthread_rwlock_clockwrlock(&lock, CLOCK_MONOTONIC, &past) ==
         ETIMEDOUT);
  return NULL;
}

int main(void) {
  pthread_t third = start(reader);
  both(writer, writer);
  finish(third);
  assert(high == 2);

  assert(pthread_rwlock_rdlock(&lock) == 0 &&
         pthread_rwlock_tryrdlock(&lock) == 0);
  finish(start(reader));
  assert(pthread_rwlock_unlock(&lock) == 0 &&
         pthread_rwlock_trywrlock(&lock) == EBUSY);
  assert(pthread_rwlock_timedwrlock(&lock, &past) == ETIMEDOUT);
  assert(pthread_rwlock_unlock(&lock) == 0);

  assert(pthread_rwlock_clockrdlock(&lock, CLOCK_REALTIME, &invalid) == EINVAL);
  assert(pthread_rwlock_trywrlock(&lock) == 0);
  assert(pthread_rwlock_rdlock(&lock) == EDEADLK &&
         pthread_rwlock_wrlock(&lock) == EDEADLK);
  assert(pthread_rwlock_tryrdlock(&lock) == EBUSY);
  finish(start(beside_writer));
  assert(pthread_rwlock_unlock(&lock) == 0 &&
         pthread_rwlock_destroy(&lock) == 0);
  assert(pthread_rwlock_init(&lock, NULL) == 0);
  reader(NULL);
  return 0;
}

void *writing_reader(void *unused) {
  pthread_rwlock_rdlock(&lock);
  low++, high++;
  pthread_rwlock_unlock(&lock);
  return NULL;
}
// violated: low == high
void write_under_read_lock(void) { both(writing_reader, reader); }

void *unlock(void *unused) {
  pthread_rwlock_unlock(&lock);
  return NULL;
}
// violated: an rwlock is unlocked by a thread that does not hold it
void foreign_unlock(void) {
  pthread_rwlock_rdlock(&lock);
  start(unlock);
}

// violated: an rwlock is locked for writing by one of its readers
void upgrade(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_wrlock(&lock);
}

// violated: an rwlock is destroyed that is locked
void destroy_locked(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_destroy(&lock);
}

// violated: pthread_rwlock_tryrdlock(&fair) == 0
void writer_has_priority(void) {
  pthread_rwlock_t fair = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
  pthread_rwlock_rdlock(&fair);
  assert(pthread_rwlock_tryrdlock(&fair) == 0);
}

// violated: an rwlock is initialised that is locked
void initialise_under_reader(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_init(&lock, NULL);
}

// violated: an rwlock is initialised that is locked
void initialise_under_writer(void) {
  pthread_rwlock_wrlock(&lock);
  pthread_rwlock_init(&lock, NULL);
}
