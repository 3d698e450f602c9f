// Under `--orderings=ignore` the standard library keeps its own orderings, and
// each call of std::atomic is priced by the ordering that it passes.

// RUN: env SISD_FENCE_OPTIONS='--orderings=ignore --lower=call' %fenced_cc -std=c++20 \
// RUN:   -Rpass=sisd-fence -Rpass-analysis=sisd-fence -fno-caret-diagnostics \
// RUN:   -S -emit-llvm %s -o %t.ll 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=include/c++ --implicit-check-not='here costs'
// RUN: sisd-fence check %t.ll --orderings=ignore
// RUN: grep -Eo '__sisd_..fence|4joinEv|_M_start_thread|acq_rel' %t.ll | paste -s -d ' ' \
// RUN:   | FileCheck %s --check-prefix=LOWERED

// LOWERED-DAG: 4joinEv __sisd_llfence
// LOWERED-DAG: __sisd_ssfence _M_start_thread
// LOWERED-DAG: __sisd_ssfence acq_rel __sisd_llfence

#include <atomic>
#include <cassert>
#include <latch>
#include <memory>
#include <thread>

std::atomic<int> Flag;
std::latch Ready(1);
int First, Second;

int main() {
  auto Gift = std::make_shared<int>(3);
  std::thread Sender([Gift] {
    First = *Gift;
    Ready.count_down();
    Second = 2;
    // CHECK: std-thread.cpp:[[@LINE+1]]:{{.*}} the ordering written here costs 6
    Flag = 1;
  });
  Gift.reset();
  Ready.wait();
  assert(First == 3);
  int Expected = 1;
  // CHECK: std-thread.cpp:[[@LINE+1]]:{{.*}} the ordering written here costs 5
  if (Flag.compare_exchange_strong(Expected, 2, std::memory_order_acquire))
    assert(Second == 2);
  // CHECK: std-thread.cpp:[[@LINE+1]]:{{.*}} the ordering written here costs 10
  Flag.compare_exchange_weak(Expected, Flag.load(std::memory_order_relaxed));
  Sender.join();
}

// CHECK: syncwr for the write of 'Second' in main::{{.*}}operator()
// CHECK: remark: fenced: {{.*}} at cost 6, which is optimal; the written orderings cost 21
