// Which functions are accessors, and whose places the sites are.

// RUN: sisd-fence extract %s -- -std=c++20 | sed -n '/^sites/,/^$/p' > %t
// RUN: FileCheck %s --implicit-check-not=' in ' < %t
// RUN: sisd-fence extract %s --only=Cell::set -- -std=c++20 \
// RUN:   | sed -n '/^sites/,/^$/p' \
// RUN:   | FileCheck %s --check-prefix=ONLY --implicit-check-not=' in '

#include <algorithm>
#include <atomic>
#include <memory>

struct Cell {
  // ONLY: = before {{.*}} in "Cell::set"
  // ONLY-NEXT: = write
  // ONLY-NEXT: = after
  void set(int New) { Value.store(New, std::memory_order_relaxed); }
  bool claim() {
    int Expected = 0;
    return Value.compare_exchange_strong(Expected, 1);
  }
  std::atomic<int> Value;
} One;
int Values[2];

void either(bool First) { First ? One.set(1) : One.set(2); }
void twice() { One.set(1), One.set(2); }
void spin() {
  while (!One.Value) {
  }
}
void indirect() { One.set(3); }

// CHECK: accessors.cpp":[[@LINE+2]]:{{.*}} in main
int main() {
  either(true);
  One.claim();
  std::construct_at(Values, 1);
  // CHECK-DAG: in twice
  twice();
  // CHECK-DAG: in spin
  spin();
  // CHECK-DAG: in indirect
  void (*Pointer)() = indirect;
  Pointer();
  // CHECK-DAG: in "main::$_0::operator()"
  std::for_each(Values, Values + 2, [](int &Value) { Value = 1; });
}
