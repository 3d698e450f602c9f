//===- FenceMenu.cpp - The fences on offer, and their prices --------------===//

#include "FenceMenu.h"

#include "sisd/Synthesis/Profile.h"

using namespace sisd;

FenceMenu::FenceMenu(const Program &P, const SynthesisOptions &Goal) {
  constexpr uint64_t RankOfUnitCost = 1U << 24;
  Profile::Costs Measured;
  if (Goal.Measured)
    Measured = Goal.Measured->costsIn(P);
  for (SiteId At : P.Sites.ids()) {
    const Site &S = P.Sites[At];
    if (Goal.Allows && !Goal.Allows(P.locationOf(S.Where)))
      continue;
    for (auto [Index, Cost] : llvm::enumerate(Goal.Costs)) {
      auto Kind = static_cast<FenceKind>(Index);
      if (!Cost || !S.admits(Kind))
        continue;
      Allowed.push_back({At, Kind});
      Costs.push_back(Goal.Measured ? Measured.Of[At.index()][Index] : *Cost);
      Ranks.push_back((Costs.back() * RankOfUnitCost) + 1 +
                      (2 * std::min<uint64_t>(S.LoopDepth, 15)));
    }
  }
  CheapestFirst = Allowed;
  auto Key = [&](Fence F) {
    return std::tuple(Costs[llvm::lower_bound(Allowed, F) - Allowed.begin()],
                      F.Kind, F.At);
  };
  llvm::sort(CheapestFirst, [&](Fence A, Fence B) { return Key(A) < Key(B); });
}

FenceSet FenceMenu::fencesOf(const Set &Chosen) const {
  FenceSet Fences;
  for (unsigned Index : Chosen)
    Fences.push_back(Allowed[Index]);
  return Fences;
}

FenceMenu::Set FenceMenu::numbersOf(const FenceSet &Fences) const {
  Set Numbers;
  for (Fence F : Fences)
    Numbers.push_back(llvm::lower_bound(Allowed, F) - Allowed.begin());
  return Numbers;
}

static uint64_t sumOf(const FenceMenu::Set &Chosen,
                      llvm::ArrayRef<uint64_t> Weights) {
  uint64_t Total = 0;
  for (unsigned Index : Chosen)
    Total += Weights[Index];
  return Total;
}

uint64_t FenceMenu::costOf(const Set &Chosen) const {
  return sumOf(Chosen, Costs);
}
uint64_t FenceMenu::rankOf(const Set &Chosen) const {
  return sumOf(Chosen, Ranks);
}
