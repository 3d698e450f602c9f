//===- Sleep.c - Threads that wait until they are woken -------------------===//
//
// A wait on a condition variable or a futex may end at any time, and for safety
// that is all there is to know. But nothing says that it will. So where
// progress is wanted, a waiter may also choose to sleep here, and a lost
// wake-up shows. One with a deadline lies here too, since it can use up a wake
// that another thread needs.
//
//===----------------------------------------------------------------------===//

#include "Sync.h"

enum { MostSleepers = 32 };

/// A bit for each thread. One is cleared only under the lock.
static uint32_t Sleepers;
static uint32_t WakeLock;
static uintptr_t Places[MostSleepers];
static _Thread_local bool HasTimedOut;

SISD_INLINE uint32_t bitOf(uint64_t Thread) { return UINT32_C(1) << Thread; }

void __sisd_lie_down(const void *Place) {
  if (__sisd_self() >= MostSleepers)
    __sisd_unsupported("sleeping is modelled for the first 32 threads only");
  __atomic_exchange_n(&Places[__sisd_self()], (uintptr_t)Place,
                      __ATOMIC_RELAXED);
  __atomic_fetch_or(&Sleepers, bitOf(__sisd_self()), __ATOMIC_RELAXED);
}

/// Under the lock. Returns whether the thread was still lying.
static bool getUp(void) {
  uint32_t Own = bitOf(__sisd_self());
  return __atomic_fetch_and(&Sleepers, ~Own, __ATOMIC_RELAXED) & Own;
}

bool __sisd_lie_down_if(const void *Place, const uint32_t *Word,
                        uint32_t Expected) {
  // In this order, a waker that finds no sleeper has changed the word in time.
  __sisd_await(&WakeLock, 0, 1);
  __sisd_lie_down(Place);
  bool Stays = peek(Word) == Expected;
  if (!Stays)
    getUp();
  __sisd_await(&WakeLock, 1, 0);
  return Stays;
}

bool __sisd_sleep(bool HasDeadline) {
  if (HasDeadline) {
    __sisd_await(&WakeLock, 0, 1);
    HasTimedOut = getUp();
    __sisd_await(&WakeLock, 1, 0);
    return !HasTimedOut;
  }
  while (peek(&Sleepers) & bitOf(__sisd_self()))
    continue;
  return true;
}

bool __sisd_has_timed_out(void) {
  bool Has = HasTimedOut;
  HasTimedOut = false;
  return Has;
}

uint32_t __sisd_sleepers_at(const void *Place) {
  uint32_t Found = 0;
  for (uint32_t Rest = peek(&Sleepers); Rest != 0; Rest &= Rest - 1) {
    int Thread = __builtin_ctz(Rest);
    if (__sisd_syncrd(&Places[Thread], sizeof *Places) == (uintptr_t)Place)
      Found |= bitOf(Thread);
  }
  return Found;
}

void __sisd_wake(const void *Place, uint32_t Count) {
  // A signal that nobody waits for drains no store buffer.
  if (__sisd_sleepers_at(Place) == 0)
    return;
  __sisd_await(&WakeLock, 0, 1);
  uint32_t Woken = __sisd_sleepers_at(Place);
  while ((uint32_t)__builtin_popcount(Woken) > Count) {
    uint32_t Rest = Woken;
    for (int Skip = __sisd_choose(1, __builtin_popcount(Woken)); --Skip != 0;)
      Rest &= Rest - 1;
    Woken &= ~(Rest & -Rest);
  }
  __atomic_fetch_and(&Sleepers, ~Woken, __ATOMIC_RELAXED);
  __sisd_await(&WakeLock, 1, 0);
}
