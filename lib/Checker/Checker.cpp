//===- Checker.cpp - Is this fence set sound? -----------------------------===//
//
// A check is a series of searches. Each may teach the checker something: a new
// edge of the thread graph, a shared object, the size of a word. A bad state
// that any of them finds is real, but only one whose assumptions all held is a
// proof.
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
        Memory(makeCacheModel(Options.Machine, Names, Log)),
        Workers(Options.Jobs) {
    Names.IsAffordable = [this] {
      if (!Overrun)
        Overrun = checkBudget(0);
      return !Overrun;
    };
  }

  Verdict check(const FenceSet &Fences, Proof *Proved, uint64_t MaxStates);
  bool isProved(const FenceSet &Fences) const;
  Witness explain(PathBundle &Paths, const FenceSet &Fences,
                  const FenceSet &Shown);
  std::optional<Doubt> checkBudget(size_t ExtraBytes,
                                   uint64_t ExtraStates = 0) const;
  unsigned epoch() const { return Names.Space.merges(); }

  Statistics statistics() const {
    return {States, Checks,
            std::chrono::duration<double>(Clock::now() - Start).count()};
  }

private:
  void renewIfUnsound();
  std::unique_ptr<PathBundle> bundle(const FenceSet &Fences);
  Verdict conclude(Fencing &With, Proof *Proved);
  Verdict giveUp(Doubt Spent);

  const CheckerOptions Options;
  const Clock::time_point Start = Clock::now();
  uint64_t States = 0;
  uint64_t Checks = 0;
  Vocabulary Names;
  Journal Log;
  std::unique_ptr<MemoryModel> Memory;
  std::optional<ThreadGraph> Graph;
  std::optional<Search> Explorer;
  std::vector<Strength> Proofs;
  /// A budget that ran out where no search was watching. The next check reports
  /// it.
  std::optional<Doubt> Overrun;
  Crew Workers;
};

void Checker::Impl::renewIfUnsound() {
  if (Graph && Names.Space.health() == Health::Sound)
    return;
  Names.Space.forgive();
  Explorer.reset();
  Graph.emplace(Names);
  Explorer.emplace(*Graph, Names, *Memory, Log);
}

std::optional<Doubt> Checker::Impl::checkBudget(size_t ExtraBytes,
                                                uint64_t ExtraStates) const {
  const Budget &Limits = Options.Limits;
  Statistics Now = statistics();
  Now.States += ExtraStates;
  if (Options.Monitor && !Options.Monitor(Now))
    return Doubt{"interrupted"};
  if (Limits.Seconds && Now.Seconds > *Limits.Seconds)
    return Doubt{"the time ran out; raise time-limit"};

  // An interner's next tables may be twice as large as all that it has, and a
  // vector that grows needs its old and its new storage at once.
  size_t Growing =
      Names.bytes() + Memory->bytes() + (Graph ? Graph->bytes() : 0);
  size_t Bytes = ExtraBytes + (2 * Growing) + (Graph ? Explorer->bytes() : 0);
  // Ids of states run out beyond this.
  constexpr uint64_t MaxStoreMiB = 15 << 10;
  if (Graph && Explorer->bytes() >> 20 >= MaxStoreMiB)
    return Doubt{"the search has more states than it can number"};
  if ((Bytes + (Bytes / 8)) >> 20 >= Limits.MemoryMiB)
    return Doubt{"the budget of " + std::to_string(Limits.MemoryMiB) +
                     " MiB ran out; raise memory-limit",
                 {},
                 true};
  return std::nullopt;
}

/// Null if the search's run turns out not to be one.
std::unique_ptr<PathBundle> Checker::Impl::bundle(const FenceSet &Fences) {
  if (Names.Space.health() == Health::Broken)
    return nullptr;
  std::optional<Trace> Run = Explorer->retrace();
  if (!Run)
    return nullptr;
  auto Paths = std::make_unique<PathBundle>(*Run, *Graph, Names, *Memory, Log,
                                            Options, Fences);
  renewIfUnsound();
  return Paths;
}

Verdict Checker::Impl::giveUp(Doubt Spent) {
  // What is not modelled would still be in the way with a larger budget.
  if (const std::optional<Stepper::Gap> &Gap = Explorer->met().FirstGap)
    return {.Unknown = Doubt{Gap->Reason, Names.P.locationOf(Gap->Where)}};
  Doubt Cause = explainGrowth(*Graph, Names, Explorer->states());
  if (!Cause.Reason.empty())
    Spent.Reason += " (" + Cause.Reason + ")";
  Spent.Where = Cause.Where;
  // Leave the room to the next check.
  Explorer.emplace(*Graph, Names, *Memory, Log);
  return {.Unknown = std::move(Spent)};
}

Verdict Checker::Impl::conclude(Fencing &With, Proof *Proved) {
  const Stepper &Met = Explorer->met();
  if (Met.FirstGap)
    return giveUp({});
  Proofs.emplace_back(With, Met.Passages, Met.WriteSites);
  if (Proved != nullptr)
    *Proved = {Met.Races.races(), Graph->callbacks(), Graph->reached()};
  return {};
}

bool Checker::Impl::isProved(const FenceSet &Fences) const {
  Fencing With(Names, Options.Machine, Fences);
  return llvm::any_of(Proofs,
                      [&](const Strength &S) { return S.isAtMost(With); });
}

Verdict Checker::Impl::check(const FenceSet &Fences, Proof *Proved,
                             uint64_t MaxStates) {
  ++Checks;
  if (Proved == nullptr && isProved(Fences))
    return {};
  Fencing With(Names, Options.Machine, Fences);
  MaxStates = std::min(MaxStates, Options.Limits.MaxStates);
  Reductions Reduce = Options.Reduce;

  // A search that has learned much is cut short, since it will have to be
  // repeated anyway; ever later, so that it cannot go on being cut short.
  uint64_t Patience = 512;
  for (uint64_t Interpreted = 0;;) {
    renewIfUnsound();
    if (std::optional<Doubt> Spent =
            Overrun ? std::exchange(Overrun, std::nullopt)
                    : checkBudget(Explorer->bytesToStart()))
      return giveUp(*Spent);
    uint64_t EffortBefore = Graph->effort();
    size_t SizeBefore = Graph->size();
    auto Effort = [&] { return Graph->effort() - EffortBefore; };
    std::optional<Doubt> Spent;
    auto IsAffordable = [&](uint64_t Seen) {
      if (std::max(Seen, Interpreted + Effort()) > MaxStates)
        Spent = {"the budget of " + std::to_string(MaxStates) +
                     " states ran out; raise max-states",
                 {},
                 true};
      return !Spent;
    };
    auto Proceed = [&](uint64_t Seen) {
      Spent = checkBudget(0, Seen);
      size_t Learned = Graph->size() - SizeBefore;
      uint64_t Allowed = Learned > SizeBefore / 4 ? Patience : 16 * Patience;
      return IsAffordable(Seen) &&
             (Learned == 0 || std::max(Seen, Effort()) < Allowed);
    };

    Search::Result Result = Explorer->run(With, {.Reduce = Reduce,
                                                 .FindRaces = Proved != nullptr,
                                                 .Workers = &Workers,
                                                 .Proceed = Proceed});
    uint64_t Seen = Explorer->states();
    States += Seen;
    if (Result == Search::Result::Violated) {
      if (std::unique_ptr<PathBundle> Paths = bundle(Fences))
        return {.Refutation = std::move(Paths)};
      // Without anything new to learn from, the same would happen again.
      Reduce.Symmetry &=
          Explorer->graphHasGrown() || Names.Space.health() != Health::Sound;
    }
    if (!IsAffordable(Seen))
      return giveUp(Spent.value_or(Doubt()));
    if (Result == Search::Result::Exhausted &&
        !checkBudget(Explorer->bytesToStart()) && Explorer->isProof())
      return conclude(With, Proved);
    Patience = std::max({Patience, 2 * Seen, 2 * Effort(), Graph->size()});
    Interpreted += Effort();
  }
}

Witness Checker::Impl::explain(PathBundle &Paths, const FenceSet &Fences,
                               const FenceSet &Shown) {
  // A depth-first search may have wandered; see whether a bad state lies near.
  constexpr uint64_t MaxStates = 20'000;
  renewIfUnsound();
  uint64_t EffortBefore = Graph->effort();
  auto Proceed = [&](uint64_t Seen) {
    return Seen + Graph->effort() - EffortBefore < MaxStates && !checkBudget(0);
  };
  Fencing With(Names, Options.Machine, Fences);
  std::unique_ptr<PathBundle> Nearest;
  if (!checkBudget(Explorer->bytesToStart()) &&
      Explorer->run(With, {.Shortest = true, .Proceed = Proceed}) ==
          Search::Result::Violated)
    Nearest = bundle(Fences);
  renewIfUnsound();
  return (Nearest ? *Nearest : Paths).witness(Fences, Shown);
}

Checker::Checker(const Program &P, const CheckerOptions &Options)
    : Self(std::make_unique<Impl>(P, Options)) {}

Checker::~Checker() = default;

Verdict Checker::check(const FenceSet &Fences, Proof *Proved,
                       uint64_t MaxStates) {
  return Self->check(Fences, Proved, MaxStates);
}

bool Checker::isProved(const FenceSet &Fences) const {
  return Self->isProved(Fences);
}

Witness Checker::explain(Counterexample &Refutation, const FenceSet &Fences,
                         const FenceSet &Shown) {
  return Self->explain(static_cast<PathBundle &>(Refutation), Fences, Shown);
}

unsigned Checker::epoch() const { return Self->epoch(); }

std::optional<Doubt> Checker::checkBudget(size_t ExtraBytes) const {
  return Self->checkBudget(ExtraBytes);
}

Statistics Checker::statistics() const { return Self->statistics(); }
