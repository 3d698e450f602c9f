// The library gets from a callback only the result that its type gives.

// RUN: sisd-fence check %s -- -w
// RUN: %exits 3 sisd-fence check %s --entry=sorts -- -w \
// RUN:   | FileCheck %s --check-prefix=SORTS
// SORTS: 'after' is called with another type
// RUN: for entry in joinsInt joinsDouble; do \
// RUN:   %exits 1 sisd-fence check %s --entry=$entry -- -w \
// RUN:     | FileCheck %s --check-prefix=JOINS || exit; \
// RUN: done
// JOINS: uninitialised

#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

static int givesInt(void *unused) { return 1; }
static double givesDouble(void *unused) { return 0; }
static void *givesPointer(void *pointer) { return pointer; }

static void *resultOf(void *start) {
  pthread_t thread;
  void *result;
  pthread_create(&thread, 0, start, start);
  pthread_join(thread, &result);
  return result;
}

int main(void) {
  resultOf(givesDouble);
  assert((int)(intptr_t)resultOf(givesInt) == 1);
  assert(resultOf(givesPointer) == givesPointer);
}

void joinsInt(void) { assert(resultOf(givesInt) == (void *)1); }
void joinsDouble(void) { assert(!resultOf(givesDouble)); }

static _Bool after(const int *a, const int *b) { return *a > *b; }

void sorts(void) {
  int numbers[] = {1000, 2000};
  qsort(numbers, 2, sizeof *numbers, (void *)after);
}
