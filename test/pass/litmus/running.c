// The paper's running example, with its first property.
//
// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: %costs 6 %t %s

#include "litmus.h"

// CHECK-LABEL: define {{.*}} @p0(
// CHECK: store atomic volatile i32 1, ptr @x seq_cst,{{.*}} !sisd.fence
// CHECK: store volatile i32 1, ptr @y,
// CHECK: load volatile i32, ptr @z,
void *p0(void *unused) {
  x = 1;
  y = 1;
  r[0] = z;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p1(
// CHECK: store volatile i32 1, ptr @z,
// CHECK: load volatile i32, ptr @x,
// CHECK: load volatile i32, ptr @y,
// CHECK: fence acquire, !sisd.fence
// CHECK: load volatile i32, ptr @x,
void *p1(void *unused) {
  z = 1;
  r[1] = x;
  r[2] = y;
  r[3] = x;
  return 0;
}

int main(void) {
  run(2, (thread *[]){p0, p1});
  assert(!(r[2] == 1 && r[3] == 0));
}
