//===- Scheduler.h - Which thread runs, and on which core -------*- C++ -*-===//
//
// Each thread has a clock. An L1 never hears from another, so a thread may run
// ahead of the others by some thousands of cycles. Before an access that may
// race, a fence or a library call it calls `sync`, which lets every thread
// whose clock is behind go first.
//
// If there are more threads than cores, they take turns. A core that changes
// hands writes back and empties its L1.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_SCHEDULER_H
#define SISD_LIB_SIM_SCHEDULER_H

#include "Context.h"

#include "sisd/Sim/Hooks.h"

#include <deque>
#include <functional>
#include <pthread.h>
#include <queue>
#include <vector>

namespace sisd::sim {

constexpr uint64_t Never = UINT64_MAX;
constexpr unsigned NoCore = ~0U;

struct Thread {
  /// In order of creation, from 0.
  unsigned Id = 0;
  unsigned Core = NoCore;
  /// While it does not run: its clock, and what was left of its budget.
  uint64_t Clock = 0;
  int64_t Budget = 0;
  /// When it has had its core for long enough.
  uint64_t TurnEnds = 0;

  /// While it is blocked.
  const void *WaitsOn = nullptr;
  const char *WaitsIn = nullptr;
  uint64_t Deadline = Never;
  bool TimedOut = false;

  pthread_t Handle{};
  bool IsDetached = false;
  bool IsDone = false;
  bool IsCancelled = false;
  /// Whether `pthread_cancel` would end its wait, and would end it anywhere.
  bool AwaitsCancel = false;
  bool CancelsAnywhere = false;
  uintptr_t StackLow = 0;
  uintptr_t StackHigh = 0;
  /// The call of the library function that it is in.
  const Site *Call = nullptr;
  /// For messages: the last loop that it was seen in, and its count of writes.
  const Site *Loop = nullptr;
  uint64_t Writes = 0;
  /// While it is positive, no other thread runs unless this one blocks.
  int HeldTurns = 0;
  /// Its last call that only tries a lock has failed.
  bool HasTriedInVain = false;
  /// Where a read that spans lines finds its value.
  std::vector<uint8_t> Gathered;

  Context Saved;
};

class Scheduler {
public:
  /// What the rest of the simulator must hear of.
  class Listener {
  public:
    virtual void resume(Thread &T) = 0;
    virtual void vacate(unsigned Core) = 0;
    [[noreturn]] virtual void deadlock() = 0;

  protected:
    ~Listener() = default;
  };

  Scheduler(unsigned Cores, Listener &Events);

  Thread &running() const { return *Running; }
  /// Those that have not ended.
  const std::vector<Thread *> &threads() const { return Live; }
  unsigned threadsStarted() const { return Started; }
  bool lacksCores() const { return !WantCore.empty(); }
  /// The latest of all clocks.
  uint64_t elapsed() const;

  uint64_t now() const { return BudgetEnds - __sisd_sim_budget; }
  static void spend(uint64_t Cycles) { __sisd_sim_budget -= Cycles; }

  /// Returns when no other thread is more than \p Slack cycles behind.
  void sync(uint64_t Slack = 0) {
    if (now() > Horizon + Slack)
      yield();
  }
  /// Syncs, perhaps gives up the core, and grants a new budget.
  void tick(int64_t Budget);

  void holdTurn(int Change) { Running->HeldTurns += Change; }

  void start(Thread &T, uint64_t Delay);
  /// Returns false if the deadline came before `wake`.
  bool block(const void *On, const char *In, uint64_t Deadline = Never);
  /// Wakes those that have waited longest. Returns how many.
  unsigned wake(const void *On, unsigned AtMost = ~0U);
  /// Wakes \p T, which is blocked.
  void interrupt(Thread &T) { unblock(T, now()); }
  /// Returns only on the thread's own host, after `Context::sendHome`.
  void finish();
  /// In the child of a `fork`.
  void forgetOtherThreads();

private:
  using Entry = std::pair<uint64_t, Thread *>;
  struct IsLater {
    bool operator()(const Entry &A, const Entry &B) const {
      return A.first != B.first ? A.first > B.first
                                : A.second->Id > B.second->Id;
    }
  };

  void yield();
  void suspend();
  void runNext();
  void makeReady(Thread &T, uint64_t NotBefore);
  void unblock(Thread &T, uint64_t When);
  void handOver(Thread &From, Thread &To);
  void offerCore();
  void findHorizon();

  Listener &Events;
  Thread *Running;
  uint64_t BudgetEnds = 0;
  /// When the next other thread can run.
  uint64_t Horizon = INT64_MAX;
  uint64_t LastEnd = 0;
  unsigned Started = 1;
  uint64_t FreeCores;

  std::vector<Thread *> Live;
  std::priority_queue<Entry, std::vector<Entry>, IsLater> Ready;
  std::vector<Thread *> Blocked;
  Thread *FirstToTimeOut = nullptr;
  std::deque<Thread *> WantCore;
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_SCHEDULER_H
