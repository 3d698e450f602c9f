//===- Search.h - One pass over the states of a program ---------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_SEARCH_H
#define SISD_LIB_CHECKER_SEARCH_H

#include "StateStore.h"
#include "Stepper.h"

#include <deque>

namespace sisd {

/// A run to a bad state, in terms of the graph that was searched.
struct Trace {
  /// The values of the `x=*` variables.
  std::vector<std::pair<CellId, ValueId>> Initial;
  std::vector<Event> Events;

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
    /// Is asked now and then, with the number of states so far, whether to go
    /// on.
    llvm::function_ref<bool(uint64_t)> Proceed;
  };

  enum class Result : uint8_t {
    /// No bad state was found. That is a proof unless the graph has grown.
    Exhausted,
    Violated,
    Interrupted,
  };

  Search(ThreadGraph &Graph, Vocabulary &Names, MemoryModel &Machine,
         Journal &Log)
      : Graph(Graph), Names(Names), Machine(Machine), Log(Log),
        Known(Graph, Names.Space), Rivalry(Graph, Names.Space, Machine, Known),
        Steps(Graph, Names, Machine, Rivalry, Log), Seen(Machine) {}

  Result run(Fencing &With, const Plan &How);

  // About the last run.
  bool graphHasGrown() const { return Known.isOutdated(); }
  uint64_t states() const { return Seen.size(); }
  const Stepper &met() const { return Steps; }
  /// After `Violated`, and while the fencing is still there.
  Trace retrace();

  size_t bytes() const { return Known.bytes() + Seen.bytes(); }

private:
  bool expand(StateId Id);
  bool runActor(const State &S, StateId Id, unsigned Actor);
  bool successors(const State &S, unsigned Actor, MemoryModel::Outcome Next);
  bool reach(State &S, Move Origin);

  ThreadGraph &Graph;
  Vocabulary &Names;
  MemoryModel &Machine;
  Journal &Log;
  Futures Known;
  Conflicts Rivalry;
  Stepper Steps;
  StateStore Seen;

  Fencing *Fences = nullptr;
  Plan Current;
  std::deque<StateId> Frontier;
  uint64_t NumReached = 0;
  std::optional<Move> ToBadState;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_SEARCH_H
