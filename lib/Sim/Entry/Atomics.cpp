//===- Atomics.cpp - Atomic objects that are wider than two words ---------===//
//
// Instrumented code calls these in place of libatomic, whose mutexes would
// bring fences. As in the model, each is one step on the LLC.
//
//===----------------------------------------------------------------------===//

#include "Entry.h"

#include <cstring>

using namespace sisd::sim;

/// Runs \p Step on the object in the LLC. It returns the order that applies.
template <typename Operation>
static void updateWide(void *Object, size_t Size, int Order, Operation Step) {
  static constexpr Site Wide{.Function = "a wide atomic operation",
                             .Does = Action::Update,
                             .Mark = Marking::Atomic};
  Machine &Chip = simulator().Chip;
  const Site &Call = *simulator().Threads.running().Call;
  if (Order >= __ATOMIC_RELEASE)
    Chip.fence(Action::SsFence, Call);
  Chip.actOnLlc(Action::Update, Object, Size, Wide);
  if (Order = Step(); Order != __ATOMIC_RELAXED && Order != __ATOMIC_RELEASE)
    Chip.fence(Action::LlFence, Call);
}

// NOLINTBEGIN(readability-identifier-naming)

SISD_EXPORT void __sisd_sim___atomic_load(size_t Size, void *Object, void *Old,
                                          int Order) {
  updateWide(Object, Size, __ATOMIC_RELAXED, [&] {
    std::memcpy(Old, Object, Size);
    return Order;
  });
}

SISD_EXPORT void __sisd_sim___atomic_store(size_t Size, void *Object, void *New,
                                           int Order) {
  updateWide(Object, Size, Order, [&] {
    std::memcpy(Object, New, Size);
    return __ATOMIC_RELAXED;
  });
}

SISD_EXPORT void __sisd_sim___atomic_exchange(size_t Size, char *Object,
                                              const char *New, char *Old,
                                              int Order) {
  updateWide(Object, Size, Order, [&] {
    for (size_t I = 0; I != Size; ++I)
      Old[I] = std::exchange(Object[I], New[I]);
    return Order;
  });
}

SISD_EXPORT bool __sisd_sim___atomic_compare_exchange(size_t Size, void *Object,
                                                      void *Expected, void *New,
                                                      int OnSuccess,
                                                      int OnFailure) {
  bool Same = false;
  updateWide(Object, Size, OnSuccess, [&] {
    Same = std::memcmp(Object, Expected, Size) == 0;
    std::memcpy(Same ? Object : Expected, Same ? New : Object, Size);
    return Same ? OnSuccess : OnFailure;
  });
  return Same;
}

// NOLINTEND(readability-identifier-naming)
