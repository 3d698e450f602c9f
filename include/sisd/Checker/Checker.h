//===- Checker.h - Is this fence set sound? ---------------------*- C++ -*-===//
//
// One checker answers for many fence sets of one program, and what it has
// interpreted or proved for one serves the next:
//
//   Checker Judge(P, Options);
//   Verdict V = Judge.check({});
//   if (V.Refutation)
//     FenceSet Needed = V.Refutation->blockers({}, EveryFence);
//
// docs/engine.md describes how it works.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_CHECKER_CHECKER_H
#define SISD_CHECKER_CHECKER_H

#include "sisd/Checker/CheckerOptions.h"
#include "sisd/Checker/Proof.h"
#include "sisd/Checker/Witness.h"
#include "sisd/IR/Program.h"

#include <memory>

namespace sisd {

/// The paths that the threads took to a bad state, in whatever order. It must
/// not outlive its checker.
class Counterexample {
public:
  virtual ~Counterexample() = default;

  /// True only if these paths still lead to a bad state with \p Fences.
  virtual bool survives(const FenceSet &Fences) = 0;

  /// Given that it survives \p Fences, some of \p Allowed of which every sound
  /// subset of \p Allowed has one. None of them is in \p Fences, and those that
  /// come early in \p Allowed are avoided. Empty if no such set is sound.
  virtual FenceSet blockers(const FenceSet &Fences,
                            llvm::ArrayRef<Fence> Allowed) = 0;
};

/// Why there is no answer.
struct Doubt {
  std::string Reason{};
  Location Where{};
  /// A check of another fence set might still finish.
  bool OutOfRoom = false;
};

/// At most one member is set. If none is, the set is sound.
struct Verdict {
  std::unique_ptr<Counterexample> Refutation{};
  std::optional<Doubt> Unknown{};

  bool isSound() const { return !Refutation && !Unknown; }
};

class Prover;

class Checker {
public:
  Checker(const Program &P, const CheckerOptions &Options);
  ~Checker();

  /// If \p Proved is given and the set is sound, fills it in.
  /// \p MaxStates lowers the budget.
  Verdict check(const FenceSet &Fences, Proof *Proved = nullptr,
                uint64_t MaxStates = UINT64_MAX);
  /// Whether an earlier proof covers \p Fences too. It takes no search.
  bool isProved(const FenceSet &Fences) const;

  /// A short run that survives \p Fences, as \p Refutation must. It is told as
  /// a run of the program with \p Shown, a subset of them.
  Witness explain(Counterexample &Refutation, const FenceSet &Fences,
                  const FenceSet &Shown);

  /// Always 0, since nothing that the checker learns voids a counterexample. It
  /// is there for programs that watch it.
  unsigned epoch() const { return 0; }

  /// If the time is up, or \p ExtraBytes more would not fit, says so.
  std::optional<Doubt> checkBudget(size_t ExtraBytes = 0) const;
  Statistics statistics() const;

private:
  /// One for robustness, if that is wanted, and one for all else.
  std::vector<std::unique_ptr<Prover>> Provers;
};

} // namespace sisd

#endif // SISD_CHECKER_CHECKER_H
