//===- Picture.cpp - Why each fence is needed -----------------------------===//

#include "sisd/Report/Picture.h"

#include "SiteNamer.h"

using namespace llvm;
using namespace sisd;

std::shared_ptr<const Picture> Picture::of(ArrayRef<const Program *> Programs,
                                           const Outcome &Found,
                                           CheckerOptions Checker,
                                           SynthesisOptions Goal) {
  if (Found.Solutions.empty() || Found.Solutions.front().empty())
    return nullptr;
  // The time limit is for the whole run.
  auto Spend = [&](const Statistics &Used) {
    if (Checker.Limits.Seconds)
      *Checker.Limits.Seconds -= Used.Seconds;
  };
  Spend(Found.Stats);

  const Outcome *Listed = &Found;
  bool ListsAll = Goal.All || Goal.Minimal == Minimality::Subset;
  Outcome Others;
  if (!ListsAll && Found.Result == Status::Fenced) {
    Goal.All = true;
    Goal.MaxSolutions = MaxSets;
    Others = synthesize(Programs, Checker, Goal);
    Spend(Others.Stats);
    ListsAll = Others.Result == Status::Fenced &&
               Others.Solutions.front() == Found.Solutions.front();
    if (ListsAll)
      Listed = &Others;
  }

  auto Result = std::make_shared<Picture>();
  Result->IsComplete = ListsAll && Listed->Result == Status::Fenced &&
                       !Listed->IsCapped && Listed->Solutions.size() <= MaxSets;
  // Of several harnesses, the first that needs the fence tells why.
  Proof None;
  auto Explain = [&](Fence F, FenceSet Rest) {
    erase(Rest, F);
    std::optional<Need> Best;
    for (const Program *P : Programs) {
      Outcome Without = verify(*P, Checker, Rest);
      Spend(Without.Stats);
      if (!Best || Without.Result != Status::Safe)
        Best = {SiteNamer(*P, P == Programs[0] ? Found.Proved : None).place(F),
                Report::of(*P, Without, Checker.Machine)};
      if (Without.Run)
        break;
    }
    return *Best;
  };
  for (auto [Index, Fences] :
       enumerate(ArrayRef(Listed->Solutions).take_front(MaxSets))) {
    Set &Shown = Result->Sets.emplace_back();
    Shown.Cost = Listed->Costs.empty() ? Listed->Cost : Listed->Costs[Index];
    for (Fence F : Fences)
      Shown.Fences.push_back(Explain(F, Fences));
    llvm::sort(Shown.Fences, [](const Need &A, const Need &B) {
      return std::tie(A.Placed.Where, A.Placed.Kind) <
             std::tie(B.Placed.Where, B.Placed.Kind);
    });
  }
  return Result;
}
