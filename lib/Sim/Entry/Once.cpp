//===- Once.cpp - Initialising something once -----------------------------===//

#include "Entry.h"

using namespace sisd::sim;

static constexpr Site OnceCall{.Function = "pthread_once"};
static constexpr Site GuardCall{.Function = "__cxa_guard_acquire"};

namespace {

/// The first three have glibc's numbers.
enum OnceState : int { NotRun = 0, BeingRun = 1, HasRun = 2, Abandoned = 4 };

/// Compiled code reads `IsDone` itself.
struct StaticGuard {
  uint8_t IsDone;
  int State;
};

} // namespace

/// Returns whether the caller must run the initialisation.
static bool beginOnce(int &State, const Site &Call) {
  takeTurn();
  simulator().Chip.visitLock(&State);
  while (State == BeingRun)
    simulator().Threads.block(&State, Call.Function);
  bool MustRun = State != HasRun;
  // As in the model, the first to run a once-function gets no `llfence`.
  bool IsFirst = State == NotRun && &Call == &OnceCall;
  if (MustRun)
    State = BeingRun;
  if (!IsFirst)
    enter(&State, Call);
  return MustRun;
}

static void endOnce(int &State, OnceState Reached, const Site &Call) {
  leave(&State, Call);
  State = Reached;
  wakeWaiters(&State);
}

SISD_EXPORT int pthread_once(pthread_once_t *Control, void (*Body)()) {
  // The function may throw, or end its thread.
  struct Attempt {
    ~Attempt() { endOnce(State, Reached, OnceCall); }
    int &State;
    OnceState Reached = Abandoned;
  };
  if (!beginOnce(*Control, OnceCall))
    return 0;
  Attempt Current{*Control};
  Body();
  Current.Reached = HasRun;
  return 0;
}

// NOLINTBEGIN(readability-identifier-naming)

SISD_EXPORT int __cxa_guard_acquire(int64_t *Guard) {
  return beginOnce(reinterpret_cast<StaticGuard *>(Guard)->State, GuardCall);
}

SISD_EXPORT void __cxa_guard_abort(int64_t *Guard) noexcept {
  endOnce(reinterpret_cast<StaticGuard *>(Guard)->State, Abandoned, GuardCall);
}

SISD_EXPORT void __cxa_guard_release(int64_t *Guard) noexcept {
  static constexpr Site Publish{.Function = "__cxa_guard_release",
                                .Does = Action::Update,
                                .Mark = Marking::Atomic};
  auto &Own = *reinterpret_cast<StaticGuard *>(Guard);
  endOnce(Own.State, HasRun, GuardCall);
  simulator().Chip.actOnLlc(Action::Update, &Own.IsDone, 1, Publish);
  Own.IsDone = 1;
}

// NOLINTEND(readability-identifier-naming)
