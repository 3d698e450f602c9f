//===- Statics.c - The guards of C++'s local statics ----------------------===//

#include "Primitives.h"

/// Compiled code looks at `Done` alone, with an acquiring load.
struct Guard {
  uint8_t Done;
  /// The number of the thread that initialises, plus one; or 0.
  uint32_t Owner;
};

void __cxa_guard_abort(struct Guard *G) {
  __atomic_exchange_n(&G->Owner, 0, __ATOMIC_RELEASE);
}

int __cxa_guard_acquire(struct Guard *G) {
  uint32_t Self = __sisd_self() + 1;
  for (uint32_t Owner = 0; !__atomic_compare_exchange_n(
           &G->Owner, &Owner, Self, false, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED);
       Owner = 0)
    if (Owner == Self)
      __sisd_fail("a local static is used in its own initialisation");
  if (!G->Done)
    return 1;
  __atomic_exchange_n(&G->Owner, 0, __ATOMIC_RELAXED);
  return 0;
}

void __cxa_guard_release(struct Guard *G) {
  __atomic_exchange_n(&G->Done, 1, __ATOMIC_RELEASE);
  __atomic_exchange_n(&G->Owner, 0, __ATOMIC_RELAXED);
}
