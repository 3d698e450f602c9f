// Message passing, with the writer's fence written.
//
// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: %costs 5 %t %s

#include "litmus.h"
#include <sisd.h>

// CHECK-LABEL: define {{.*}} @p0(
// CHECK: store volatile i32 1, ptr @x,
// CHECK: fence seq_cst, !sisd.fence
// CHECK: store volatile i32 1, ptr @y,
void *p0(void *unused) {
  x = 1;
  sisd_fence();
  y = 1;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p1(
// CHECK: load volatile i32, ptr @y,
// CHECK: fence acquire, !sisd.fence
// CHECK: load volatile i32, ptr @x,
void *p1(void *unused) {
  r[0] = y;
  r[1] = x;
  return 0;
}

int main(void) {
  run(2, (thread *[]){p0, p1});
  assert(!(r[0] == 1 && r[1] == 0));
}
