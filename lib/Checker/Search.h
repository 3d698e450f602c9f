//===- Search.h - One pass over the states of a program ---------*- C++ -*-===//
//
// States are taken from the frontier in rounds: one at a time at first, and
// more as the search grows. In a large round all workers expand states, and
// then all insert the successors. A state whose expansion would add to the
// thread graph is left for the first worker to do alone. The rounds do not
// depend on the number of workers, and so no result does.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_SEARCH_H
#define SISD_LIB_CHECKER_SEARCH_H

#include "Crew.h"
#include "Expander.h"
#include "TrapFinder.h"

#include <deque>

namespace sisd {

/// A run to a bad state, in terms of the graph that was searched.
struct Trace {
  /// The values of the `x=*` variables.
  std::vector<std::pair<CellId, ValueId>> Initial;
  std::vector<Event> Events;
  /// For `Stuck`, what is left of a `Lasso`.
  std::vector<Event> Loop;
  bool Misses = false;
  std::vector<EdgeId> TrapEdges;

  State::Flaw Why = State::Flaw::None;
  unsigned Culprit = 0;
  /// What the culprit was about to do.
  Action Last{};
  const BadLine *Line = nullptr;
};

class Search {
public:
  struct Plan {
    Reductions Reduce{};
    /// Breadth first, for a short run. Otherwise mostly depth first, which
    /// reaches an assertion at the end of a program far sooner.
    bool Shortest = false;
    bool FindRaces = false;
    /// A bad state ends only its own run, and not the search.
    bool IgnoresBadStates = false;
    /// If null, the search is expected to be small, and has no large rounds.
    Crew *Workers = nullptr;
    /// Is asked now and then, with the number of states so far or the same
    /// amount of other work, whether to go on.
    llvm::function_ref<bool(uint64_t)> Proceed{};
  };

  enum class Result : uint8_t {
    /// No bad state was found. `isProof` says whether there is none.
    Exhausted,
    Violated,
    Interrupted,
  };

  /// \p Machine runs \p Target or, for robustness, SC.
  Search(ThreadGraph &Graph, Vocabulary &Names, MemoryModel &Machine,
         Model Target, Journal &Log);

  Result run(Fencing &With, const Plan &How);

  // About the last run.
  bool graphHasGrown() const { return Known.isOutdated(); }
  /// After `Exhausted`, and once: whether all that the search assumed is true.
  bool isProof();
  uint64_t states() const {
    return Seen.size() + (Traps ? Traps->states() : 0);
  }
  const Stepper &met() const { return Expanders.front()->Steps; }
  /// After `Violated`, and while the fencing is still there. None if the run
  /// rests on a symmetry that the graph has since outgrown.
  std::optional<Trace> retrace();

  size_t bytes() const {
    return Known.bytes() + Seen.bytes() + (Frontier.size() * sizeof(StateId)) +
           (Cycles ? 2 * Cycles->bytes() : 0) + (Traps ? Traps->bytes() : 0);
  }
  /// How much more the next run will take before it starts.
  size_t bytesToStart() const { return Known.bytesToAnalyse(); }

private:
  /// What came of expanding some of a round's states.
  struct Share {
    StateBatch Successors;
    /// The states that could not be expanded without changing the graph.
    std::vector<StateId> Postponed;
    std::optional<Move> ToBadState;
  };

  void addExpander() {
    Expanders.push_back(std::make_unique<Expander>(
        Graph, Names, Machine, Known, Log, Cycles ? &*Cycles : nullptr));
  }
  void prepare(Fencing &With);
  void takeRound();
  bool expandAlone(llvm::ArrayRef<StateId> States);
  bool expandTogether();
  void expandShare(Expander &Own, llvm::ArrayRef<StateId> States, Share &Into);
  bool reach(State &S, Move Origin);
  bool isFree(const State &S, Move Origin);
  bool enterTrap(Trace &Run, State &S, llvm::ArrayRef<uint8_t> Numbers);
  void admit(StateBatch &Batch);
  bool poll();

  ThreadGraph &Graph;
  Vocabulary &Names;
  MemoryModel &Machine;
  Journal &Log;
  Futures Known;
  Symmetry Twins;
  StateStore Seen;
  std::optional<CycleMonitor> Cycles;
  std::optional<TrapFinder> Traps;
  std::vector<std::unique_ptr<Expander>> Expanders;

  Fencing *Fences = nullptr;
  Plan Current;
  std::deque<StateId> Frontier;
  std::vector<StateId> Round;
  std::vector<Share> Shares;
  StateBatch Loose;
  uint64_t NumTaken = 0;
  uint64_t NumReached = 0;
  uint64_t NextPoll = 0;
  uint64_t EffortBefore = 0;
  std::optional<Move> ToBadState;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_SEARCH_H
