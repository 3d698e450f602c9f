//===- Stepper.cpp - The successors of a state ----------------------------===//

#include "Stepper.h"

using namespace sisd;
using Kind = Action::Kind;

/// What an object's life cell holds once the object has ended.
static constexpr ValueId Ended{1};

static void note(llvm::BitVector &Set, uint32_t Index) {
  if (Set.size() <= Index)
    Set.resize(2 * (Index + 1));
  Set.set(Index);
}

static bool blame(State S, unsigned T, State::Flaw Why,
                  MemoryModel::Outcome Next) {
  S.Bad = Why;
  S.Culprit = T;
  return Next(S);
}

void Stepper::begin(Fencing &With, const Reductions &Wanted, bool WantRaces) {
  Fences = &With;
  Reduce = Wanted;
  FindRaces = WantRaces;
  FirstGap.reset();
  Passages.reset();
  WriteSites.reset();
  Races.clear();
}

void Stepper::absorb(const Stepper &Other) {
  Passages |= Other.Passages;
  WriteSites |= Other.WriteSites;
  Races.absorb(Other.Races);
}

llvm::SmallVector<CellId> Stepper::arbitraryCells() {
  llvm::SmallVector<CellId> Cells;
  for (GlobalId G : Names.P.Globals.ids())
    if (const Global &Variable = Names.P.Globals[G]; Variable.Arbitrary)
      Cells.push_back(
          Names.Space.word(Names.Space.objectOf(G, 0), 0, Variable.Size).In);
  return Cells;
}

bool Stepper::initialStates(Outcome Next) {
  State S;
  for (NodeId Root : Graph.roots())
    S.Threads.push_back({.At = Root.index()});
  inspectBadLines(S);
  return assignInitial(S, arbitraryCells(), Next);
}

bool Stepper::assignInitial(State &S, llvm::ArrayRef<CellId> Cells,
                            Outcome Next) {
  // An odometer, since there may be more variables than the stack has room for.
  const Program &P = Names.P;
  std::vector<Interval> Domains;
  std::vector<int64_t> Digits;
  for (const Global &G : P.Globals) {
    if (!G.Arbitrary)
      continue;
    Domains.push_back(G.Domain.value_or(Interval{P.DomainLow, P.DomainHigh}));
    Digits.push_back(Domains.back().Low);
  }
  for (size_t Changed = Cells.size();; ++Changed) {
    for (size_t I = 0; I != Changed; ++I)
      Machine.poke(S, Cells[I],
                   Names.Values.intern({static_cast<uint64_t>(Digits[I])}));
    if (State Copy = S; !Next(Copy))
      return false;
    for (Changed = 0;
         Changed != Cells.size() && Digits[Changed] == Domains[Changed].High;
         ++Changed)
      Digits[Changed] = Domains[Changed].Low;
    if (Changed == Cells.size())
      return true;
    ++Digits[Changed];
  }
}

bool Stepper::step(const State &S, unsigned T, Outcome Next) {
  if (S[T].MustDrain)
    return Machine.drain(S, T, [&](State &After) {
      assert(After[T].Pending == 0 && "an ssfence leaves nothing pending");
      if (After[T].MustInvalidate)
        Machine.invalidate(After, T);
      After[T].MustDrain = After[T].MustInvalidate = false;
      Log.record(After, {.What = Event::Kind::Drain, .Thread = T});
      return Next(After);
    });

  // A copy: following an edge may move the graph's nodes.
  const Action A = Graph[S[T].node()].Next;
  if (A.Bytes.In) {
    CellId Life = A.isAccess() ? Names.Space[A.Bytes.In].Life : A.Bytes.In;
    if (Life && Machine.peek(S, Life) == Ended)
      return blame(S, T, State::Flaw::Ended, Next);
    if (A.Does == Kind::Free && awaitsWrites(S, T, Names.Space[Life].Of))
      return blame(S, T, State::Flaw::Overtakes, Next);
    if (FindRaces && A.isAccess())
      Races.observe(S, T);
    if (A.isAccess() && Names.Space[A.Bytes.In].HasPieces)
      Races.observePieces(S, T);
    if (Fences->concerns(A))
      note(WriteSites, A.At.index());
    if (S.Watch != 0) {
      State Cyclic = S;
      if (ValueId Old = Cycles->miss(Cyclic, T, *Fences);
          Old && !proceed(Cyclic, T, Old, Next,
                          A.Does == Kind::Write ? Event::Kind::Direct
                                                : Event::Kind::Step))
        return false;
    }
  }
  auto Answer = [&](State &After, ValueId V) {
    return proceed(After, T, V, Next);
  };

  switch (A.Does) {
  case Kind::Read:
    return Machine.read(S, T, A.Bytes, Fences->synchronises(A), Answer);
  case Kind::Write:
    return write(S, T, A, Next);
  case Kind::Update:
    return Machine.bypass(S, T, A.Bytes, Answer);
  case Kind::Choose:
    return choose(S, T, A, Next);
  case Kind::Join:
    return join(S, T, A.Data.index(), Next);
  case Kind::Identify: {
    State After = S;
    return Answer(After, ValueId(T));
  }
  case Kind::Skip:
  case Kind::Spawn:
  case Kind::Free: {
    State After = S;
    if (A.Does == Kind::Free) {
      Machine.discard(After, Names.Space[A.Bytes.In].Of);
      Machine.poke(After, A.Bytes.In, Ended);
    }
    return Answer(After, ValueId(A.Does == Kind::Spawn ? S.size() : 0));
  }
  default:
    return true;
  }
}

/// Whether another thread than \p T has a pending write to \p O. That could
/// arrive once the memory is in use for something else.
bool Stepper::awaitsWrites(const State &S, unsigned T, ObjectId O) const {
  bool Found = false;
  for (unsigned U = 0; U != S.size(); ++U)
    if (U != T)
      Machine.forEachPending(
          S, U, [&](CellId C) { Found |= Names.Space[C].Of == O; });
  return Found;
}

bool Stepper::write(const State &S, unsigned T, const Action &A, Outcome Next) {
  bool Locked = !Machine.buffersWrites() || Fences->synchronises(A);
  // If nobody can tell before the thread drains, it may as well be now.
  if (Locked ||
      (Reduce.DelayWriteBacks && Rivalry.isUncontended(S, T, A.Bytes.In) &&
       Machine.mayWriteEarly(S, T, A.Bytes.In)))
    return Machine.bypass(S, T, A.Bytes, [&](State &After, ValueId) {
      return proceed(After, T, ValueId(0), Next, Event::Kind::Direct);
    });
  if (Machine.isFull(S, T, A.Bytes.In))
    noteGap("a store buffer is full of writes to this word; raise buffer-bound",
            A.Where, /*OutOfRoom=*/true);
  return !IsStuck && Machine.buffer(S, T, A.Bytes, A.Data, [&](State &After) {
    return proceed(After, T, ValueId(0), Next);
  });
}

bool Stepper::choose(const State &S, unsigned T, const Action &A,
                     Outcome Next) {
  uint64_t Last = Names.Values[A.Limit].Bits;
  for (uint64_t Bits = Names.Values[A.Data].Bits;; ++Bits) {
    State After = S;
    if (!proceed(After, T, Names.Values.intern({Bits}), Next))
      return false;
    if (Bits == Last)
      return true;
  }
}

bool Stepper::join(const State &S, unsigned T, unsigned Other, Outcome Next) {
  if (Other >= S.size() || S[Other].Joined)
    return blame(S, T, State::Flaw::NoThread, Next);
  const Action &Last = Graph[S[Other].node()].Next;
  if (S[Other].MustDrain || Last.Does != Kind::Done)
    return true;
  State After = S;
  After[Other].Joined = true;
  return proceed(After, T, Last.Data, Next);
}

bool Stepper::proceed(State &S, unsigned T, ValueId Answer, Outcome Next,
                      Event::Kind How) {
  EdgeId Id = Graph.find(S[T].node(), Answer);
  if (KeepsToKnownEdges) {
    LastKnown = Id;
    HasMetNewEdge |= !Id;
    if (!Id)
      return true;
  }
  if (!Id && IsSharing) {
    IsStuck = true;
    return false;
  }
  if (!Id)
    Id = Graph.extend(S[T].node(), Answer);
  if (!Id || !Graph[Id].To)
    return true;
  if (S.Bad == State::Flaw::Cycle && !Cycles->closesCycle(S, T, Id, *Fences))
    return true;
  if (Cycles == nullptr || S.Bad != State::Flaw::None)
    return follow(S, T, Id, How, Next);
  return Cycles->observe(S, T, Id, *Fences, [&](State &Watched) {
    return follow(Watched, T, Id, How, Next);
  });
}

bool Stepper::follow(State &S, unsigned T, EdgeId Id, Event::Kind How,
                     Outcome Next) {
  const Edge &E = Graph[Id];
  const Action &A = Graph[E.From].Next;
  assert(E.From == S[T].node() && E.To && !S[T].MustDrain);
  assert((!E.Stored || A.Does == Kind::Update) && "only an update stores");
  assert((!E.Child || E.Answer.index() == S.size()) &&
         "threads are numbered in the order of their spawns");
  Log.record(S, {.What = How, .Thread = T, .Along = Id});
  if (E.Stored || How == Event::Kind::Direct)
    Machine.store(S, T, A.Bytes, E.Stored ? E.Stored : A.Data);
  if (E.Child)
    S.Threads.push_back({.At = E.Child.index()});

  // An `llfence` is passed at once: waiting could only leave less to read.
  note(Passages, E.Passed.index());
  uint8_t Passed = Fences->effectOf(E.Passed);
  ThreadState &Thread = S[T];
  Thread.At = E.To.index();
  Thread.MustDrain = (Passed & FenceEffect::Drain) != 0 && Thread.Pending != 0;
  Thread.MustInvalidate =
      Thread.MustDrain && (Passed & FenceEffect::InvalidateAgain) != 0;
  if ((Passed & FenceEffect::Invalidate) != 0)
    Machine.invalidate(S, T);
  else if (Thread.Stale != 0)
    Machine.forget(S, T);
  if (!Thread.MustDrain)
    Log.record(S, {.What = Event::Kind::Drain, .Thread = T});
  if (S.Bad == State::Flaw::None)
    arrive(S, T);
  return Next(S);
}

/// A thread can always pass its fences last of all, so they do not put off a
/// failure or a `bad` line.
void Stepper::arrive(State &S, unsigned T) {
  const Action &A = Graph[S[T].node()].Next;
  if (A.Does == Kind::Fail) {
    S.Bad = State::Flaw::Statement;
    S.Culprit = T;
  } else if (A.Does == Kind::Unsupported) {
    noteGap(A.Text, A.Where);
  } else if (A.View != 0) {
    inspectBadLines(S);
  }
}

void Stepper::noteGap(llvm::StringRef Reason, LocationId Where,
                      bool OutOfRoom) {
  // Which gap is the first must not depend on which worker is faster.
  if (IsSharing)
    IsStuck |= !GapIsKnown;
  else if (!FirstGap)
    FirstGap = {Reason.str(), Where, OutOfRoom};
}

void Stepper::inspectBadLines(State &S) {
  auto [Line, Trouble] = matchBadLines(S);
  if (Line != nullptr && Trouble == Fault::None)
    S.Bad = State::Flaw::BadLine;
  else if (Line != nullptr)
    noteGap("the `bad` line has no value in some run: it divides by zero, "
            "overflows or uses an uninitialised register",
            Line->Where);
}

BadLines::Match Stepper::matchBadLines(const State &S) const {
  return Names.matchBadLines(
      [&](unsigned T) { return Graph[S[T].node()].Next.View; });
}

void Stepper::hurry(State &S, unsigned T) {
  // A graph that has grown may have cycles that `mayLead` does not know yet.
  constexpr unsigned MaxSteps = 64;
  for (unsigned I = 0; I != MaxSteps && !Graph[S[T].node()].Next.isPause() &&
                       S.Bad == State::Flaw::None && Rivalry.mayLead(S, T) &&
                       Rivalry.rivalsOf(S, T, *Fences) == 0;
       ++I) {
    std::optional<State> Only;
    bool IsSingle = step(S, T, [&](State &After) {
      if (Only)
        return false;
      Only = After;
      return true;
    });
    if (!IsSingle || !Only)
      return;
    S = *Only;
  }
}
