//===- Synthesis.cpp - Verdicts and optimal fence sets --------------------===//
//
// The paper's loop. It keeps requirements: sets of fences of which every sound
// set has one. A cheapest hitting set costs no more than any sound set, so if
// it is sound it is optimal. If it is not, its counterexample gives a
// requirement that it does not meet, and the loop goes round again.
//
//===----------------------------------------------------------------------===//

#include "sisd/Synthesis/Synthesis.h"

#include "sisd/Checker/Checker.h"
#include "sisd/Synthesis/HittingSets.h"

#include <deque>

using namespace sisd;
using Set = HittingSets::Set;

namespace {

Outcome unknown(Doubt Why) {
  return {.Result = Status::Unknown,
          .Message = std::move(Why.Reason),
          .Where = std::move(Why.Where)};
}

class Synthesizer {
public:
  Synthesizer(const Program &P, const CheckerOptions &Options,
              const SynthesisOptions &Goal);

  Outcome run();

private:
  /// What came of trying a hitting set.
  enum class Trial : uint8_t { Sound, Refuted, Stopped };

  void findOptimum();
  void findTheRest(const Set &First);
  Trial attempt(const Set &Candidate, Proof *Proved);
  Trial learnFrom(Counterexample &Refutation, const FenceSet &Fences);
  void reportUnfixable(Counterexample &Refutation);
  bool isAffordable();

  FenceSet fencesOf(const Set &Candidate) const;
  static uint64_t sum(const Set &Candidate, llvm::ArrayRef<uint64_t> Weights);

  const Program &P;
  const CheckerOptions &Options;
  const SynthesisOptions &Goal;
  Checker Judge;

  /// The fences that may be used, sorted. Hitting sets hold their indices.
  FenceSet Allowed;
  FenceSet CheapestFirst;
  std::vector<uint64_t> Costs;
  /// The costs, with ties broken against fences in loops, and then against
  /// many fences.
  std::vector<uint64_t> Ranks;

  HittingSets Requirements;
  /// The latest first. One often refutes the next candidate too, without a
  /// search of the whole program.
  std::deque<std::unique_ptr<Counterexample>> Recent;
  Outcome Result;
  /// The checker's epoch has changed, so the requirements may ask too much.
  bool MustRestart = false;
};

} // namespace

Synthesizer::Synthesizer(const Program &P, const CheckerOptions &Options,
                         const SynthesisOptions &Goal)
    : P(P), Options(Options), Goal(Goal), Judge(P, Options) {
  constexpr uint64_t RankOfUnitCost = 1U << 24;
  for (SiteId At : P.Sites.ids()) {
    const Site &S = P.Sites[At];
    if (Goal.Allows && !Goal.Allows(P.locationOf(S.Where)))
      continue;
    for (auto [Index, Cost] : llvm::enumerate(Goal.Costs)) {
      auto Kind = static_cast<FenceKind>(Index);
      if (!Cost || !S.admits(Kind))
        continue;
      Allowed.push_back({At, Kind});
      Costs.push_back(*Cost);
      Ranks.push_back((*Cost * RankOfUnitCost) + 1 +
                      (2 * std::min<uint64_t>(S.LoopDepth, 15)));
    }
  }
  // A requirement of dear fences raises the lower bound soonest.
  CheapestFirst = Allowed;
  llvm::sort(CheapestFirst, [&](Fence A, Fence B) {
    auto Key = [&](Fence F) {
      return std::tuple(Goal.Costs[static_cast<unsigned>(F.Kind)], F.Kind,
                        F.At);
    };
    return Key(A) < Key(B);
  });
}

FenceSet Synthesizer::fencesOf(const Set &Candidate) const {
  FenceSet Fences;
  for (unsigned Index : Candidate)
    Fences.push_back(Allowed[Index]);
  return Fences;
}

uint64_t Synthesizer::sum(const Set &Candidate,
                          llvm::ArrayRef<uint64_t> Weights) {
  uint64_t Total = 0;
  for (unsigned Index : Candidate)
    Total += Weights[Index];
  return Total;
}

bool Synthesizer::isAffordable() {
  // A set, and the report's text for each of its fences.
  constexpr size_t BytesForEachFence = 256;
  size_t Bytes = Result.Solutions.empty()
                     ? 0
                     : Result.Solutions.size() * Result.Solutions[0].size() *
                           BytesForEachFence;
  std::optional<Doubt> Spent = Judge.checkBudget(Bytes);
  if (Spent)
    Result = unknown(*Spent);
  return !Spent;
}

void Synthesizer::reportUnfixable(Counterexample &Refutation) {
  CheckerOptions UnderSc = Options;
  UnderSc.Machine = Model::Sc;
  if (UnderSc.Limits.Seconds)
    *UnderSc.Limits.Seconds -= Judge.statistics().Seconds;
  Result = verify(P, UnderSc);
  Result.FailsUnderSc = Result.Result == Status::Violated;
  if (Result.FailsUnderSc) {
    Result.Message = "the program fails under SC too, so no fence can help";
  } else {
    Result.Message =
        Result.Result == Status::Safe
            ? "no allowed fence helps: the program is correct under SC, but "
              "the "
              "kinds or places of fence that it needs are switched off"
            : "no allowed fence helps, and whether the program is correct "
              "under "
              "SC is unknown: " +
                  Result.Message;
    Result.Run = Judge.explain(Refutation, Allowed, /*Shown=*/{});
  }
  Result.Result = Status::Unfixable;
  Result.Proved = {};
  Result.Where = Result.Run ? Result.Run->Where : Location();
}

Synthesizer::Trial Synthesizer::learnFrom(Counterexample &Refutation,
                                          const FenceSet &Fences) {
  Set Requirement;
  for (Fence F : Refutation.blockers(Fences, CheapestFirst))
    Requirement.push_back(llvm::lower_bound(Allowed, F) - Allowed.begin());
  if (Requirement.empty()) {
    reportUnfixable(Refutation);
    return Trial::Stopped;
  }
  Requirements.require(std::move(Requirement));
  return Trial::Refuted;
}

Synthesizer::Trial Synthesizer::attempt(const Set &Candidate, Proof *Proved) {
  constexpr size_t MaxRecent = 16;
  if (!isAffordable())
    return Trial::Stopped;
  FenceSet Fences = fencesOf(Candidate);
  for (const std::unique_ptr<Counterexample> &Old : Recent)
    if (Old->survives(Fences))
      return learnFrom(*Old, Fences);

  unsigned Epoch = Judge.epoch();
  Verdict V = Judge.check(Fences, Proved);
  if (V.Unknown) {
    Result = unknown(*V.Unknown);
    return Trial::Stopped;
  }
  if (Judge.epoch() != Epoch) {
    MustRestart = true;
    return Trial::Stopped;
  }
  if (V.isSound())
    return Trial::Sound;
  if (Recent.size() == MaxRecent)
    Recent.pop_back();
  Recent.push_front(std::move(V.Refutation));
  return learnFrom(*Recent.front(), Fences);
}

void Synthesizer::findOptimum() {
  for (uint64_t Least = 0;;) {
    std::optional<Set> Candidate =
        Requirements.cheapest(Ranks, Least, [&] { return isAffordable(); });
    if (!Candidate)
      return;
    Least = sum(*Candidate, Ranks);
    Proof Proved;
    Trial Tried = attempt(*Candidate, &Proved);
    if (Tried == Trial::Stopped)
      return;
    if (Tried == Trial::Refuted)
      continue;
    Result = {.Result = Candidate->empty() ? Status::Safe : Status::Fenced,
              .Solutions = {fencesOf(*Candidate)},
              .Cost = sum(*Candidate, Costs),
              .Proved = std::move(Proved)};
    if (Goal.All)
      findTheRest(*Candidate);
    return;
  }
}

/// Every optimal set meets the requirements, so it is one of their cheapest
/// hitting sets.
void Synthesizer::findTheRest(const Set &First) {
  auto Visit = [&](const Set &Candidate) {
    if (Candidate == First)
      return true;
    Trial Tried = attempt(Candidate, nullptr);
    if (Tried == Trial::Sound)
      Result.Solutions.push_back(fencesOf(Candidate));
    return Tried != Trial::Stopped;
  };
  if (Requirements.forEachCheapest(
          Costs, Result.Cost, [&] { return isAffordable(); }, Visit))
    std::sort(Result.Solutions.begin() + 1, Result.Solutions.end());
}

Outcome Synthesizer::run() {
  do {
    MustRestart = false;
    Requirements = {};
    Recent.clear();
    Result = {};
    findOptimum();
  } while (MustRestart);
  Statistics Own = Judge.statistics();
  Result.Stats = {Own.States + Result.Stats.States,
                  Own.Checks + Result.Stats.Checks, Own.Seconds};
  return std::move(Result);
}

Outcome sisd::verify(const Program &P, const CheckerOptions &Options,
                     const FenceSet &With) {
  Checker Judge(P, Options);
  Outcome Result{.Result = Status::Safe};
  Verdict V = Judge.check(With, &Result.Proved);
  if (V.Unknown)
    Result = unknown(*V.Unknown);
  else if (V.Refutation)
    Result = {.Result = Status::Violated,
              .Run = Judge.explain(*V.Refutation, With, With)};
  Result.Stats = Judge.statistics();
  return Result;
}

Outcome sisd::synthesize(const Program &P, const CheckerOptions &Options,
                         const SynthesisOptions &Goal) {
  return Synthesizer(P, Options, Goal).run();
}
