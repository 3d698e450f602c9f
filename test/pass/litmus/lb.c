// Load buffering, which SiSd does not have.
//
// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: %costs 0 %t %s

#include "litmus.h"

// CHECK-LABEL: define {{.*}} @p0(
// CHECK: load volatile i32, ptr @x,
// CHECK: store volatile i32 1, ptr @y,
void *p0(void *unused) {
  r[0] = x;
  y = 1;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p1(
// CHECK: load volatile i32, ptr @y,
// CHECK: store volatile i32 1, ptr @x,
void *p1(void *unused) {
  r[1] = y;
  x = 1;
  return 0;
}

int main(void) {
  run(2, (thread *[]){p0, p1});
  assert(!(r[0] == 1 && r[1] == 1));
}
