// A long stretch of one thread is cut, but not the write that a read missed.

// RUN: %exits 1 sisd-fence check %s | FileCheck %s
// CHECK:      write table[0] = 1
// CHECK:      ... {{[0-9]+}} more steps
// CHECK-NOT:  table[20]
// CHECK:      write table[50] = 1
// CHECK:      ... {{[0-9]+}} more steps
// CHECK:      read table[50] = 0 {{.*}}stale

// RUN: %exits 1 sisd-fence check %s --cache-steps | grep -c 'write table' \
// RUN:   | grep -x 100

#include <assert.h>
#include <pthread.h>

int table[100], ready;

void *fill(void *unused) {
  for (int i = 0; i < 100; i++)
    table[i] = 1;
  ready = 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, fill, 0);
  if (ready)
    assert(table[50]);
}
