// Message passing through a third thread.
//
// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: %costs 6 %t %s

#include "litmus.h"

// CHECK-LABEL: define {{.*}} @p0(
// CHECK: store atomic volatile i32 1, ptr @x seq_cst,{{.*}} !sisd.fence
// CHECK: store volatile i32 1, ptr @y,
void *p0(void *unused) {
  x = 1;
  y = 1;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p1(
// CHECK: load volatile i32, ptr @y,
// CHECK: store volatile i32 1, ptr @z,
void *p1(void *unused) {
  r[0] = y;
  z = 1;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p2(
// CHECK: load volatile i32, ptr @z,
// CHECK: fence acquire, !sisd.fence
// CHECK: load volatile i32, ptr @x,
void *p2(void *unused) {
  r[1] = z;
  r[2] = x;
  return 0;
}

int main(void) {
  run(3, (thread *[]){p0, p1, p2});
  assert(!(r[0] == 1 && r[1] == 1 && r[2] == 0));
}
