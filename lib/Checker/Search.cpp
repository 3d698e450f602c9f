//===- Search.cpp - One pass over the states of a program -----------------===//

#include "Search.h"

using namespace sisd;

Search::Result Search::run(Fencing &With, const Plan &How) {
  Fences = &With;
  Current = How;
  Known.analyse(With);
  Machine.consult(How.Reduce.Forget ? &Known : nullptr);
  Steps.begin(With, How.Reduce, How.FindRaces);
  Seen.clear(How.Reduce.Subsumption);
  Frontier.clear();
  NumReached = 0;
  ToBadState.reset();

  uint32_t Outcome = 0;
  bool GoesOn = Steps.initialStates(
      [&](State &S) { return reach(S, {.Outcome = Outcome++}); });

  // Each dive starts at the oldest state, so an endless path hides no bug.
  constexpr unsigned DiveLength = 1024;
  for (uint64_t Turn = 0; GoesOn && !Frontier.empty(); ++Turn) {
    bool Oldest = How.Shortest || Turn % DiveLength == 0;
    StateId Id = Oldest ? Frontier.front() : Frontier.back();
    Oldest ? Frontier.pop_front() : Frontier.pop_back();
    if (Seen.isReplaced(Id))
      continue;
    auto Before = static_cast<ptrdiff_t>(Frontier.size());
    GoesOn = expand(Id) && Names.Space.health() != AddressSpace::Health::Broken;
    if (!How.Shortest)
      std::reverse(Frontier.begin() + Before, Frontier.end());
  }
  if (ToBadState)
    return Result::Violated;
  return GoesOn ? Result::Exhausted : Result::Interrupted;
}

bool Search::reach(State &S, Move Origin) {
  if (S.Bad != State::Flaw::None) {
    ToBadState = Origin;
    return false;
  }
  if (StateId Id = Seen.insert(S, Origin))
    Frontier.push_back(Id);
  return ++NumReached % 64 != 0 || Current.Proceed(Seen.size());
}

bool Search::successors(const State &S, unsigned Actor,
                        MemoryModel::Outcome Next) {
  if (Actor >= MaxThreads)
    return Machine.writeBackAny(S, Actor - MaxThreads, Next);
  return Steps.step(S, Actor, [&](State &After) {
    if (Current.Reduce.PartialOrder)
      Steps.hurry(After, Actor);
    return Next(After);
  });
}

bool Search::runActor(const State &S, StateId Id, unsigned Actor) {
  uint32_t Outcome = 0;
  return successors(S, Actor, [&](State &After) {
    return reach(After, {Id, Actor, Outcome++});
  });
}

bool Search::expand(StateId Id) {
  const State S = Seen[Id];
  for (unsigned T = 0; !Current.Reduce.DelayWriteBacks && T != S.size(); ++T)
    if (!runActor(S, Id, MaxThreads + T))
      return false;

  // For each thread that may lead, the threads that must run with it.
  llvm::SmallVector<std::pair<ThreadSet, unsigned>, 16> Choices;
  if (Current.Reduce.PartialOrder) {
    std::array<ThreadSet, MaxThreads> Rivals; // NOLINT(*-member-init)
    ThreadSet Computed = 0;
    for (unsigned T = 0; T != S.size(); ++T) {
      if (!Rivalry.mayLead(S, T))
        continue;
      ThreadSet Closed = 0;
      for (ThreadSet Open = only(T); Open != 0; Open &= ~Closed) {
        unsigned U = llvm::countr_zero(Open);
        if ((Computed & only(U)) == 0)
          Rivals[U] = Rivalry.rivalsOf(S, U, *Fences);
        Computed |= only(U);
        Closed |= only(U);
        Open |= Rivals[U];
      }
      Choices.emplace_back(Closed, T);
    }
    llvm::sort(Choices, [](auto A, auto B) {
      return std::pair(llvm::popcount(A.first), A.second) <
             std::pair(llvm::popcount(B.first), B.second);
    });
  }

  // A leader must be able to move. If none is, all threads run.
  auto Running = llvm::maskTrailingOnes<ThreadSet>(S.size());
  ThreadSet Tried = 0;
  for (auto [Together, Leader] : Choices) {
    uint64_t Before = NumReached;
    if (!runActor(S, Id, Leader))
      return false;
    Tried |= only(Leader);
    if (NumReached != Before) {
      Running = Together;
      break;
    }
  }
  for (Running &= ~Tried; Running != 0; Running &= Running - 1)
    if (!runActor(S, Id, llvm::countr_zero(Running)))
      return false;
  return true;
}

Trace Search::retrace() {
  std::vector<Move> Moves = {ToBadState.value_or(Move())};
  while (Moves.back().From)
    Moves.push_back(Seen.originOf(Moves.back().From));

  Trace Run;
  State S;
  Log.open();
  for (Move M : llvm::reverse(Moves)) {
    uint32_t Outcome = 0;
    auto Pick = [&](State &After) {
      if (Outcome++ != M.Outcome)
        return true;
      S = After;
      return false;
    };
    if (M.From) {
      successors(State(S), M.Actor, Pick);
      continue;
    }
    Steps.initialStates(Pick);
    for (CellId C : Steps.arbitraryCells())
      Run.Initial.emplace_back(C, Machine.peek(S, C));
  }
  Run.Events = Log.close(S);
  Run.Why = S.Bad;
  Run.Culprit = S.Culprit;
  Run.Last = Graph[S[S.Culprit].node()].Next;
  Run.Line = Steps.matchBadLines(S).Line;
  return Run;
}
