//===- Expander.h - The successors worth having -----------------*- C++ -*-===//
//
// Chooses the threads that must run from a state, and runs them. The result
// depends on the state alone, so each worker has an expander of its own.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_EXPANDER_H
#define SISD_LIB_CHECKER_EXPANDER_H

#include "StateStore.h"
#include "Stepper.h"
#include "Symmetry.h"

namespace sisd {

class alignas(64) Expander {
public:
  /// Gets a successor, and returns whether to go on.
  using Sink = llvm::function_ref<bool(State &, Move)>;

  Expander(ThreadGraph &Graph, Vocabulary &Names, MemoryModel &Machine,
           Futures &Known, Journal &Log, CycleMonitor *Cycles)
      : Rivalry(Graph, Names.Space, Machine, Known),
        Steps(Graph, Names, Machine, Rivalry, Log, Cycles), Machine(Machine) {}

  void begin(Fencing &With, const Reductions &Wanted, bool FindRaces);

  /// Returns false if \p Next did, or if the stepper is stuck.
  bool expand(const State &S, StateId Id, Sink Next);
  /// The outcomes that `Move::Outcome` counts.
  bool outcomes(const State &S, unsigned Actor, MemoryModel::Outcome Next);

  Conflicts Rivalry;
  Stepper Steps;

private:
  /// A thread that may lead, after the threads that must run with it.
  using Choice = std::pair<ThreadSet, unsigned>;
  llvm::SmallVector<Choice, 16> choices(const State &S);

  MemoryModel &Machine;
  Fencing *Fences = nullptr;
  Reductions Reduce;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_EXPANDER_H
