//===- State.h - A configuration of the whole machine -----------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_STATE_H
#define SISD_LIB_CHECKER_STATE_H

#include "ThreadGraph.h"

namespace sisd {

/// A set of threads, one bit for each.
using ThreadSet = uint64_t;
constexpr ThreadSet only(unsigned Thread) { return ThreadSet{1} << Thread; }

struct ThreadState {
  /// Its node in the thread graph.
  uint32_t At : 29 = 0;
  /// It has yet to pass an `ssfence` before it reaches that node,
  uint32_t MustDrain : 1 = 0;
  /// and an `llfence` after that one.
  uint32_t MustInvalidate : 1 = 0;
  uint32_t Joined : 1 = 0;

  // These two are the memory model's, and 0 when empty.
  /// The writes that others cannot see yet.
  uint32_t Pending = 0;
  /// The older values that it may still read.
  uint32_t Stale = 0;

  NodeId node() const { return NodeId(At); }
};

struct State {
  /// Why a state is bad.
  enum class Flaw : uint8_t {
    None,
    Statement, ///< `Culprit` has reached a `Fail` node.
    BadLine,   ///< A `bad` line holds.
    Ended,     ///< The object of `Culprit`'s action has ended.
    Overtakes, ///< `Culprit` ends an object before a write has reached it.
    NoThread,  ///< `Culprit` joins a thread that is joined, or is not there.
    Cycle,     ///< `Culprit`'s last access is one that SC would not allow.
    Stuck,     ///< `Culprit` waits for ever.
  };

  /// The memory model's: what memory holds; 0 at the start.
  uint32_t Memory = 0;
  /// The `CycleMonitor`'s; 0 while it follows no write.
  uint32_t Watch = 0;
  llvm::SmallVector<ThreadState, 10> Threads;

  // The rest is not stored.
  Flaw Bad = Flaw::None;
  uint8_t Culprit = 0;
  /// The last event in `Journal`, if one is kept.
  uint32_t LastEvent = 0;

  /// Equal for equal states.
  llvm::SmallVector<uint32_t, 64> key() const {
    llvm::SmallVector<uint32_t, 64> Key = {Memory, Watch};
    for (const ThreadState &T : Threads)
      Key.append(
          {T.At, T.MustDrain, T.MustInvalidate, T.Joined, T.Pending, T.Stale});
    return Key;
  }

  unsigned size() const { return Threads.size(); }
  ThreadState &operator[](unsigned T) { return Threads[T]; }
  const ThreadState &operator[](unsigned T) const { return Threads[T]; }
};

/// One thing that happened on the way to a state.
struct Event {
  enum class Kind : uint8_t {
    Step,      ///< The thread followed `Along`.
    Direct,    ///< The same, for a write that went straight to memory.
    Drain,     ///< It passed the `ssfence` that it was waiting at.
    WriteBack, ///< Its pending write to `Of` reached memory.
    Fetch,     ///< It got a new copy of `Of`, unless that is dirty.
    Timing,    ///< No step: `Late` is about the thread's next one.
  };

  /// The parts of a step that come after the write that `CycleMonitor` delays.
  enum Lateness : uint8_t {
    LateStep = 1,   ///< The statement itself.
    LateMemory = 2, ///< Its fetch or its write-back.
    LateDrain = 4,  ///< What follows, from its first `ssfence` on.
    Delayed = 8,    ///< It is that write.
    Misses = 16,    ///< It takes effect just before that write.
  };

  Kind What = Kind::Step;
  uint8_t Late = 0;
  unsigned Thread = 0;
  EdgeId Along{};
  CellId Of{};
  /// The block of `Of`.
  ByteMask Bytes = 0;
};

/// The events behind states, kept only while a run is being retraced.
class Journal {
public:
  void record(State &S, Event E) {
    if (!Open)
      return;
    Entries.push_back({E, S.LastEvent});
    S.LastEvent = Entries.size();
  }

  void open() { Open = true; }
  /// Stops recording, and returns the events that led to \p S.
  std::vector<Event> close(const State &S) {
    std::vector<Event> Run;
    for (uint32_t I = S.LastEvent; I != 0; I = Entries[I - 1].second)
      Run.push_back(Entries[I - 1].first);
    std::reverse(Run.begin(), Run.end());
    Entries.clear();
    Open = false;
    return Run;
  }

private:
  bool Open = false;
  std::vector<std::pair<Event, uint32_t>> Entries;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_STATE_H
