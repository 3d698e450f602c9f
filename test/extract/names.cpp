// A witness names variables as the source does, or as well as the IR allows.

// RUN: %exits 1 sisd-fence check %s 2>&1 | FileCheck %s
// RUN: %cc -c -emit-llvm %s -o %t.bc
// RUN: %exits 1 sisd-fence check %t.bc 2>&1 | FileCheck %s --check-prefix=BARE

#include <atomic>
#include <cassert>
#include <pthread.h>

struct Base {
  long Id;
};
namespace queue {
struct Slot : Base {
  std::atomic<int> Grid[2][3];
} Slots[2];
} // namespace queue

void *fill(void *Local) {
  // CHECK: names.cpp:[[@LINE+2]] {{.*}} queue::Slots[1].Grid[1][2] = 5
  // BARE: queue::Slots[1].field1[1][2] = 5
  queue::Slots[1].Grid[1][2] = 5;
  // CHECK: Done.Id = 1
  // BARE: main::local = 1
  static_cast<Base *>(Local)->Id = 1;
  return nullptr;
}

int main() {
  Base Done{0};
  pthread_t Thread;
  pthread_create(&Thread, nullptr, fill, &Done);
  assert(!Done.Id || !queue::Slots[1].Grid[1][2]);
  pthread_join(Thread, nullptr);
}
