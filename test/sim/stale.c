// A value really goes stale, with no chaos, and the failure names the read and
// the write. The spin loop's own stale reads are not blamed.
//
// RUN: %sim_cc -O2 %s -o %t
// RUN: env SISD_SIM=report=%t.json not --crash %t 2>&1 | FileCheck %s
// RUN: FileCheck %s --check-prefix=REPORT < %t.json
// REPORT: "status": "failed"
//
// RUN: env SISD_SIM='seed=7 seeds=3' %exits 134 %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SEEDS
// SEEDS: sisd-sim: the run with seed=7 failed
//
// RUN: %sim_fenced_cc -O2 %s -o %t.fenced
// RUN: %t.fenced
// RUN: env SISD_SIM='chaos=2 seeds=50' %t.fenced

#include <assert.h>
#include <pthread.h>

_Alignas(64) int data;
_Alignas(64) int flag;

void *producer(void *unused) {
  data = 42;
  flag = 1;
  return NULL;
}

int main(void) {
  pthread_t thread;
  int before = *(volatile int *)&data;
  pthread_create(&thread, NULL, producer, NULL);
  while (!flag) {
  }
  // CHECK: sisd-sim: thread 0 fails in cycle {{[0-9]+}} with seed=1
  // CHECK-NEXT: sisd-sim: stale read of data at {{.*}}stale.c:[[@LINE+3]]:{{3|10}} in main: thread 0 got 0, not 42
  // CHECK-NEXT: sisd-sim: it missed the write at {{.*}}stale.c:[[@LINE-13]]:8 in producer, by thread 1
  // CHECK-NEXT: Assertion `data == 42' failed
  assert(data == 42);
  pthread_join(thread, NULL);
  return before;
}
