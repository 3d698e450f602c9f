//===- Search.cpp - One pass over the states of a program -----------------===//

#include "Search.h"

using namespace sisd;

/// A round has this fraction of the states taken so far, so a dive stays cheap
/// beside the search that came before it.
static constexpr unsigned RoundDivisor = 256;
static constexpr unsigned MaxRound = 8192;
/// Workers take this many states at a time; smaller rounds are not shared.
static constexpr unsigned ShareSize = 64;
/// A worker leaves a state with more successors to the one who can ask whether
/// to go on.
static constexpr unsigned MaxSharedSuccessors = 256;

Search::Search(ThreadGraph &Graph, Vocabulary &Names, MemoryModel &Machine,
               Model Target, Journal &Log)
    : Graph(Graph), Names(Names), Machine(Machine), Log(Log),
      Known(Graph, Names.Space), Twins(Names.P, Graph, Machine, Known),
      Seen(Machine) {
  if (Names.Wanted.Robust)
    Cycles.emplace(Target, Graph, Names, Machine, Log);
  if (Names.Wanted.Progress)
    Traps.emplace(Graph, Names, Machine, Known, Log);
  addExpander();
}

void Search::prepare(Fencing &With) {
  Fences = &With;
  bool IsNew = Known.isOutdated();
  Known.analyse(With);
  if (IsNew)
    Twins.analyse();
  Twins.enable(Current.Reduce.Symmetry);
  Machine.consult(Current.Reduce.Forget ? &Known : nullptr);
  if (Cycles)
    Cycles->consult(Current.Reduce.Forget ? &Known : nullptr);
  if (Traps) {
    Traps->begin(With);
    // Its tests build on each other.
    Current.Workers = nullptr;
  }
  while (Current.Workers != nullptr &&
         Expanders.size() < Current.Workers->size())
    addExpander();
  for (const std::unique_ptr<Expander> &Each : Expanders)
    Each->begin(With, Current.Reduce, Current.FindRaces);
  Seen.clear(Current.Reduce.Subsumption, Current.Workers != nullptr);
  Frontier.clear();
  Loose.truncate(0);
  NumTaken = NumReached = 0;
  EffortBefore = Machine.effort();
  NextPoll = Graph.effort() + 128;
  ToBadState.reset();
}

Search::Result Search::run(Fencing &With, const Plan &How) {
  Current = How;
  prepare(With);
  Stepper &First = Expanders.front()->Steps;
  uint32_t Outcome = 0;
  bool GoesOn = First.initialStates(
      [&](State &S) { return reach(S, {.Outcome = Outcome++}); });
  while (GoesOn && !Frontier.empty()) {
    takeRound();
    auto Before = static_cast<ptrdiff_t>(Frontier.size());
    GoesOn = Round.size() > ShareSize ? expandTogether() : expandAlone(Round);
    GoesOn &= Names.Space.health() != AddressSpace::Health::Broken;
    if (!How.Shortest)
      std::reverse(Frontier.begin() + Before, Frontier.end());
  }
  for (const std::unique_ptr<Expander> &Other : llvm::drop_begin(Expanders))
    First.absorb(Other->Steps);
  if (ToBadState)
    return Result::Violated;
  return GoesOn ? Result::Exhausted : Result::Interrupted;
}

bool Search::isProof() {
  for (auto [C, Bytes] : met().Races.racyPieces())
    Names.Space.noteRace(C, Bytes);
  if (Names.Space.health() != AddressSpace::Health::Sound)
    return false;
  if (!graphHasGrown())
    return true;
  // Both must run, to be up to date for the next search.
  bool FuturesHeld = Known.confirm(*Fences);
  return Twins.confirm() && FuturesHeld && !Traps;
}

void Search::takeRound() {
  // Each dive starts at the oldest state, so an endless path hides no bug.
  constexpr unsigned DiveLength = 1024;
  size_t Size = Current.Workers == nullptr
                    ? 1
                    : std::clamp<size_t>(NumTaken / RoundDivisor, 1, MaxRound);
  bool NewDive = NumTaken / DiveLength != (NumTaken + Size) / DiveLength;
  Round.clear();
  for (; Round.size() != Size && !Frontier.empty(); ++NumTaken) {
    bool Oldest = Current.Shortest || std::exchange(NewDive, false);
    Round.push_back(Oldest ? Frontier.front() : Frontier.back());
    Oldest ? Frontier.pop_front() : Frontier.pop_back();
  }
}

bool Search::poll() {
  uint64_t Effort = Machine.effort() - EffortBefore;
  uint64_t Work =
      NumReached + Graph.effort() + Effort + (Traps ? Traps->states() : 0);
  if (Work < NextPoll)
    return true;
  NextPoll = Work + 128;
  // A few states with very many successors, or stale sets, must not escape the
  // budget.
  return Current.Proceed(
      std::max({states(), NumReached / 8, Seen.comparisons() / 64, Effort}));
}

void Search::admit(StateBatch &Batch) {
  for (const StateBatch::Entry &E : Batch.Entries)
    if (E.Id)
      Frontier.push_back(E.Id);
  NumReached += Batch.Entries.size();
  Batch.truncate(0);
}

bool Search::reach(State &S, Move Origin) {
  if (S.Bad != State::Flaw::None) {
    if (Current.IgnoresBadStates)
      return poll();
    ToBadState = Origin;
    return false;
  }
  Twins.sort(S);
  Seen.pack(S, Origin, Loose);
  Seen.insert(Loose);
  bool IsNew = static_cast<bool>(Loose.Entries.front().Id);
  admit(Loose);
  return (!IsNew || isFree(S, Origin)) && poll();
}

bool Search::isFree(const State &S, Move Origin) {
  if (!Traps)
    return true;
  TrapFinder::Result Found = Traps->test(S, [&] { return poll(); });
  if (Found == TrapFinder::Result::Trapped)
    ToBadState = Origin;
  return Found == TrapFinder::Result::Free;
}

bool Search::expandAlone(llvm::ArrayRef<StateId> States) {
  auto Reach = [&](State &S, Move Origin) { return reach(S, Origin); };
  return llvm::all_of(States, [&](StateId Id) {
    return Seen.isReplaced(Id) ||
           Expanders.front()->expand(Seen[Id], Id, Reach);
  });
}

void Search::expandShare(Expander &Own, llvm::ArrayRef<StateId> States,
                         Share &Into) {
  for (StateId Id : States) {
    size_t Before = Into.Successors.Entries.size();
    auto Keep = [&](State &S, Move Origin) {
      if (S.Bad != State::Flaw::None) {
        if (!Current.IgnoresBadStates)
          Into.ToBadState = Origin;
        return Current.IgnoresBadStates;
      }
      Twins.sort(S);
      Seen.pack(S, Origin, Into.Successors);
      return Into.Successors.Entries.size() - Before < MaxSharedSuccessors;
    };
    if (Seen.isReplaced(Id) || Own.expand(Seen[Id], Id, Keep))
      continue;
    Own.Steps.IsStuck = false;
    if (Into.ToBadState)
      return;
    Into.Successors.truncate(Before);
    Into.Postponed.push_back(Id);
  }
}

bool Search::expandTogether() {
  // These two fill tables on demand, which workers must not do.
  Known.guessAll();
  Fences->computeAll();
  size_t NumShares = llvm::divideCeil(Round.size(), ShareSize);
  Shares.resize(std::max(Shares.size(), NumShares));
  auto Used = llvm::MutableArrayRef(Shares).take_front(NumShares);

  for (const std::unique_ptr<Expander> &Each : Expanders)
    Each->Steps.beginSharing(met().FirstGap.has_value());
  Current.Workers->run(NumShares, [&](size_t I, unsigned Worker) {
    Used[I].Successors.truncate(0);
    Used[I].Postponed.clear();
    Used[I].ToBadState.reset();
    expandShare(
        *Expanders[Worker],
        llvm::ArrayRef(Round).drop_front(I * ShareSize).take_front(ShareSize),
        Used[I]);
  });
  for (const std::unique_ptr<Expander> &Each : Expanders)
    Each->Steps.endSharing();
  for (const Share &Each : Used) {
    if (Each.ToBadState) {
      ToBadState = Each.ToBadState;
      return false;
    }
  }

  unsigned NumParts = Current.Workers->size();
  Current.Workers->run(NumParts, [&](size_t Part, unsigned) {
    for (Share &Each : Used)
      Seen.insert(Each.Successors, Part, NumParts);
  });
  for (Share &Each : Used)
    admit(Each.Successors);
  return llvm::all_of(
             Used,
             [&](const Share &Each) { return expandAlone(Each.Postponed); }) &&
         poll();
}

/// Carries \p Run on from \p S, where it has got to. Fails if threads have
/// changed places, for then it is not sure which of them a join waits for.
bool Search::enterTrap(Trace &Run, State &S, llvm::ArrayRef<uint8_t> Numbers) {
  Symmetry::Order Before;
  Twins.sort(S, &Before);
  if (!Traps || !llvm::is_sorted(Numbers) || !llvm::is_sorted(Before) ||
      !settleJoins(Run.Events, Graph, /*FirstThreadFails=*/true))
    return false;
  Lasso Found = Traps->retrace();
  llvm::append_range(Run.Events, Found.Path);
  Run.Loop = std::move(Found.Loop);
  Run.Misses = Found.Misses;
  Run.TrapEdges = std::move(Found.Edges);
  Run.Why = State::Flaw::Stuck;
  Run.Culprit = Found.Culprit;
  Run.Last = Found.Waits;
  return true;
}

std::optional<Trace> Search::retrace() {
  std::vector<Move> Moves = {ToBadState.value_or(Move())};
  while (Moves.back().From)
    Moves.push_back(Seen.originOf(Moves.back().From));

  Expander &First = *Expanders.front();
  Trace Run;
  State S;
  // The true number of the thread at each place of the sorted state.
  Symmetry::Order Numbers;
  for (Move M : llvm::reverse(Moves)) {
    uint32_t Outcome = 0;
    auto Pick = [&](State &After) {
      if (Outcome++ != M.Outcome)
        return true;
      S = After;
      return false;
    };
    Log.open();
    if (M.From) {
      Symmetry::Order Before;
      Twins.sort(S, &Before);
      for (uint8_t &Place : Before)
        Place = Numbers[Place];
      Numbers = Before;
      S.LastEvent = 0;
      First.outcomes(State(S), M.Actor, Pick);
    } else {
      First.Steps.initialStates(Pick);
      for (CellId C : First.Steps.arbitraryCells())
        Run.Initial.emplace_back(C, Machine.peek(S, C));
    }
    assert(Outcome == M.Outcome + 1 && "a step has the same outcomes again");
    while (Numbers.size() != S.size())
      Numbers.push_back(Numbers.size());
    for (Event E : Log.close(S)) {
      E.Thread = Numbers[E.Thread];
      Run.Events.push_back(E);
    }
  }
  if (S.Bad == State::Flaw::None)
    return enterTrap(Run, S, Numbers) ? std::optional(Run) : std::nullopt;
  Run.Why = S.Bad;
  Run.Culprit = Numbers[S.Culprit];
  Run.Last = Graph[S[S.Culprit].node()].Next;
  Run.Line = First.Steps.matchBadLines(S).Line;
  // Which threads are joined is only as sure as the symmetry.
  bool Doubtful = Run.Why == State::Flaw::NoThread && graphHasGrown() &&
                  !llvm::is_sorted(Numbers);
  if (Doubtful || !settleJoins(Run.Events, Graph, Run.Culprit == 0))
    return std::nullopt;
  return Run;
}
