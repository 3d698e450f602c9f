// The optimised binary does what was proved, where the optimiser would like not
// to: a library call that races stays in its loop, and a local that another
// thread uses keeps its place.

// RUN: %fenced_cc -O2 %s -o %t && timeout 60 %t
// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - | FileCheck %s
// RUN: sisd-fence synth %s | FileCheck %s --check-prefix=RACES

// CHECK-LABEL: define {{.*}} @main(
// CHECK-NOT: llvm.lifetime
// CHECK: pthread_join
// RACES: racy: text

#include <assert.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

char text[2];

void *late(void *number) {
  usleep(20000);
  assert(*(int *)number == 1);
  text[0] = 'a';
  return 0;
}

int main(void) {
  pthread_t thread;
  {
    int number = 1;
    pthread_create(&thread, 0, late, &number);
  }
  {
    volatile int other = 2;
    while (strlen(text) == 0) {
    }
    assert(text[0] == 'a' && other == 2);
  }
  pthread_join(thread, 0);
}
