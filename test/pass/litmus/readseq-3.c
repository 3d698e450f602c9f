// Each thread reads all three writes of the other.
//
// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: %costs 2 %t %s

#include "litmus.h"

// CHECK-LABEL: define {{.*}} @p0(
// CHECK: store volatile i32 1, ptr @x,
// CHECK: store volatile i32 2, ptr @x,
// CHECK: store atomic volatile i32 3, ptr @x seq_cst,{{.*}} !sisd.fence
// CHECK: load volatile i32, ptr @y,
// CHECK: load volatile i32, ptr @y,
// CHECK: load volatile i32, ptr @y,
void *p0(void *unused) {
  x = 1;
  x = 2;
  x = 3;
  r[0] = y;
  r[1] = y;
  r[2] = y;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p1(
// CHECK: store volatile i32 1, ptr @y,
// CHECK: store volatile i32 2, ptr @y,
// CHECK: store atomic volatile i32 3, ptr @y seq_cst,{{.*}} !sisd.fence
// CHECK: load volatile i32, ptr @x,
// CHECK: load volatile i32, ptr @x,
// CHECK: load volatile i32, ptr @x,
void *p1(void *unused) {
  y = 1;
  y = 2;
  y = 3;
  r[3] = x;
  r[4] = x;
  r[5] = x;
  return 0;
}

int main(void) {
  run(2, (thread *[]){p0, p1});
  assert(!(r[0] == 1 && r[1] == 2 && r[2] == 3 && r[3] == 1 && r[4] == 2 &&
           r[5] == 3));
}
