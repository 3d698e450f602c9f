//===- Prover.h - Checks of one kind, for many fence sets -------*- C++ -*-===//
//
// A check is a series of searches. Each may teach the prover something: a new
// edge of the thread graph, a shared object, a copy that races. A bad state
// that any of them finds is real, but only one whose assumptions all held is a
// proof.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_PROVER_H
#define SISD_LIB_CHECKER_PROVER_H

#include "PathBundle.h"

#include <chrono>

namespace sisd {

/// Checker.h describes its members. It seeks robustness or progress, not both.
class Prover {
public:
  Prover(const Program &P, const CheckerOptions &Options);

  Verdict check(const FenceSet &Fences, Proof *Proved, uint64_t MaxStates);
  bool isProved(const FenceSet &Fences) const;
  Witness explain(PathBundle &Paths, const FenceSet &Fences,
                  const FenceSet &Shown);
  std::optional<Doubt> checkBudget(size_t ExtraBytes,
                                   uint64_t ExtraStates = 0) const;
  bool owns(const PathBundle &Paths) const { return Paths.isAbout(Names); }
  size_t bytes() const;

  Statistics statistics() const {
    return {
        States, Checks,
        std::chrono::duration<double>(std::chrono::steady_clock::now() - Start)
            .count()};
  }

  /// A check stops at the first bad state, and skips steps that cannot change
  /// its verdict. This gives `graph` every step that some run takes before it
  /// turns bad. Returns false if a budget runs out.
  bool completeGraph(const FenceSet &Fences);
  const ThreadGraph &graph() const { return *Graph; }
  Vocabulary &names() { return Names; }

  /// Whose states and memory count towards the budget too.
  const Prover *Partner = nullptr;

private:
  void renewIfUnsound();
  std::unique_ptr<PathBundle> bundle(const FenceSet &Fences);
  Verdict explore(const FenceSet &Fences, Fencing &With, Search::Plan How,
                  uint64_t MaxStates);
  Verdict conclude(Fencing &With, Proof *Proved);
  Verdict giveUp(Doubt Spent);

  const CheckerOptions Options;
  const std::chrono::steady_clock::time_point Start =
      std::chrono::steady_clock::now();
  uint64_t States = 0;
  uint64_t Checks = 0;
  Vocabulary Names;
  Journal Log;
  std::unique_ptr<MemoryModel> Memory;
  std::optional<ThreadGraph> Graph;
  std::optional<Search> Explorer;
  std::vector<Strength> Proofs;
  /// A budget that ran out where no search was watching. The next check reports
  /// it.
  std::optional<Doubt> Overrun;
  Crew Workers;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_PROVER_H
