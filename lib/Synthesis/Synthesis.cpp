//===- Synthesis.cpp - Verdicts and optimal fence sets --------------------===//
//
// The paper's loop. It keeps requirements: sets of fences of which every sound
// set has one. A cheapest hitting set costs no more than any sound set, so if
// it is sound it is optimal. If it is not, its counterexample gives a
// requirement that it does not meet, and the loop goes round again.
//
// That finds no sound set before the optimal one. So that a run which is cut
// short has something to show, a long one also mends a candidate greedily now
// and then.
//
//===----------------------------------------------------------------------===//

#include "sisd/Synthesis/Synthesis.h"

#include "FenceMenu.h"
#include "Jury.h"

#include <deque>
#include <set>

using namespace sisd;
using Set = HittingSets::Set;

namespace {

class Synthesizer {
public:
  Synthesizer(llvm::ArrayRef<const Program *> Programs,
              const CheckerOptions &Options, const SynthesisOptions &Goal)
      : Programs(Programs), Options(Options), Goal(Goal),
        Menu(*Programs.front(), Goal), Judge(Programs, monitored()) {}

  Outcome run();

private:
  /// What came of trying a set. The reason for a stop is in one of the members.
  enum class Trial : uint8_t { Sound, Refuted, Stopped };

  CheckerOptions monitored();
  void findOptimum();
  void findTheRest();
  void findSomeSoundSet(Set Candidate, uint64_t MaxStates);
  void keepIfBest(const Set &Sound);
  Trial attempt(const Set &Candidate, Proof *Proved = nullptr,
                uint64_t MaxStates = UINT64_MAX);
  Trial learnFrom(Counterexample &Refutation, const FenceSet &Fences);
  bool isAffordable();
  Outcome explainUnfixable(Counterexample &Refutation);
  Outcome summarise();

  llvm::ArrayRef<const Program *> Programs;
  const CheckerOptions &Options;
  const SynthesisOptions &Goal;
  const FenceMenu Menu;
  Jury Judge;

  /// What the loop has learned so far.
  struct Knowledge {
    HittingSets Requirements;
    Set LastRequirement;
    uint64_t LowerBound = 0;
    /// The latest first. One often refutes the next candidate too, without a
    /// search of the whole program.
    std::deque<std::unique_ptr<Counterexample>> Recent;

    /// The first is optimal.
    std::vector<Set> Solutions;
    Proof Proved;
    bool IsCapped = false;
    /// One of `Recent` that no allowed fence blocks.
    Counterexample *Unblockable = nullptr;
    std::optional<Doubt> Unknown;
  } Now;
  std::optional<Set> Best;
};

} // namespace

CheckerOptions Synthesizer::monitored() {
  CheckerOptions Own = Options;
  if (Options.Monitor)
    Own.Monitor = [this](Statistics Stats) {
      Stats.LowerBound = Now.LowerBound;
      return Options.Monitor(Stats);
    };
  return Own;
}

bool Synthesizer::isAffordable() {
  // A set, and the report's text for each of its fences.
  constexpr size_t BytesForEachFence = 256;
  size_t Fences = Now.Solutions.empty()
                      ? 0
                      : Now.Solutions.size() * Now.Solutions.back().size();
  Now.Unknown = Judge.checkBudget(Fences * BytesForEachFence);
  return !Now.Unknown;
}

Synthesizer::Trial Synthesizer::learnFrom(Counterexample &Refutation,
                                          const FenceSet &Fences) {
  // A requirement of dear fences raises the lower bound soonest.
  Now.LastRequirement =
      Menu.numbersOf(Refutation.blockers(Fences, Menu.CheapestFirst));
  if (Now.LastRequirement.empty()) {
    Now.Unblockable = &Refutation;
    return Trial::Stopped;
  }
  Now.Requirements.require(Now.LastRequirement);
  return Trial::Refuted;
}

Synthesizer::Trial Synthesizer::attempt(const Set &Candidate, Proof *Proved,
                                        uint64_t MaxStates) {
  constexpr size_t MaxRecent = 16;
  if (!isAffordable())
    return Trial::Stopped;
  FenceSet Fences = Menu.fencesOf(Candidate);
  if (Proved == nullptr && Judge.isProved(Fences))
    return Trial::Sound;
  for (const std::unique_ptr<Counterexample> &Old : Now.Recent)
    if (Old->survives(Fences))
      return learnFrom(*Old, Fences);

  Verdict V = Judge.check(Fences, Proved, MaxStates);
  Now.Unknown = V.Unknown;
  if (Now.Unknown)
    return Trial::Stopped;
  if (V.isSound())
    return Trial::Sound;
  if (Now.Recent.size() == MaxRecent)
    Now.Recent.pop_back();
  Now.Recent.push_front(std::move(V.Refutation));
  return learnFrom(*Now.Recent.front(), Fences);
}

/// First drops, dearest first, the fences that the proofs so far did not need.
void Synthesizer::keepIfBest(const Set &Sound) {
  FenceSet Fences = Menu.fencesOf(Sound);
  for (Fence F : llvm::reverse(Menu.CheapestFirst)) {
    if (!llvm::binary_search(Fences, F))
      continue;
    auto Place = Fences.erase(llvm::lower_bound(Fences, F));
    if (!Judge.isProved(Fences))
      Fences.insert(Place, F);
  }
  if (Set Needed = Menu.numbersOf(Fences);
      !Best || Menu.costOf(Needed) < Menu.costOf(*Best))
    Best = Needed;
}

void Synthesizer::findSomeSoundSet(Set Candidate, uint64_t MaxStates) {
  for (uint64_t End = Judge.statistics().States + MaxStates;
       Judge.statistics().States < End;) {
    Trial Tried = attempt(Candidate, nullptr, End - Judge.statistics().States);
    if (Tried == Trial::Sound)
      keepIfBest(Candidate);
    if (Tried != Trial::Refuted)
      break;
    unsigned Cheapest =
        *llvm::min_element(Now.LastRequirement, [&](unsigned A, unsigned B) {
          return Menu.Ranks[A] < Menu.Ranks[B];
        });
    Candidate.insert(llvm::lower_bound(Candidate, Cheapest), Cheapest);
  }
  // Nothing rests on this search. What stopped it will stop the next one too,
  // if it matters.
  Now.Unknown.reset();
}

void Synthesizer::findOptimum() {
  // The greedy searches get a third of the states at most.
  uint64_t NextGreedy = 100'000;
  for (uint64_t Least = 0; Now.Unblockable == nullptr;) {
    std::optional<Set> Candidate = Now.Requirements.cheapest(
        Menu.Ranks, Least, [&] { return isAffordable(); });
    if (!Candidate)
      return;
    Least = Menu.rankOf(*Candidate);
    Now.LowerBound = Menu.costOf(*Candidate);
    Trial Tried = attempt(*Candidate, &Now.Proved);
    if (Tried == Trial::Sound) {
      Now.Solutions = {*Candidate};
      Best = Candidate;
    }
    if (Tried != Trial::Refuted)
      return;
    if (uint64_t States = Judge.statistics().States; States >= NextGreedy) {
      findSomeSoundSet(*Candidate, States / 2);
      NextGreedy = 4 * States;
    }
  }
}

/// Every sound set meets the requirements. So an optimal one is among their
/// cheapest hitting sets, and once all their minimal hitting sets are sound,
/// those are the minimal sound sets.
void Synthesizer::findTheRest() {
  std::set<Set> Found = {Now.Solutions.front()};
  bool Learned = false;
  auto Visit = [&](const Set &Candidate) {
    if (Found.contains(Candidate))
      return true;
    Trial Tried = attempt(Candidate);
    Learned |= Tried == Trial::Refuted;
    if (Tried != Trial::Sound)
      return Tried == Trial::Refuted;
    Now.IsCapped = Now.Solutions.size() == Goal.MaxSolutions;
    if (!Now.IsCapped)
      Now.Solutions.push_back(*Found.insert(Candidate).first);
    return !Now.IsCapped;
  };
  auto GoesOn = [&] { return isAffordable(); };
  if (Goal.Minimal == Minimality::Cost)
    Now.Requirements.forEachCheapest(Menu.Costs, Now.LowerBound, GoesOn, Visit);
  else
    while (Now.Requirements.forEachMinimal(Menu.Costs, GoesOn, Visit) &&
           Learned)
      Learned = false;

  std::sort(Now.Solutions.begin() + 1, Now.Solutions.end(),
            [&](const Set &A, const Set &B) {
              return Menu.costOf(A) != Menu.costOf(B)
                         ? Menu.costOf(A) < Menu.costOf(B)
                         : A < B;
            });
}

Outcome Synthesizer::explainUnfixable(Counterexample &Refutation) {
  CheckerOptions UnderSc = Options;
  UnderSc.Machine = Model::Sc;
  if (UnderSc.Limits.Seconds)
    *UnderSc.Limits.Seconds -= Judge.statistics().Seconds;
  size_t Culprit = Judge.ownerOf(Refutation);
  Outcome Sc = verify(*Programs[Culprit], UnderSc);

  Outcome Result{.Result = Status::Unfixable,
                 .FailsUnderSc = Sc.Result == Status::Violated,
                 .Culprit = Culprit,
                 .Stats = Sc.Stats};
  if (Result.FailsUnderSc)
    Result.Message = "the program fails under SC too, so no fence can help";
  else if (Sc.Result == Status::Safe)
    Result.Message =
        "no allowed fence helps: the program is correct under SC, but the "
        "kinds or places of fence that it needs are switched off";
  else
    Result.Message =
        "no allowed fence helps, and whether the program is correct under "
        "SC is unknown: " +
        Sc.Message;
  Result.Run =
      Sc.Run ? *Sc.Run : Judge.explain(Refutation, Menu.Allowed, /*Shown=*/{});
  Result.Where = Result.Run->Where;
  return Result;
}

Outcome Synthesizer::summarise() {
  // More fences mean fewer states, so the strongest set may yet fit the budget.
  std::optional<Doubt> Unknown = Now.Unknown;
  size_t Culprit = Judge.dissenter();
  if (Unknown && Unknown->OutOfRoom && !Best && !Menu.Allowed.empty())
    findSomeSoundSet(Menu.numbersOf(Menu.Allowed),
                     std::min<uint64_t>(Options.Limits.MaxStates, 1'000'000));

  if (Now.Unblockable != nullptr)
    return explainUnfixable(*Now.Unblockable);
  if (Unknown) {
    Outcome Result{.Message = Unknown->Reason,
                   .Where = Unknown->Where,
                   .Culprit = Culprit};
    Result.Stats.LowerBound = Now.LowerBound;
    if (Best) {
      Result.Solutions = {Menu.fencesOf(*Best)};
      Result.Cost = Menu.costOf(*Best);
    }
    return Result;
  }
  Outcome Result{.Result = Now.LowerBound == 0 ? Status::Safe : Status::Fenced,
                 .Cost = Now.LowerBound,
                 .IsCapped = Now.IsCapped,
                 .Proved = std::move(Now.Proved)};
  Result.Stats.LowerBound = Now.LowerBound;
  for (const Set &Solution : Now.Solutions) {
    Result.Solutions.push_back(Menu.fencesOf(Solution));
    if (Goal.Minimal == Minimality::Subset)
      Result.Costs.push_back(Menu.costOf(Solution));
  }
  return Result;
}

Outcome Synthesizer::run() {
  findOptimum();
  if (!Now.Solutions.empty() &&
      (Goal.All || Goal.Minimal == Minimality::Subset))
    findTheRest();

  Outcome Result = summarise();
  Statistics Own = Judge.statistics();
  Result.Stats.States += Own.States;
  Result.Stats.Checks += Own.Checks;
  Result.Stats.Seconds = Own.Seconds;
  Result.Checked = Options.Wanted;
  return Result;
}

Outcome sisd::verify(const Program &P, const CheckerOptions &Options,
                     const FenceSet &With) {
  Checker Judge(P, Options);
  Outcome Result{.Result = Status::Safe};
  Verdict V = Judge.check(With, &Result.Proved);
  if (V.Unknown)
    Result = {.Message = V.Unknown->Reason, .Where = V.Unknown->Where};
  else if (V.Refutation)
    Result = {.Result = Status::Violated,
              .Run = Judge.explain(*V.Refutation, With, With)};
  Result.Stats = Judge.statistics();
  Result.Checked = Options.Wanted;
  return Result;
}

Outcome sisd::synthesize(const Program &P, const CheckerOptions &Options,
                         const SynthesisOptions &Goal) {
  return synthesize({&P}, Options, Goal);
}

Outcome sisd::synthesize(llvm::ArrayRef<const Program *> Programs,
                         const CheckerOptions &Options,
                         const SynthesisOptions &Goal) {
  return Synthesizer(Programs, Options, Goal).run();
}
