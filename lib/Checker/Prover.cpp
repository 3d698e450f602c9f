//===- Prover.cpp - Checks of one kind, for many fence sets ---------------===//

#include "Prover.h"
#include "Growth.h"
#include "StaleSpins.h"

using namespace sisd;
using Health = AddressSpace::Health;

Prover::Prover(const Program &P, const CheckerOptions &Options)
    : Options(Options), Names(P, Options), Workers(Options.Jobs) {
  assert(!(Options.Wanted.Robust && Options.Wanted.Progress));
  if (Options.Wanted.Robust)
    Names.LibraryGlobals = findLibraryGlobals(P);
  Model Runs = Options.Wanted.Robust ? Model::Sc : Options.Machine;
  Memory =
      hasStoreBuffers(Runs)
          ? makeBufferModel(Runs, Options.Limits.BufferedWrites, Names, Log)
          : makeCacheModel(Runs, Names, Log);
  Names.IsAffordable = [this] {
    if (!Overrun)
      Overrun = checkBudget(0);
    return !Overrun;
  };
}

size_t Prover::bytes() const {
  // An interner's next tables may be twice as large as all that it has, and a
  // vector that grows needs its old and its new storage at once.
  size_t Growing =
      Names.bytes() + Memory->bytes() + (Graph ? Graph->bytes() : 0);
  return (2 * Growing) + (Graph ? Explorer->bytes() : 0);
}

void Prover::renewIfUnsound() {
  if (Graph && Names.Space.health() == Health::Sound)
    return;
  Names.Space.forgive();
  Explorer.reset();
  Graph.emplace(Names);
  Explorer.emplace(*Graph, Names, *Memory, Options.Machine, Log);
}

std::optional<Doubt> Prover::checkBudget(size_t ExtraBytes,
                                         uint64_t ExtraStates) const {
  const Budget &Limits = Options.Limits;
  Statistics Now = statistics();
  Now.States += ExtraStates + (Partner ? Partner->States : 0);
  if (Options.Monitor && !Options.Monitor(Now))
    return Doubt{"interrupted"};
  if (Limits.Seconds && Now.Seconds > *Limits.Seconds)
    return Doubt{"the time ran out; raise time-limit"};

  size_t Bytes = ExtraBytes + bytes() + (Partner ? Partner->bytes() : 0);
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
std::unique_ptr<PathBundle> Prover::bundle(const FenceSet &Fences) {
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

Verdict Prover::giveUp(Doubt Spent) {
  // What is not modelled would still be in the way with a larger budget.
  if (const std::optional<Stepper::Gap> &Gap = Explorer->met().FirstGap)
    return {.Unknown = Doubt{Gap->Reason, Names.P.locationOf(Gap->Where),
                             Gap->OutOfRoom}};
  Doubt Cause = explainGrowth(*Graph, Names, Explorer->states());
  if (!Cause.Reason.empty())
    Spent.Reason += " (" + Cause.Reason + ")";
  Spent.Where = Cause.Where;
  // Leave the room to the next check.
  Explorer.emplace(*Graph, Names, *Memory, Options.Machine, Log);
  return {.Unknown = std::move(Spent)};
}

Verdict Prover::conclude(Fencing &With, Proof *Proved) {
  const Stepper &Met = Explorer->met();
  if (Met.FirstGap)
    return giveUp({});
  assert(Names.Space.health() == Health::Sound &&
         "a proof's assumptions have held");
  Proofs.emplace_back(With, Met.Passages, Met.WriteSites);
  if (Proved == nullptr)
    return {};
  *Proved = {Met.Races.races(), Graph->callbacks(), Graph->reached()};
  if (keepsStaleCopies(Options.Machine) && !Options.Wanted.Progress)
    Proved->Spins = findStaleSpins(*Graph, Names, With, Met.Races);
  return {};
}

bool Prover::isProved(const FenceSet &Fences) const {
  Fencing With(Names, Options.Machine, Fences);
  // One more fence changes what a quiet cache does, and so could close a trap.
  return llvm::any_of(Proofs, [&](const Strength &S) {
    return S.isAtMost(With) && (!Options.Wanted.Progress || S.isAtLeast(With));
  });
}

Verdict Prover::check(const FenceSet &Fences, Proof *Proved,
                      uint64_t MaxStates) {
  ++Checks;
  if (Proved == nullptr && isProved(Fences))
    return {};
  Fencing With(Names, Options.Machine, Fences);
  Verdict V = explore(
      Fences, With, {.Reduce = Options.Reduce, .FindRaces = Proved != nullptr},
      std::min(MaxStates, Options.Limits.MaxStates));
  return V.isSound() ? conclude(With, Proved) : std::move(V);
}

bool Prover::completeGraph(const FenceSet &Fences) {
  Fencing With(Names, Options.Machine, Fences);
  return explore(Fences, With,
                 {.Reduce = {.PartialOrder = false, .Symmetry = false},
                  .IgnoresBadStates = true},
                 Options.Limits.MaxStates)
      .isSound();
}

/// Searches until all that a search has assumed is true.
Verdict Prover::explore(const FenceSet &Fences, Fencing &With, Search::Plan How,
                        uint64_t MaxStates) {
  How.Workers = &Workers;
  // A search that has learned much is cut short, since it will have to be
  // repeated anyway; ever later, so that it cannot go on being cut short.
  // One that is after every edge meets an endless graph sooner if it goes on.
  uint64_t Patience = How.IgnoresBadStates ? UINT32_MAX : 512;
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

    How.Proceed = Proceed;
    Search::Result Result = Explorer->run(With, How);
    uint64_t Seen = Explorer->states();
    States += Seen;
    if (Result == Search::Result::Violated) {
      if (std::unique_ptr<PathBundle> Paths = bundle(Fences))
        return {.Refutation = std::move(Paths)};
      // Without anything new to learn from, the same would happen again.
      How.Reduce.Symmetry &=
          Explorer->graphHasGrown() || Names.Space.health() != Health::Sound;
    }
    if (!IsAffordable(Seen))
      return giveUp(Spent.value_or(Doubt()));
    if (Result == Search::Result::Exhausted &&
        !checkBudget(Explorer->bytesToStart()) && Explorer->isProof())
      return {};
    Patience = std::max({Patience, 2 * Seen, 2 * Effort(), Graph->size()});
    Interpreted += Effort();
  }
}

Witness Prover::explain(PathBundle &Paths, const FenceSet &Fences,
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
      Explorer->run(With, {.Reduce = {.Symmetry = !Options.Wanted.Progress},
                           .Shortest = true,
                           .Proceed = Proceed}) == Search::Result::Violated)
    Nearest = bundle(Fences);
  renewIfUnsound();
  return (Nearest ? *Nearest : Paths).witness(Fences, Shown);
}
