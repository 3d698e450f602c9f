// A thread reads what a call that is not instrumented has just written for it,
// although it has a stale copy, and wherever the call has got the address from.
//
// RUN: %cc -O2 -DLIBRARY -c %s -o %t.o
// RUN: %sim_cc -O2 %s %t.o -o %t
// RUN: env SISD_SIM=spontaneous=0 %t
// RUN: env SISD_SIM='spontaneous=0 line-size=16' %t

struct words {
  _Alignas(64) int far, late, updated;
  _Alignas(64) int untouched;
};
extern struct words shared;

#ifdef LIBRARY

struct words shared;

void overwrite(void (*callback)(void)) {
  shared.far = 2;
  callback();
  shared.late = shared.updated = 2;
}

#else

#include <assert.h>
#include <pthread.h>
#include <sisd.h>
#include <unistd.h>

void overwrite(void (*callback)(void));

_Alignas(64) int done;

static void *write_first(void *unused) {
  shared.far = shared.late = shared.untouched = 1;
  sisd_ssfence();
  __atomic_fetch_add(&shared.updated, 1, __ATOMIC_RELAXED);
  __atomic_fetch_add(&done, 1, __ATOMIC_RELAXED);
  return NULL;
}

static void look(void) {
  usleep(1);
  assert(shared.far == 2);
}

int main(void) {
  assert(shared.far + shared.untouched == 0);
  pthread_t thread;
  pthread_create(&thread, NULL, write_first, NULL);
  while (!__atomic_fetch_or(&done, 0, __ATOMIC_RELAXED)) {
  }
  overwrite(look);
  assert(shared.late == 2 && shared.updated == 2);
  // The call was no fence.
  assert(shared.untouched == 0);
  pthread_join(thread, NULL);
}

#endif
