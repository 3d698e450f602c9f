// Independent reads of independent writes.
//
// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: %costs 10 %t %s

#include "litmus.h"

// CHECK-LABEL: define {{.*}} @p0(
// CHECK: store volatile i32 1, ptr @x,
void *p0(void *unused) {
  x = 1;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p1(
// CHECK: load volatile i32, ptr @x,
// CHECK: fence acquire, !sisd.fence
// CHECK: load volatile i32, ptr @y,
void *p1(void *unused) {
  r[0] = x;
  r[1] = y;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p2(
// CHECK: store volatile i32 1, ptr @y,
void *p2(void *unused) {
  y = 1;
  return 0;
}

// CHECK-LABEL: define {{.*}} @p3(
// CHECK: load volatile i32, ptr @y,
// CHECK: fence acquire, !sisd.fence
// CHECK: load volatile i32, ptr @x,
void *p3(void *unused) {
  r[2] = y;
  r[3] = x;
  return 0;
}

int main(void) {
  run(4, (thread *[]){p0, p1, p2, p3});
  assert(!(r[0] == 1 && r[1] == 0 && r[2] == 1 && r[3] == 0));
}
