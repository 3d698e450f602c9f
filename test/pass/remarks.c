// RUN: %fenced_cc -O2 -Rpass=sisd-fence -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=remark:
// RUN: %fenced_cc -O0 -Rpass=sisd-fence -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=remark:
// RUN: %fenced_cc -O2 -flto=thin -Rpass=sisd-fence -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=remark:
// RUN: %fenced_cc -O2 -Rpass-analysis=sisd-fence -fno-caret-diagnostics -c %s \
// RUN:   -o %t.o 2>&1 | FileCheck %s --check-prefix=RACE

// Without a flag the plugin says nothing.
// RUN: %fenced_cc -O2 -c %s -o %t.o 2>&1 | count 0

// Without lines, the function and the variable say where.
// RUN: %cc -S -emit-llvm %s -o %t.ll
// RUN: %opt -passes=sisd-fence -pass-remarks=sisd-fence -disable-output %t.ll \
// RUN:   2>&1 | FileCheck %s --check-prefix=NAMES
// NAMES-DAG: syncwr for the write of 'data' in producer
// NAMES-DAG: llfence {{.*}} in main

#include <assert.h>
#include <pthread.h>

int data, flag;

void *producer(void *unused) {
  data = 42;
  // CHECK: remarks.c:[[@LINE-1]]:8: remark: syncwr for the write of 'data' in producer
  flag = 1;
  // RACE-DAG: remarks.c:[[@LINE-1]]:8: remark: racy write of 'flag' in producer
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, producer, 0);
  int seen = flag;
  // CHECK: remarks.c:[[@LINE-1]]:14: remark: llfence after the read of 'flag' in main
  // RACE-DAG: remarks.c:[[@LINE-2]]:14: remark: racy read of 'flag' in main
  int got = data;
  assert(!seen || got == 42);
}
// CHECK: remark: fenced: proved under sisd with 2 fences at cost 6, which is optimal
