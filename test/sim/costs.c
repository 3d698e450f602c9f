// Figures that can be worked out by hand. With one tile there are no hops, so a
// miss takes 1 + 12 + 5 = 18 cycles and 8 + 72 bytes, and writing back a word
// takes 1 + 12 + 1 = 14 cycles and 12 + 8 bytes.
//
// DEFINE: %{tile} = cores=1 llc-banks=1 report=-
// RUN: %sim_cc -O2 %s -o %t
// RUN: env SISD_SIM='%{tile}' %t | FileCheck %s --check-prefixes=CHECK,DOI
// RUN: env SISD_SIM='%{tile} doi=0' %t | FileCheck %s --check-prefixes=CHECK,NODOI
// RUN: env SISD_SIM='%{tile} model=si' %t | FileCheck %s --check-prefix=SI
//
// An L1 of one line can hold only one of `a` and `b`.
// RUN: env SISD_SIM='%{tile} l1-size=64 l1-ways=1' %t \
// RUN:   | FileCheck %s --check-prefix=TINY

#include <sisd.h>

_Alignas(64) volatile int a[16], b[16], c[16];
_Alignas(64) int counter;

int main(void) {
  int sum = a[0] + b[0] + c[0];
  // CHECK: "writes": 21,
  // DOI: "misses": {"cold_capacity_conflict": 3, "bypass": 1, "self_invalidation": 10, "spontaneous": 0}
  // NODOI: "misses": {"cold_capacity_conflict": 3, "bypass": 1, "self_invalidation": 20, "spontaneous": 0}
  // SI: "write_backs": 21,
  // SI: "ssfence": {"executions": 0,
  // TINY: "misses": {"cold_capacity_conflict": 2{{[0-9]}}, "bypass": 1,
  // CHECK: "sites": [
#pragma nounroll
  for (int i = 0; i < 10; i++) {
    a[0] = i;
    // DOI-NEXT: {"kind": "llfence", "file": "{{.*}}costs.c", "line": [[@LINE+2]], {{.*}} "executions": 10, "time": 190, "traffic": 800, "latency": 10, "self_downgrades": 0, "self_invalidation_misses": 10, "miss_latency": 18.00, "downgrade_traffic": 0.00, "miss_traffic": 80.00}
    // NODOI-NEXT: {"kind": "llfence", {{.*}} "executions": 10, "time": 500, "traffic": 1800, "latency": 140, "self_downgrades": 10, "self_invalidation_misses": 20, "miss_latency": 18.00, "downgrade_traffic": 20.00, "miss_traffic": 80.00}
    sisd_llfence();
    sum += a[0] + b[0];
    // DOI-NEXT: {"kind": "ssfence", {{.*}} "executions": 10, "time": 140, "traffic": 200, "latency": 140, "self_downgrades": 10,
    // NODOI-NEXT: {"kind": "ssfence", {{.*}} "executions": 10, "time": 10, "traffic": 0,
    sisd_ssfence();
    // CHECK-NEXT: {"kind": "syncwr", {{.*}} "executions": 10, "time": 140, "traffic": 200,
    sisd_syncwr((int *)&c[0], i);
  }
  __atomic_fetch_add(&counter, 1, __ATOMIC_RELAXED);
  sisd_ssfence();
  b[1] = sum;
  return sum != 45;
}
