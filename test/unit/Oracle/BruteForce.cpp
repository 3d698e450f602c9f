//===- BruteForce.cpp - Optimal fence sets by trying them all -------------===//

#include "BruteForce.h"

#include "llvm/ADT/STLExtras.h"

#include <bit>

using namespace oracle;

static bool anyContains(const std::vector<uint64_t> &Sets, uint64_t Set) {
  return llvm::any_of(Sets,
                      [&](uint64_t Other) { return (Set & ~Other) == 0; });
}

bool BruteForce::isSound(Subset Fences) {
  if (anyContains(Unsound, Fences))
    return false;
  if (llvm::any_of(Sound, [&](Subset S) { return (S & ~Fences) == 0; }))
    return true;

  std::vector<Candidate> Chosen;
  for (auto [I, C] : llvm::enumerate(Candidates))
    if ((Fences >> I & 1) != 0)
      Chosen.push_back(C);
  bool Result = !Fails(Chosen);
  (Result ? Sound : Unsound).push_back(Fences);
  return Result;
}

/// Adds to the unsound \p Fences all of \p More that leaves it unsound. A large
/// unsound set answers for many small ones.
BruteForce::Subset BruteForce::grow(Subset Fences, Subset More) {
  if (!isSound(Fences | More))
    return Fences | More;
  if (std::has_single_bit(More))
    return Fences;
  Subset Half = More;
  for (int I = std::popcount(More) / 2; I > 0; --I)
    Half &= Half - 1;
  return grow(grow(Fences, Half), More & ~Half);
}

/// Tries \p Chosen with each part of \p Open that costs just \p Budget.
void BruteForce::trySubsets(Subset Chosen, Subset Open, unsigned Budget,
                            Optimum &Best) {
  if (anyContains(Unsound, Budget == 0 ? Chosen : Chosen | Open))
    return;
  if (Budget != 0) {
    for (; Open != 0; Open &= Open - 1)
      if (unsigned Cost = Costs[std::countr_zero(Open)]; Cost <= Budget)
        trySubsets(Chosen | (Open & -Open), Open & (Open - 1), Budget - Cost,
                   Best);
    return;
  }
  if (!isSound(Chosen)) {
    grow(Chosen, Allowed & ~Chosen);
    return;
  }

  std::set<std::string> Names;
  for (; Chosen != 0; Chosen &= Chosen - 1)
    Names.insert(Descriptions[std::countr_zero(Chosen)]);
  Best.Sets.insert(Names);
}

Optimum BruteForce::solve(
    llvm::function_ref<std::optional<unsigned>(const Candidate &)> CostOf) {
  Costs.clear();
  Allowed = 0;
  for (auto [I, C] : llvm::enumerate(Candidates)) {
    Costs.push_back(CostOf(C).value_or(0));
    Allowed |= Subset{Costs.back() != 0} << I;
  }

  Optimum Best;
  if (!isSound(Allowed))
    return Best;
  for (;; ++Best.Cost) {
    trySubsets(0, Allowed, Best.Cost, Best);
    if (!Best.Sets.empty())
      return Best;
  }
}
