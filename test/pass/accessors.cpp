// A syncwr inside an accessor belongs to one call.

// RUN: %fenced_cc -Rpass=sisd-fence -S -emit-llvm %s -o %t.ll 2>&1 \
// RUN:   | FileCheck %s --check-prefix=REMARK
// RUN: FileCheck %s --implicit-check-not='seq_cst,{{.*}} !sisd.fence' < %t.ll
// RUN: %costs 6 %t %s

#include <cassert>
#include <pthread.h>

inline void put(int *Where, int Value) { *Where = Value; }
template <typename T> struct Cell {
  void set(T New) { put(&Value, New); }
  T Value;
};

Cell<int> Data, Flag;

// CHECK-LABEL: define {{.*}} @producer(
// CHECK: call void @_ZN4CellIiE3setEi.syncwr({{.*}} @Data,
// CHECK: call void @_ZN4CellIiE3setEi({{.*}} @Flag,
extern "C" void *producer(void *) {
  Data.set(1);
  // REMARK: accessors.cpp:[[@LINE-1]]:8: remark: syncwr for the write of 'Data' in producer
  Flag.set(1);
  return nullptr;
}

int main() {
  pthread_t Thread;
  pthread_create(&Thread, nullptr, producer, nullptr);
  while (!Flag.Value) {
  }
  assert(Data.Value == 1);
}

// CHECK-LABEL: define internal void @_ZN4CellIiE3setEi.syncwr(
// CHECK: call void @_Z3putPii.syncwr(
// CHECK-LABEL: define internal void @_Z3putPii.syncwr(
// CHECK: store atomic volatile {{.*}} seq_cst,{{.*}} !sisd.fence
