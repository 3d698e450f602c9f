// Which places a fence is offered at, at each optimisation level.

// DEFINE: %{sites} = sed -n '/^sites/,/^$/p' | FileCheck %s
// RUN: sisd-fence extract %s -- -O0 | %{sites}
// RUN: sisd-fence extract %s -- -O2 | %{sites}

#include <assert.h>

int x, y;

static void set(int *where, int value) { *where = value; }

// CHECK: sites
int main(void) {
  // Private memory has no sites, even through a call.
  // CHECK-NEXT: = before {{.*}}:[[@LINE+2]]:
  int local[2];
  set(&local[0], 1);

  // The assertion leads on in one way only, so it adds nothing.
  // CHECK-NEXT: = after {{.*}}[[@LINE+1]]:
  assert(x == 0);

  // An accessor's sites are at its call.
  // CHECK-NEXT: = write {{.*}}[[@LINE+2]]:
  // CHECK-NEXT: = after {{.*}}[[@LINE+1]]:
  set(&y, 1);

  // The join is the same place as the point before the branch.
  // CHECK-NEXT: = after {{.*}}[[@LINE+3]]:
  // CHECK-NEXT: = before {{.*}}[[@LINE+3]]:
  // CHECK-NOT: =
  if (local[0])
    local[1] = 2;
}
