//===- Sleep.c - Threads that wait until they are woken -------------------===//
//
// A wait on a condition variable or a futex may end at any time, and for safety
// that is all there is to know. But nothing says that it will. So where
// progress is wanted, a waiter may also choose to sleep here, and a lost
// wake-up shows.
//
//===----------------------------------------------------------------------===//

#include "Sync.h"

enum { MostSleepers = 32 };

/// A bit for each thread. Only a waker that holds the lock clears one.
static uint32_t Sleepers;
static uint32_t WakeLock;
static uintptr_t Places[MostSleepers];

SISD_INLINE uint32_t bitOf(uint64_t Thread) { return UINT32_C(1) << Thread; }

void __sisd_lie_down(const void *Place) {
  if (__sisd_self() >= MostSleepers)
    __sisd_unsupported("sleeping is modelled for the first 32 threads only");
  __atomic_exchange_n(&Places[__sisd_self()], (uintptr_t)Place,
                      __ATOMIC_RELAXED);
  __atomic_fetch_or(&Sleepers, bitOf(__sisd_self()), __ATOMIC_RELAXED);
}

void __sisd_sleep(void) {
  while (peek(&Sleepers) & bitOf(__sisd_self()))
    continue;
}

static uint32_t sleepersAt(const void *Place) {
  uint32_t Found = 0;
  for (uint32_t Rest = peek(&Sleepers); Rest != 0; Rest &= Rest - 1) {
    int Thread = __builtin_ctz(Rest);
    if (__atomic_fetch_or(&Places[Thread], 0, __ATOMIC_RELAXED) ==
        (uintptr_t)Place)
      Found |= bitOf(Thread);
  }
  return Found;
}

void __sisd_wake(const void *Place, uint32_t Count) {
  if (peek(&Sleepers) == 0)
    return;
  __sisd_await(&WakeLock, 0, 1);
  uint32_t Woken = sleepersAt(Place);
  while ((uint32_t)__builtin_popcount(Woken) > Count) {
    uint32_t Rest = Woken;
    for (int Skip = __sisd_choose(1, __builtin_popcount(Woken)); --Skip != 0;)
      Rest &= Rest - 1;
    Woken &= ~(Rest & -Rest);
  }
  __atomic_fetch_and(&Sleepers, ~Woken, __ATOMIC_RELAXED);
  __sisd_await(&WakeLock, 1, 0);
}
