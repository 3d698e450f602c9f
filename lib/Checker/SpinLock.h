//===- SpinLock.h - A lock that is held only briefly ------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_SPINLOCK_H
#define SISD_LIB_CHECKER_SPINLOCK_H

#include <atomic>
#include <thread>

namespace sisd {

/// It never sleeps: on a virtual machine, waking can take milliseconds.
class SpinLock {
public:
  void lock() {
    while (Held.test_and_set(std::memory_order_acquire))
      std::this_thread::yield();
  }
  void unlock() { Held.clear(std::memory_order_release); }

private:
  std::atomic_flag Held;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_SPINLOCK_H
