//===- Jury.h - One fence set, several programs -----------------*- C++ -*-===//
//
// Answers as a `Checker` does, for programs that have the same sites: a set is
// sound if it is sound in each. They share the memory budget in equal parts.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SYNTHESIS_JURY_H
#define SISD_LIB_SYNTHESIS_JURY_H

#include "sisd/Checker/Checker.h"

#include "llvm/ADT/DenseMap.h"

#include <deque>

namespace sisd {

class Jury {
public:
  Jury(llvm::ArrayRef<const Program *> Programs, CheckerOptions Options);

  /// \p Proved is about the first program.
  Verdict check(const FenceSet &Fences, Proof *Proved, uint64_t MaxStates);
  bool isProved(const FenceSet &Fences) const;
  Witness explain(Counterexample &Refutation, const FenceSet &Fences,
                  const FenceSet &Shown);
  std::optional<Doubt> checkBudget(size_t ExtraBytes) const;
  Statistics statistics() const;

  /// The number of the program that \p Refutation is a run of.
  size_t ownerOf(const Counterexample &Refutation) const {
    return Owners.lookup(&Refutation);
  }
  /// That of the program for which a set was last refuted or left in doubt.
  size_t dissenter() const { return Dissenter; }

private:
  std::deque<Checker> Members;
  llvm::DenseMap<const Counterexample *, size_t> Owners;
  size_t Dissenter = 0;
};

} // namespace sisd

#endif // SISD_LIB_SYNTHESIS_JURY_H
