//===- TrapFinder.h - Progress, as a test on single states ------*- C++ -*-===//
//
// Up to some state the caches do as they like. From there on they are quiet:
// they write back and evict only what a step needs. A *trap* is a set of states
// that no quiet step leaves, whichever thread runs and whatever it chooses. So
// a loop that can always still succeed, such as a retried compare-exchange, is
// in none.
//
// A trap is bad if a thread keeps missing a write that would take it elsewhere,
// or if one waits. A thread does not wait if it goes round a loop that has no
// way out, as a server does, or joins such a thread.
//
// In a trap each thread has ended, waits for a join, or stays on a cycle of the
// thread graph. Few states are like that, so the test costs little.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_TRAPFINDER_H
#define SISD_LIB_CHECKER_TRAPFINDER_H

#include "Loops.h"
#include "Stepper.h"

#include <set>

namespace sisd {

/// A run into a trap, and once round it.
struct Lasso {
  std::vector<Event> Path{};
  /// Each thread that can move has a step in it.
  std::vector<Event> Loop{};
  unsigned Culprit = 0;
  /// The culprit's action that waits.
  Action Waits{};
  /// Whether that misses a write. It is then the loop's first step.
  bool Misses = false;
  /// All the edges that show it to be a trap.
  std::vector<EdgeId> Edges{};
};

class TrapFinder {
public:
  TrapFinder(ThreadGraph &Graph, Vocabulary &Names, MemoryModel &Machine,
             Futures &Known, Journal &Log)
      : Graph(Graph), Names(Names), Machine(Machine), Log(Log),
        Rivalry(Graph, Names.Space, Machine, Known),
        Steps(Graph, Names, Machine, Rivalry, Log) {}

  /// Starts a search. A step that the graph has not got counts as a way out, so
  /// a trap that is found is real, but only a whole graph shows them all.
  void begin(Fencing &With);

  enum class Result : uint8_t { Free, Trapped, Interrupted };
  /// Whether quiet steps lead from \p S into a bad trap. \p GoesOn is asked for
  /// each new state.
  Result test(const State &S, llvm::function_ref<bool()> GoesOn);
  /// After `Trapped`.
  Lasso retrace();

  uint64_t states() const { return Seen ? Seen->size() - 1 : 0; }
  size_t bytes() const;

private:
  /// One quiet step, between two of `States`.
  struct Turn {
    uint32_t From;
    uint32_t To;
    unsigned Thread;
    uint32_t Outcome;
    /// It completes a round of an endless loop.
    Latch CameRound;
  };

  bool mayBeTrapped(const State &S) const;
  std::optional<uint32_t> numberOf(const State &S);
  bool expand(uint32_t From);
  std::set<NodeId> nodesOf(unsigned T) const;
  bool missesAWayOut(const Turn &Step, const std::set<NodeId> &Visited,
                     bool OrMight);
  std::optional<Turn> findMiss(bool OrMight);
  ThreadSet findWaiters() const;
  std::vector<Turn> pathBetween(uint32_t From, uint32_t To) const;
  std::vector<Event> eventsOf(llvm::ArrayRef<Turn> Path);

  ThreadGraph &Graph;
  Vocabulary &Names;
  MemoryModel &Machine;
  Journal &Log;
  Conflicts Rivalry;
  Stepper Steps;

  size_t GraphSize = SIZE_MAX;
  /// By node of the thread graph.
  std::vector<uint32_t> LoopOf;
  llvm::BitVector IsOnCycle;

  /// The states of earlier tests lead into no bad trap.
  std::optional<Interner> Seen;
  // The rest is about the last test.
  uint32_t FirstId = 0;
  std::vector<State> States;
  /// Sorted by `From`.
  std::vector<Turn> Turns;
  std::vector<uint32_t> TrapStates;
  std::vector<Turn> TrapTurns;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_TRAPFINDER_H
