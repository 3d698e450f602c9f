// A write that misses does not wait, but its line is on the way for as long as
// a read's would be: on one tile, and from memory, for 1 + 12 + 160 + 5 cycles.
// And a read-modify-write sends data back only if it has changed some.
//
// RUN: %sim_cc -O2 %s -o %t
// RUN: env SISD_SIM='cores=1 llc-banks=1 report=%t.json' %t
// RUN: FileCheck %s < %t.json
//
// RUN: for value in 0 1; do \
// RUN:   env SISD_SIM=report=%t.$value %t $value || exit 1; done
// DEFINE: %{bytes} = sed -n 's/.*"network_bytes": \([0-9]*\).*/\1/p'
// RUN: test $(($(%{bytes} %t.1) - $(%{bytes} %t.0))) = 20

#include <assert.h>
#include <sisd.h>
#include <time.h>

_Alignas(64) int plain[16], later[16];
_Alignas(64) volatile int marked[16], fenced[16];
_Alignas(64) short counter;

#define CYCLES(statement)                                                      \
  ({                                                                           \
    long start = now();                                                        \
    statement;                                                                 \
    now() - start;                                                             \
  })

__attribute__((noinline)) static long now(void) {
  static struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_nsec;
}

__attribute__((noinline)) int load(int *word) { return *word; }

int main(int argc, char **argv) {
  if (argc > 1) {
    for (int i = 0; i < 10; i++)
      __atomic_fetch_add(&counter, argv[1][0] - '0', __ATOMIC_RELAXED);
    return 0;
  }
  now();
  assert(CYCLES(later[0] = 1; assert(load(later) == 1)) < 50);
  assert(CYCLES(plain[0] = 1; assert(load(plain + 1) == 0)) >= 178);
  assert(CYCLES(marked[0] = 1; (void)marked[1]) >= 178);
  assert(CYCLES(assert(load(later + 1) == 0)) < 50);

  sisd_ssfence();
  fenced[0] = 1;
  // The write-back takes 14 more.
  // CHECK: {"kind": "ssfence", {{.*}} "line": [[@LINE+1]], {{.*}} "latency": 192,
  sisd_ssfence();
}
