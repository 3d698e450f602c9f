// Threads, locks, waits and system calls.

#include "scenario.h"

#include <limits.h>
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

static const struct timespec times[] = {{0, 0}, {0, -1}, {-1, 0}, {0, 1 << 30}};
static const struct timespec *const past = times;

#define EACH_TIME(time)                                                        \
  for (const struct timespec *time = times; time != times + 4; ++time)
#define EACH_CLOCK(clock)                                                      \
  for (clockid_t clock = CLOCK_REALTIME; clock <= CLOCK_PROCESS_CPUTIME_ID;    \
       ++clock)

static long in_thread(void *(*run)(void *), void *argument) {
  pthread_t thread;
  void *result;
  SEE(pthread_create(&thread, NULL, run, argument));
  SEE(pthread_equal(thread, pthread_self()));
  SEE(pthread_join(thread, &result));
  return (long)result;
}

// Tries each value from -1 to `last`.
#define SETTING(type, name, last)                                              \
  {                                                                            \
    type##_t settings;                                                         \
    SEE(type##_init(&settings));                                               \
    for (int value = -1, got; value <= last; ++value) {                        \
      SEE(type##_set##name(&settings, value));                                 \
      SEE(type##_get##name(&settings, &got)), SEE(got);                        \
    }                                                                          \
    SEE(type##_destroy(&settings));                                            \
  }

SCENARIO(attributes) {
  SETTING(pthread_attr, detachstate, 2);
  SETTING(pthread_barrierattr, pshared, 2);
  SETTING(pthread_condattr, pshared, 2);
  SETTING(pthread_condattr, clock, 8);
  SETTING(pthread_mutexattr, pshared, 2);
  SETTING(pthread_mutexattr, type, 4);
  SETTING(pthread_rwlockattr, pshared, 2);
  SETTING(pthread_rwlockattr, kind_np, 3);
  pthread_attr_t settings;
  pthread_attr_init(&settings);
  for (size_t size = 1 << 13; size < 1 << 19; size *= 2) {
    SEE(pthread_attr_setstacksize(&settings, size - 1));
    SEE(pthread_attr_setstacksize(&settings, size));
  }
  SEE(pthread_attr_setguardsize(&settings, 0));
  for (int scope = -1; scope < 3; ++scope)
    SEE(pthread_attr_setscope(&settings, scope));
}

static int calls;
static void count(void) { ++calls; }
static void clean(void *unused) { ++calls; }
static void *exits(void *result) {
  pthread_cleanup_push(clean, NULL);
  pthread_cleanup_pop(1);
  pthread_exit(result);
}
static void *posts(void *semaphore) {
  return (void *)(long)sem_post(semaphore);
}

SCENARIO(threads) {
  SEE(in_thread(exits, (void *)7)), SEE(calls);
  SEE(pthread_join(pthread_self(), NULL));
  SEE(pthread_setname_np(pthread_self(), "fifteen letters"));
  SEE(pthread_setname_np(pthread_self(), "sixteen  letters"));
  for (int value = 2, old = 9; value >= -1; --value) {
    SEE(pthread_setcancelstate(value, &old)), SEE(old);
    SEE(pthread_setcanceltype(value, &old)), SEE(old);
  }
  pthread_testcancel();
  static sem_t done;
  pthread_t thread;
  sem_init(&done, 0, 0);
  pthread_create(&thread, NULL, posts, &done);
  SEE(pthread_detach(thread)), SEE(sem_wait(&done));
}

UNSPECIFIED(id, pthread_self())
UNSPECIFIED(affinity, pthread_setaffinity_np(pthread_self(), sizeof(cpu_set_t),
                                             &(cpu_set_t){{0}}))

static pthread_key_t keys[3];
static long destroyed;
static void destroy(void *value) {
  destroyed = 10 * destroyed + (long)value;
  if (value == (void *)2)
    pthread_setspecific(keys[1], value);
}
static void *sets_keys(void *unused) {
  for (long index = 0; index < 3; ++index)
    pthread_setspecific(keys[index], (void *)(index + 1));
  return NULL;
}

SCENARIO(keys) {
  for (int index = 0; index < 3; ++index)
    SEE(pthread_key_create(&keys[index], destroy)), SEE(keys[index]);
  SEE(pthread_setspecific(keys[0], (void *)5));
  SEE(pthread_getspecific(keys[0])), SEE(pthread_getspecific(keys[1]));
  SEE(pthread_key_delete(keys[0]));
  SEE(pthread_key_create(&keys[0], destroy)), SEE(keys[0]);
  SEE(pthread_getspecific(keys[0]));
  in_thread(sets_keys, NULL);
  SEE(destroyed);
}

static void *intrudes(void *mutex) {
  long errors = pthread_mutex_trylock(mutex);
  EACH_TIME(time) {
    errors = 256 * errors + pthread_mutex_timedlock(mutex, time);
  }
  return (void *)errors;
}

SCENARIO(mutexes) {
  pthread_mutex_t mutexes[] = {PTHREAD_MUTEX_INITIALIZER,
                               PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,
                               PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP,
                               PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP};
  for (int type = 0; type < 4; ++type) {
    pthread_mutex_t *mutex = &mutexes[type];
    SEE(pthread_mutex_lock(mutex)), SEE(in_thread(intrudes, mutex));
    int error = pthread_mutex_trylock(mutex);
    SEE(error), SEE(error || pthread_mutex_unlock(mutex));
    EACH_CLOCK(clock) {
      SEE(error = pthread_mutex_clocklock(mutex, clock, past));
      SEE(error || pthread_mutex_unlock(mutex));
    }
    SEE(pthread_mutex_unlock(mutex));
    if (type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK)
      SEE(pthread_mutex_unlock(mutex));
    SEE(pthread_mutex_destroy(mutex)), SEE(pthread_mutex_init(mutex, NULL));
    SEE(pthread_mutex_timedlock(mutex, &times[1]));
  }

  pthread_spinlock_t spin;
  SEE(pthread_spin_init(&spin, 0)), SEE(pthread_spin_lock(&spin));
  SEE(pthread_spin_trylock(&spin)), SEE(pthread_spin_unlock(&spin));
  SEE(pthread_spin_destroy(&spin));
  pthread_once_t once = PTHREAD_ONCE_INIT;
  SEE(pthread_once(&once, count)), SEE(pthread_once(&once, count)), SEE(calls);
}

// With its result, and an unlock if it succeeds.
#define ATTEMPT(call) (SEE(error = call), error || pthread_rwlock_unlock(lock))

static void attempt_all(pthread_rwlock_t *lock) {
  int error;
  ATTEMPT(pthread_rwlock_tryrdlock(lock));
  ATTEMPT(pthread_rwlock_trywrlock(lock));
  EACH_TIME(time) {
    ATTEMPT(pthread_rwlock_timedrdlock(lock, time));
    ATTEMPT(pthread_rwlock_timedwrlock(lock, time));
  }
  EACH_CLOCK(clock) {
    ATTEMPT(pthread_rwlock_clockrdlock(lock, clock, past));
    ATTEMPT(pthread_rwlock_clockwrlock(lock, clock, past));
  }
}

SCENARIO(rwlocks) {
  pthread_rwlock_t locks[] = {
      PTHREAD_RWLOCK_INITIALIZER,
      PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP};
  for (pthread_rwlock_t *lock = locks; lock != locks + 2; ++lock) {
    attempt_all(lock);
    SEE(pthread_rwlock_rdlock(lock)), attempt_all(lock);
    SEE(pthread_rwlock_unlock(lock));
    SEE(pthread_rwlock_wrlock(lock)), attempt_all(lock);
    SEE(pthread_rwlock_rdlock(lock)), SEE(pthread_rwlock_wrlock(lock));
    SEE(pthread_rwlock_unlock(lock)), SEE(pthread_rwlock_destroy(lock));
    SEE(pthread_rwlock_init(lock, NULL));
  }
}

SCENARIO(waits) {
  pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
  pthread_cond_t condition;
  SEE(pthread_cond_init(&condition, NULL));
  SEE(pthread_cond_wait(&condition, &mutex));
  pthread_mutex_lock(&mutex);
  EACH_TIME(time) { SEE(pthread_cond_timedwait(&condition, &mutex, time)); }
  EACH_CLOCK(clock) {
    SEE(pthread_cond_clockwait(&condition, &mutex, clock, past));
  }
  SEE(pthread_cond_signal(&condition)), SEE(pthread_cond_broadcast(&condition));
  SEE(pthread_cond_destroy(&condition));

  static const unsigned starts[] = {0, 3, SEM_VALUE_MAX};
  sem_t semaphore;
  TRY(sem_init(&semaphore, 0, SEM_VALUE_MAX + 1U));
  for (int index = 0, value; index < 3; ++index) {
    TRY(sem_init(&semaphore, index, starts[index]));
    TRY(sem_post(&semaphore));
    TRY(sem_wait(&semaphore));
    TRY(sem_trywait(&semaphore));
    EACH_TIME(time) { TRY(sem_timedwait(&semaphore, time)); }
    EACH_CLOCK(clock) { TRY(sem_clockwait(&semaphore, clock, past)); }
    SEE(sem_getvalue(&semaphore, &value)), SEE(value);
    TRY(sem_destroy(&semaphore));
  }

  pthread_barrier_t barrier;
  SEE(pthread_barrier_init(&barrier, NULL, 0));
  SEE(pthread_barrier_init(&barrier, NULL, INT_MAX));
  SEE(pthread_barrier_init(&barrier, NULL, 1));
  SEE(pthread_barrier_wait(&barrier)), SEE(pthread_barrier_destroy(&barrier));
}

static int word;

SCENARIO(system) {
  TRY(sched_yield());
  TRY(syscall(SYS_sched_yield));
  TRY(sleep(0));
  TRY(usleep(1));
  TRY(poll(NULL, 0, 0));
  EACH_TIME(time) {
    TRY(nanosleep(time, NULL));
    TRY(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, time, NULL));
    SEE(thrd_sleep(time, NULL));
    TRY(syscall(SYS_futex, &word, FUTEX_WAIT, 0, time));
    TRY(syscall(SYS_futex, &word, FUTEX_WAIT_BITSET_PRIVATE, 1, time, 0, -1));
  }
  TRY(syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 1, 0, 0, 0));
  TRY(syscall(SYS_futex, &word, FUTEX_WAKE_BITSET, 1, 0, 0, 0));
  TRY(syscall(SYS_futex, (char *)&word + 1, FUTEX_WAKE, 1));
}

UNSPECIFIED(woken, syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1))

static mtx_t mutex;
static cnd_t changed;
static int is_ready;
static int announces(void *unused) {
  mtx_lock(&mutex);
  is_ready = 1;
  cnd_broadcast(&changed);
  mtx_unlock(&mutex);
  thrd_exit(-3);
}
static int returns(void *unused) { return INT_MIN; }

SCENARIO(c11) {
  for (int type = 0; type < 4; ++type) {
    SEE(mtx_init(&mutex, type)), SEE(mtx_lock(&mutex));
    int status = mtx_trylock(&mutex);
    SEE(status), SEE(status || mtx_unlock(&mutex));
    EACH_TIME(time) {
      SEE(status = mtx_timedlock(&mutex, time));
      SEE(status || mtx_unlock(&mutex));
    }
    SEE(mtx_unlock(&mutex)), mtx_destroy(&mutex);
  }
  thrd_t thread;
  int result;
  mtx_init(&mutex, mtx_plain), mtx_lock(&mutex), SEE(cnd_init(&changed));
  EACH_TIME(time) { SEE(cnd_timedwait(&changed, &mutex, time)); }
  SEE(thrd_create(&thread, announces, NULL));
  while (!is_ready)
    SEE(cnd_wait(&changed, &mutex));
  SEE(thrd_equal(thread, thrd_current())), SEE(thrd_join(thread, &result));
  SEE(result), SEE(cnd_signal(&changed)), cnd_destroy(&changed);
  SEE(thrd_join(thrd_current(), NULL)), thrd_yield();
  thrd_create(&thread, returns, NULL);
  SEE(thrd_detach(thread));

  tss_t key;
  once_flag once = ONCE_FLAG_INIT;
  SEE(tss_create(&key, NULL)), SEE(key), SEE(tss_set(key, (void *)4));
  SEE(tss_get(key)), tss_delete(key);
  call_once(&once, count), call_once(&once, count), SEE(calls);
}
