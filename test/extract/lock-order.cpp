// All threads see one layout, and fences are found for every layout.

// RUN: sisd-fence check %s --property=assertions --property=progress
// RUN: sisd-fence synth %s -- -DPUBLISHES | FileCheck %s

#include <cassert>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

struct Account {
  std::mutex lock;
  int balance = 10;
};
Account mine, yours;
volatile int below, above, flag;

void transfer(Account *from, Account *to) {
  auto [first, second] = std::minmax(from, to, std::less<>());
  std::lock_guard one(first->lock), two(second->lock);
  --from->balance;
  ++to->balance;
}

int main() {
  bool isBelow = std::less<>()(&mine, &yours);
  std::thread other([=] {
    transfer(&yours, &mine);
#ifdef PUBLISHES
    // CHECK-DAG: lock-order.cpp:[[@LINE+3]]:{{.*}} syncwr
    // CHECK-DAG: lock-order.cpp:[[@LINE+4]]:{{.*}} syncwr
    if (isBelow)
      below = 1;
    else
      above = 1;
    flag = 1;
#endif
  });
  transfer(&mine, &yours);
  if (flag)
    assert(isBelow ? below : above);
  other.join();
  assert(mine.balance == 10 && yours.balance == 10);
}
// CHECK: 3 fences at cost 7
