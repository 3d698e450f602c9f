// The optimiser must not take the side of `__builtin_constant_p` that the proof
// did not.

// RUN: %fenced_cc -O2 -S -emit-llvm %s -o - | FileCheck %s
// CHECK-NOT: store {{.*}} @unproved
// CHECK: store {{.*}} @proved
// CHECK-NOT: store {{.*}} @unproved

#include <assert.h>

int proved, unproved;

static inline void set(int value) {
  if (__builtin_constant_p(value))
    unproved = value;
  else
    proved = value;
}

int main(void) {
  set(1);
  assert(proved == 1);
}
