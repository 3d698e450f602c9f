//===- Checker.cpp - Is this fence set sound? -----------------------------===//
//
// A check is a series of searches. Each may teach the checker something: a new
// edge of the thread graph, a shared object, the size of a word. A bad state
// that any of them finds is real, but only one that learns nothing is a proof.
//
//===----------------------------------------------------------------------===//

#include "sisd/Checker/Checker.h"
#include "Growth.h"
#include "PathBundle.h"

#include <chrono>

using namespace sisd;
using Clock = std::chrono::steady_clock;
using Health = AddressSpace::Health;

class Checker::Impl {
public:
  Impl(const Program &P, const CheckerOptions &Options)
      : Options(Options), Names(P, Options.Reduce),
        Memory(makeCacheModel(Options.Machine, Names, Log)) {}

  Verdict check(const FenceSet &Fences, Proof *Proved);
  Witness explain(PathBundle &Paths, const FenceSet &Fences,
                  const FenceSet &Shown);
  std::optional<Doubt> checkBudget(size_t ExtraBytes) const;

  double seconds() const {
    return std::chrono::duration<double>(Clock::now() - Start).count();
  }

  const CheckerOptions Options;
  const Clock::time_point Start = Clock::now();
  Statistics Stats;
  Vocabulary Names;

private:
  void renewIfUnsound();
  std::unique_ptr<PathBundle> bundle(const FenceSet &Fences);
  Verdict conclude(Fencing &With, Proof *Proved);
  Verdict giveUp(const Doubt &Spent);

  Journal Log;
  std::unique_ptr<MemoryModel> Memory;
  std::optional<ThreadGraph> Graph;
  std::optional<Search> Explorer;
  std::vector<Strength> Proofs;
};

void Checker::Impl::renewIfUnsound() {
  if (Graph && Names.Space.health() == Health::Sound)
    return;
  Names.Space.forgive();
  Explorer.reset();
  Graph.emplace(Names);
  Explorer.emplace(*Graph, Names, *Memory, Log);
}

std::optional<Doubt> Checker::Impl::checkBudget(size_t ExtraBytes) const {
  const Budget &Limits = Options.Limits;
  if (Limits.Seconds && seconds() > *Limits.Seconds)
    return Doubt{"the time ran out; raise time-limit"};
  size_t Bytes = ExtraBytes + Names.bytes() + Memory->bytes() +
                 (Graph ? Graph->bytes() + Explorer->bytes() : 0);
  // A table that grows needs its old and its new storage at once.
  if ((Bytes + (Bytes / 2)) >> 20 >= Limits.MemoryMiB)
    return Doubt{"the budget of " + std::to_string(Limits.MemoryMiB) +
                 " MiB ran out; raise memory-limit"};
  return std::nullopt;
}

std::unique_ptr<PathBundle> Checker::Impl::bundle(const FenceSet &Fences) {
  auto Paths = std::make_unique<PathBundle>(Explorer->retrace(), *Graph, Names,
                                            *Memory, Log, Options, Fences);
  renewIfUnsound();
  return Paths;
}

Verdict Checker::Impl::giveUp(const Doubt &Spent) {
  // What is not modelled would still be in the way with a larger budget.
  if (const std::optional<Stepper::Gap> &Gap = Explorer->met().FirstGap)
    return {.Unknown = Doubt{Gap->Reason, Names.P.locationOf(Gap->Where)}};
  Doubt Cause = explainGrowth(*Graph, Names);
  return {.Unknown =
              Doubt{Spent.Reason + " (" + Cause.Reason + ")", Cause.Where}};
}

Verdict Checker::Impl::conclude(Fencing &With, Proof *Proved) {
  const Stepper &Met = Explorer->met();
  if (Met.FirstGap)
    return giveUp({});
  Proofs.emplace_back(With, Met.Passages, Met.WriteSites);
  if (Proved != nullptr)
    *Proved = {Met.Races.races(), Graph->callbacks()};
  return {};
}

Verdict Checker::Impl::check(const FenceSet &Fences, Proof *Proved) {
  ++Stats.Checks;
  Fencing With(Names, Options.Machine, Fences);
  if (Proved == nullptr &&
      llvm::any_of(Proofs, [&](const Strength &S) { return S.isAtMost(With); }))
    return {};

  // A search that has learned something is cut short, since it must be repeated
  // anyway; ever later, so that it cannot go on being cut short.
  uint64_t Patience = 512;
  for (uint64_t Spent = 0;;) {
    renewIfUnsound();
    uint64_t EffortBefore = Graph->effort();
    auto Used = [&](uint64_t States) {
      return std::max(States, Graph->effort() - EffortBefore);
    };
    std::optional<Doubt> Exhausted;
    auto IsAffordable = [&](uint64_t States) {
      Exhausted = checkBudget(0);
      if (std::max(States, Spent + Used(0)) > Options.Limits.MaxStates)
        Exhausted = {"the budget of " +
                     std::to_string(Options.Limits.MaxStates) +
                     " states ran out; raise max-states"};
      return !Exhausted;
    };
    auto Proceed = [&](uint64_t States) {
      return IsAffordable(States) &&
             (Used(States) < Patience || !Explorer->graphHasGrown());
    };

    Search::Result Result = Explorer->run(With, {.Reduce = Options.Reduce,
                                                 .FindRaces = Proved != nullptr,
                                                 .Proceed = Proceed});
    uint64_t States = Explorer->states();
    Stats.States += States;
    if (Result == Search::Result::Violated &&
        Names.Space.health() != Health::Broken)
      return {.Refutation = bundle(Fences)};
    if (Exhausted || !IsAffordable(States))
      return giveUp(Exhausted.value_or(Doubt()));
    if (Result == Search::Result::Exhausted && !Explorer->graphHasGrown() &&
        Names.Space.health() == Health::Sound)
      return conclude(With, Proved);
    Patience = std::max({Patience, 2 * Used(States), Graph->size()});
    Spent += Used(0);
  }
}

Witness Checker::Impl::explain(PathBundle &Paths, const FenceSet &Fences,
                               const FenceSet &Shown) {
  // A depth-first search may have wandered; see whether a bad state lies near.
  constexpr uint64_t MaxStates = 50'000;
  renewIfUnsound();
  uint64_t EffortBefore = Graph->effort();
  auto Proceed = [&](uint64_t States) {
    return States + Graph->effort() - EffortBefore < MaxStates &&
           !checkBudget(0);
  };
  Fencing With(Names, Options.Machine, Fences);
  if (Explorer->run(With, {.Shortest = true, .Proceed = Proceed}) ==
          Search::Result::Violated &&
      Names.Space.health() != Health::Broken)
    return bundle(Fences)->witness(Fences, Shown);
  renewIfUnsound();
  return Paths.witness(Fences, Shown);
}

Checker::Checker(const Program &P, const CheckerOptions &Options)
    : Self(std::make_unique<Impl>(P, Options)) {}

Checker::~Checker() = default;

Verdict Checker::check(const FenceSet &Fences, Proof *Proved) {
  return Self->check(Fences, Proved);
}

Witness Checker::explain(Counterexample &Refutation, const FenceSet &Fences,
                         const FenceSet &Shown) {
  return Self->explain(static_cast<PathBundle &>(Refutation), Fences, Shown);
}

unsigned Checker::epoch() const { return Self->Names.Space.merges(); }

std::optional<Doubt> Checker::checkBudget(size_t ExtraBytes) const {
  return Self->checkBudget(ExtraBytes);
}

Statistics Checker::statistics() const {
  Statistics Now = Self->Stats;
  Now.Seconds = Self->seconds();
  return Now;
}
