// Each thread reads all four writes of the other: TSO can, SiSd cannot.
//
// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: %costs 0 %t %s

#include "litmus.h"

// CHECK-LABEL: define {{.*}} @p0(
// CHECK: store volatile i32 1, ptr @x,
// CHECK: store volatile i32 2, ptr @x,
// CHECK: store volatile i32 3, ptr @x,
// CHECK: store volatile i32 4, ptr @x,
// CHECK: load volatile i32, ptr @y,
// CHECK: load volatile i32, ptr @y,
// CHECK: load volatile i32, ptr @y,
// CHECK: load volatile i32, ptr @y,
void *p0(void *unused) {
  x = 1;
  x = 2;
  x = 3;
  x = 4;
  r[0] = y;
  r[1] = y;
  r[2] = y;
  r[3] = y;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p1(
// CHECK: store volatile i32 1, ptr @y,
// CHECK: store volatile i32 2, ptr @y,
// CHECK: store volatile i32 3, ptr @y,
// CHECK: store volatile i32 4, ptr @y,
// CHECK: load volatile i32, ptr @x,
// CHECK: load volatile i32, ptr @x,
// CHECK: load volatile i32, ptr @x,
// CHECK: load volatile i32, ptr @x,
void *p1(void *unused) {
  y = 1;
  y = 2;
  y = 3;
  y = 4;
  r[4] = x;
  r[5] = x;
  r[6] = x;
  r[7] = x;
  return 0;
}

int main(void) {
  run(2, (thread *[]){p0, p1});
  assert(!(r[0] == 1 && r[1] == 2 && r[2] == 3 && r[3] == 4 && r[4] == 1 &&
           r[5] == 2 && r[6] == 3 && r[7] == 4));
}
