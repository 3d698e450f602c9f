// A proof in which no run gets to an assertion says so, and makes no plan.

// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: sisd-fence check %s -- -DOPEN=0 -DTEST='assert(x)' 2>&1 | FileCheck %s
// RUN: sisd-fence synth %s -- -DOPEN=0 -DTEST='assert(x || y)' 2>&1 | FileCheck %s
// CHECK: warning: no run gets to an assertion
// RUN: %exits 2 sisd-fence synth %s --plan-out=p.plan -- -DOPEN=0 -DTEST='assert(x)' 2>&1 \
// RUN:   | grep "no run of a harness gets to an assertion"
// RUN: not ls p.plan

// RUN: sisd-fence check %s -- -DOPEN=1 -DTEST='assert(x)' 2> said
// RUN: sisd-fence check %s -- -DOPEN=1 -DTEST='assert(x || y)' 2>> said
// RUN: sisd-fence check %s -- -DOPEN=1 -DTEST='if (!x) die()' 2>> said
// RUN: count 0 < said

#include <assert.h>

int is_open = OPEN, x = 1, y;

void die(void) { assert(y); }

int main(void) {
  for (int round = 0; round != 2; ++round) {
    while (!is_open) {
    }
    TEST;
  }
}
