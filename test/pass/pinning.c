// A safe program is pinned too, and only where it races.

// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: %fenced_cc -O2 %s -o %t && timeout 60 %t
// RUN: %costs 0 %t %s

#include <assert.h>
#include <pthread.h>

static int data, done;
int own, copy;

// The proof needs the read to stay before the write of `done`.
// CHECK-LABEL: define {{.*}} @reader(
// CHECK:      load i32, ptr @data
// CHECK:      asm sideeffect "", "~{memory}"
// CHECK-NEXT: store volatile i32 1, ptr @done
// CHECK-NEXT: asm sideeffect "", "~{memory}"
// The loop over a variable that no other thread uses is still folded.
// CHECK-NOT:  volatile
// CHECK:      add {{.*}}i32 %{{.*}}, 3
// CHECK-NOT:  volatile
void *reader(void *unused) {
  int seen = data;
  done = 1;
  copy = seen;
  for (int i = 0; i < 3; i++)
    own++;
  return 0;
}

// Unpinned, this loop would be removed or never end.
// CHECK-LABEL: define {{.*}} @main(
// CHECK: load volatile i32, ptr @done
// CHECK: store i32 7, ptr @data
int main(void) {
  pthread_t thread;
  data = 5;
  pthread_create(&thread, 0, reader, 0);
  while (!done) {
  }
  data = 7;
  pthread_join(thread, 0);
  assert(copy == 5 && data == 7);
}
