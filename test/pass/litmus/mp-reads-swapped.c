// Message passing with its reads swapped, which fails under SC too.
//
// RUN: not %fenced_cc -O0 -c %s -o %t.o 2>&1 | FileCheck %s
// RUN: not %fenced_cc -O2 -g -DSHARED=volatile -c %s -o %t.o 2>&1 | FileCheck %s
// RUN: not test -e %t.o
//
// CHECK: error: {{.*}}sisd-fence: unfixable: {{.*}}SC
// CHECK: assertion failed

#include "litmus.h"

void *p0(void *unused) {
  x = 1;
  y = 1;
  return 0;
}

void *p1(void *unused) {
  r[0] = x;
  r[1] = y;
  return 0;
}

int main(void) {
  run(2, (thread *[]){p0, p1});
  assert(!(r[0] == 0 && r[1] == 1));
}
