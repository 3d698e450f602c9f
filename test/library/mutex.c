// RUN: %cases %t %s

#include "cases.h"

pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t other = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
pthread_spinlock_t spin;
pthread_once_t once = PTHREAD_ONCE_INIT;
int counter;

static void add(pthread_mutex_t *mutex) {
  assert(pthread_mutex_lock(mutex) == 0);
  counter++;
  assert(pthread_mutex_unlock(mutex) == 0);
}
void *add_plain(void *unused) {
  add(&plain);
  return NULL;
}
void *add_other(void *unused) {
  add(&other);
  return NULL;
}
void *add_nested(void *unused) {
  pthread_mutex_lock(&recursive);
  add(&recursive);
  counter++;
  return (void *)(long)pthread_mutex_unlock(&recursive);
}
void *add_trying(void *unused) {
  while (pthread_mutex_trylock(&plain) &&
         pthread_mutex_timedlock(&plain, &past))
    continue;
  counter++;
  return (void *)(long)pthread_mutex_unlock(&plain);
}
void *add_spinning(void *unused) {
  pthread_spin_lock(&spin);
  counter++;
  return (void *)(long)pthread_spin_unlock(&spin);
}

void set_up(void) { counter++; }
void *use_once(void *unused) {
  assert(pthread_once(&once, set_up) == 0 && counter == 1);
  return NULL;
}

void *intrude(void *unused) {
  assert(pthread_mutex_unlock(&recursive) == EPERM);
  assert(pthread_mutex_unlock(&checking) == EPERM);
  assert(pthread_mutex_trylock(&recursive) == EBUSY);
  assert(pthread_mutex_timedlock(&checking, &past) == ETIMEDOUT);
  assert(pthread_mutex_timedlock(&checking, &invalid) == EINVAL);
  assert(pthread_mutex_clocklock(&checking, CLOCK_MONOTONIC, &past) ==
         ETIMEDOUT);
  assert(pthread_mutex_clocklock(&plain, CLOCK_BOOTTIME, &past) == EINVAL);
  return NULL;
}

int main(void) {
  both(use_once, use_once);
  both(add_plain, add_trying);
  both(add_nested, add_nested);
  assert(pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE) == 0);
  both(add_spinning, add_spinning);
  assert(counter == 9);

  assert(pthread_spin_trylock(&spin) == 0 &&
         pthread_spin_trylock(&spin) == EBUSY);
  assert(pthread_spin_unlock(&spin) == 0 && pthread_spin_destroy(&spin) == 0);

  assert(pthread_mutex_timedlock(&plain, &invalid) == 0);
  assert(pthread_mutex_trylock(&plain) == EBUSY);
  assert(pthread_mutex_timedlock(&plain, &past) == ETIMEDOUT);
  assert(pthread_mutex_unlock(&plain) == 0 &&
         pthread_mutex_destroy(&plain) == 0);

  assert(pthread_mutex_unlock(&checking) == EPERM);
  assert(pthread_mutex_lock(&checking) == 0);
  assert(pthread_mutex_lock(&checking) == EDEADLK);
  assert(pthread_mutex_timedlock(&checking, &past) == EDEADLK);
  assert(pthread_mutex_trylock(&checking) == EBUSY);
  assert(pthread_mutex_lock(&recursive) == 0);
  finish(start(intrude));

  int type;
  pthread_mutexattr_t settings;
  assert(pthread_mutexattr_init(&settings) == 0);
  assert(pthread_mutexattr_gettype(&settings, &type) == 0 &&
         type == PTHREAD_MUTEX_DEFAULT);
  assert(pthread_mutexattr_settype(&settings, 4) == EINVAL);
  assert(pthread_mutexattr_settype(&settings, PTHREAD_MUTEX_RECURSIVE) == 0);
  assert(pthread_mutexattr_setpshared(&settings, PTHREAD_PROCESS_SHARED) == 0);
  assert(pthread_mutex_init(&plain, &settings) == 0);
  assert(pthread_mutexattr_destroy(&settings) == 0);
  assert(pthread_mutex_lock(&plain) == 0 && pthread_mutex_trylock(&plain) == 0);
  assert(pthread_mutex_unlock(&plain) == 0 &&
         pthread_mutex_unlock(&plain) == 0);
  assert(pthread_mutex_unlock(&plain) == EPERM);
  return 0;
}

// violated: counter == 2
void two_mutexes(void) {
  both(add_plain, add_other);
  assert(counter == 2);
}

// violated: a mutex is unlocked by a thread that does not hold it
void stray_unlock(void) { pthread_mutex_unlock(&plain); }

void *unlock_plain(void *unused) {
  pthread_mutex_unlock(&plain);
  return NULL;
}
// violated: a mutex is unlocked by a thread that does not hold it
void foreign_unlock(void) {
  pthread_mutex_lock(&plain);
  start(unlock_plain);
}

// violated: a mutex is locked again
void relock(void) {
  pthread_mutex_lock(&plain);
  pthread_mutex_lock(&plain);
}

// violated: a mutex is destroyed that is locked
void destroy_locked(void) {
  pthread_mutex_lock(&plain);
  pthread_mutex_destroy(&plain);
}

// violated: a destroyed mutex is locked
void lock_destroyed(void) {
  pthread_mutex_destroy(&plain);
  pthread_mutex_lock(&plain);
}

// violated: uninitialised
void lock_fresh(void) { pthread_mutex_lock(malloc(sizeof plain)); }

pthread_mutex_t *volatile published;
void *use_published(void *unused) {
  if (published)
    add(published);
  return NULL;
}
// violated: uninitialised
void publish_without_fence(void) {
  start(use_published);
  pthread_mutex_t *fresh = malloc(sizeof *fresh);
  pthread_mutex_init(fresh, NULL);
  published = fresh;
}

// violated: an attribute object is used that is not initialised
void blank_settings(void) {
  pthread_mutex_init(&plain, &(pthread_mutexattr_t){});
}

// unknown: 'pthread_mutexattr_setrobust' has no definition and no model
void robust(void) { pthread_mutexattr_setrobust(NULL, PTHREAD_MUTEX_ROBUST); }

// violated: a spinlock is locked that is not initialised
void blank_spinlock(void) { pthread_spin_lock(&spin); }

// violated: a spinlock is unlocked by a thread that does not hold it
void stray_spin_unlock(void) {
  pthread_spin_init(&spin, 0);
  pthread_spin_unlock(&spin);
}

// violated: a once-flag is used by its own function
void recursive_once(void) { pthread_once(&once, recursive_once); }

// violated: a mutex is initialised that is locked
void initialise_locked(void) {
  pthread_mutex_lock(&recursive), pthread_mutex_lock(&recursive);
  pthread_mutex_init(&recursive, NULL);
}

// violated: a spinlock is initialised that is locked
void initialise_spinning(void) {
  pthread_spin_init(&spin, 0), pthread_spin_lock(&spin);
  pthread_spin_init(&spin, 0);
}

// safe
void initialise_used_memory(void) {
  for (int earlier = -1; earlier < 3; earlier++) {
    union {
      int number;
      pthread_mutex_t mutex;
      pthread_rwlock_t rwlock;
      pthread_cond_t condition;
      pthread_spinlock_t spin;
    } slots[4] = {{earlier}, {earlier}, {earlier}, {earlier}};
    pthread_mutex_init(&slots[0].mutex, NULL);
    pthread_rwlock_init(&slots[1].rwlock, NULL);
    pthread_cond_init(&slots[2].condition, NULL);
    pthread_spin_init(&slots[3].spin, 0);
  }
}

// waits.c has this case for a program that destroys condition variables.
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
void *wait_once(void *unused) {
  pthread_mutex_lock(&plain);
  counter = 1;
  return (void *)(long)pthread_cond_wait(&condition, &plain);
}
// violated: or one that is being initialised
void initialise_under_waiter(void) {
  start(wait_once);
  pthread_mutex_lock(&plain);
  if (counter)
    pthread_cond_init(&condition, NULL);
}
