//===- Report.cpp - From an outcome to a report ---------------------------===//

#include "sisd/Report/Report.h"

#include "SiteNamer.h"

#include "sisd/Report/Vacuity.h"
#include "sisd/Support/InputError.h"

#include <tuple>

using namespace llvm;
using namespace sisd;

static Report::Verdict verdictOf(Status Result) {
  switch (Result) {
  case Status::Safe:
    return Report::Verdict::Safe;
  case Status::Fenced:
    return Report::Verdict::Fenced;
  case Status::Violated:
    return Report::Verdict::Violated;
  case Status::Unfixable:
    return Report::Verdict::Unfixable;
  case Status::Unknown:
    return Report::Verdict::Unknown;
  }
  llvm_unreachable("every status has a verdict");
}

static std::vector<RacyAccess> distinctRaces(std::vector<RacyAccess> Races) {
  for (RacyAccess &Race : Races)
    Race.Statement = {};
  llvm::sort(Races);
  Races.erase(llvm::unique(Races), Races.end());
  return Races;
}

static void sortFences(std::vector<PlacedFence> &Fences) {
  llvm::sort(Fences, [](const PlacedFence &A, const PlacedFence &B) {
    return std::tie(A.Where, A.Kind, A.Place, A.Variable) <
           std::tie(B.Where, B.Kind, B.Place, B.Variable);
  });
}

Report Report::of(const Program &P, const Outcome &Found, Model Machine) {
  Report R{.Result = verdictOf(Found.Result),
           .Machine = Machine,
           .Checked = Found.Checked,
           .Cost = Found.Cost,
           .Costs = Found.Costs,
           .IsCapped = Found.IsCapped,
           .Races = distinctRaces(Found.Proved.Races),
           .Spins = Found.Proved.Spins,
           .Run = Found.Run,
           .FailsUnderSc = Found.FailsUnderSc,
           .Message = Found.Message,
           .Where = Found.Run ? Found.Run->Where : Found.Where,
           .Stats = Found.Stats};

  SiteNamer Namer(P, Found.Proved);
  for (const FenceSet &Set : Found.Solutions) {
    std::vector<PlacedFence> &Placed = R.Solutions.emplace_back();
    for (Fence F : Set)
      Placed.push_back(Namer.place(F));
    sortFences(Placed);
  }

  if (R.exitCode() == 0 && Found.Checked == Properties() &&
      !P.statesAProperty())
    R.Warnings.emplace_back(
        "the program has no assertion, so there is "
        "nothing to prove but that it misuses no memory and does not abort; "
        "property=robust needs none");
  if (R.exitCode() == 0 && Found.Checked.Assertions && P.statesAProperty() &&
      !testsAProperty(P, Found.Proved))
    R.Warnings.emplace_back("no run gets to an assertion, so the proof says "
                            "nothing about them; property=progress finds runs "
                            "that hang");
  return R;
}

Report Report::of(ConservativeFences Added, std::vector<RacyAccess> Races,
                  Model Machine) {
  Report R{.Result = Verdict::Conservative,
           .Machine = Machine,
           .Cost = Added.Cost,
           .Races = distinctRaces(std::move(Races))};
  sortFences(Added.Fences);
  R.Solutions.push_back(std::move(Added.Fences));
  return R;
}

Report Report::of(Error Failure, Model Machine) {
  Report R{.Result = Verdict::Error, .Machine = Machine};
  handleAllErrors(
      std::move(Failure),
      [&](const InputError &E) {
        R.Message = E.cause();
        R.Where = E.where();
      },
      [&](const ErrorInfoBase &E) { R.Message = E.message(); });
  return R;
}

static std::pair<StringRef, int> statusAndExitCode(Report::Verdict Result) {
  switch (Result) {
  case Report::Verdict::Safe:
    return {"safe", 0};
  case Report::Verdict::Fenced:
    return {"fenced", 0};
  case Report::Verdict::Conservative:
    return {"conservative", 0};
  case Report::Verdict::Unchecked:
    return {"unchecked", 0};
  case Report::Verdict::Violated:
    return {"violated", 1};
  case Report::Verdict::Unfixable:
    return {"unfixable", 1};
  case Report::Verdict::Error:
    return {"error", 2};
  case Report::Verdict::Unknown:
    return {"unknown", 3};
  }
  llvm_unreachable("every verdict has a status");
}

StringRef Report::status() const { return statusAndExitCode(Result).first; }
int Report::exitCode() const { return statusAndExitCode(Result).second; }
