// Fences land on the user's lines, not in the standard library.

// RUN: %fenced_cc -O2 -Rpass=sisd-fence -fno-caret-diagnostics -c %s -o %t.o \
// RUN:   2>&1 | FileCheck %s
// RUN: clang++ %t.o -o %t && %t
// RUN: %costs 7 %t %s
// RUN: %costs 0 %t %s -DORDER=std::memory_order_seq_cst

// RUN: sisd-fence synth %s --orderings=ignore --lower=call -o %t.ll \
// RUN:   -- -DORDER=std::memory_order_seq_cst | FileCheck %s
// RUN: sisd-fence check %t.ll --orderings=ignore

#include <atomic>
#include <cassert>
#include <pthread.h>

#ifndef ORDER
#define ORDER std::memory_order_relaxed
#endif

std::atomic<int> Flag, Count;
std::atomic<double> Mean;

void *publish(void *) {
  // CHECK: std-atomic.cpp:[[@LINE+1]]:{{.*}} syncwr for the write of 'Count' in publish
  Count.store(1, ORDER);
  // CHECK: std-atomic.cpp:[[@LINE+1]]:{{.*}} syncwr for the write of 'Mean' in publish
  Mean.store(2.0, ORDER);
  Flag.store(1, ORDER);
  return nullptr;
}

int main() {
  pthread_t Thread;
  pthread_create(&Thread, nullptr, publish, nullptr);
  // CHECK: std-atomic.cpp:[[@LINE+1]]:{{.*}} llfence after the read of 'Flag' in main
  switch (Flag.load(ORDER)) {
  case 1:
  case 2:
    assert(Count.load(ORDER) == 1 && Mean.load(ORDER) == 2.0);
  }
  pthread_join(Thread, nullptr);
}
