//===- BruteForce.h - Optimal fence sets by trying them all -----*- C++ -*-===//
//
// Goes through every subset of the candidates, the cheapest first, and asks the
// literal machine about each. It knows nothing of witnesses. Its one short cut
// is that a fence never adds a run, so a subset of an unsound set is unsound.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_ORACLE_BRUTEFORCE_H
#define SISD_TEST_UNIT_ORACLE_BRUTEFORCE_H

#include "Machine.h"

#include <functional>
#include <set>

namespace oracle {

/// Each fence as `Candidate::describe` has it.
using FenceSets = std::set<std::set<std::string>>;

struct Optimum {
  unsigned Cost = 0;
  /// Empty if no allowed set is sound.
  FenceSets Sets;
};

class BruteForce {
public:
  static constexpr size_t MaxCandidates = 64;

  /// \p Judge says whether the program fails with some fences.
  template <typename Code, std::predicate<const Code &> Predicate>
  BruteForce(const Code &P, Predicate Judge)
      : Fails([&P, Judge](const std::vector<Candidate> &Fences) {
          return Judge(P.with(Fences));
        }),
        Candidates(P.candidates()) {
    for (const Candidate &C : Candidates)
      Descriptions.push_back(P.describe(C));
  }
  BruteForce(const Toy &P, Rules Under)
      : BruteForce(P, [Under](const Toy &Fenced) {
          return Machine(Fenced, Under).reachesBad();
        }) {}

  /// \p CostOf gives none for a candidate that is not allowed.
  Optimum
  solve(llvm::function_ref<std::optional<unsigned>(const Candidate &)> CostOf);

private:
  /// A bit for each candidate.
  using Subset = uint64_t;

  bool isSound(Subset Fences);
  Subset grow(Subset Fences, Subset More);
  void trySubsets(Subset Chosen, Subset Open, unsigned Budget, Optimum &Best);

  std::function<bool(const std::vector<Candidate> &)> Fails;
  std::vector<Candidate> Candidates;
  std::vector<std::string> Descriptions;
  std::vector<Subset> Sound;
  std::vector<Subset> Unsound;
  std::vector<unsigned> Costs;
  Subset Allowed = 0;
};

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_BRUTEFORCE_H
