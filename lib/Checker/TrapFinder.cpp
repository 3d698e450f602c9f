//===- TrapFinder.cpp - Progress, as a test on single states --------------===//

#include "TrapFinder.h"

#include <map>

using namespace sisd;
using Kind = Action::Kind;

void TrapFinder::begin(Fencing &With) {
  Steps.begin(With, {.DelayWriteBacks = false}, /*WantRaces=*/false);
  Steps.keepToKnownEdges();
  if (states() != 0 || !Seen)
    Seen.emplace();
  if (std::exchange(GraphSize, Graph.size()) == Graph.size())
    return;

  std::vector<Arc> Arcs;
  for (const Edge &E : Graph.edges())
    if (E.To && !E.Child)
      Arcs.emplace_back(E.From.index(), E.To.index());
  LoopOf = findComponents(Graph.nodes().size(), Arcs);
  IsOnCycle = llvm::BitVector(LoopOf.size());
  for (auto [From, To] : Arcs)
    if (LoopOf[From] == LoopOf[To])
      IsOnCycle.set(From);
}

bool TrapFinder::mayBeTrapped(const State &S) const {
  bool HasEnded = true;
  bool AnyWaits = false;
  for (unsigned T = 0; T != S.size(); ++T) {
    const Action &Next = Graph[S[T].node()].Next;
    bool IsDone = Next.Does == Kind::Done;
    bool Loops = S[T].At < IsOnCycle.size() && IsOnCycle[S[T].At];
    if (!Loops && (S[T].MustDrain || !(IsDone || Next.Does == Kind::Join)))
      return false;
    AnyWaits |= !IsDone;
    // As when `main` returns, the threads that were spawned end with the rest.
    HasEnded &= T >= Names.P.Processes.size() || (IsDone && !Next.Exits);
  }
  return AnyWaits && !HasEnded;
}

/// None if an earlier test has met \p S.
std::optional<uint32_t> TrapFinder::numberOf(const State &S) {
  uint32_t Id = Seen->intern(S.key());
  if (Id < FirstId)
    return std::nullopt;
  if (Id - FirstId == States.size())
    States.push_back(S);
  return Id - FirstId;
}

/// Returns whether there is a way out.
bool TrapFinder::expand(uint32_t From) {
  const State S = States[From];
  bool Leaves = false;
  for (unsigned T = 0; T != S.size(); ++T) {
    Kind Does = Graph[S[T].node()].Next.Does;
    uint32_t Outcome = 0;
    Steps.HasMetNewEdge = false;
    Steps.LastKnown = {};
    Steps.step(S, T, [&](State &After) {
      std::optional<uint32_t> To;
      if (After.Bad == State::Flaw::None && After.size() == S.size() &&
          After[T].At < LoopOf.size() && S[T].At < LoopOf.size() &&
          LoopOf[After[T].At] == LoopOf[S[T].At])
        To = numberOf(After);
      if (To)
        Turns.push_back(
            {From, *To, T, Outcome,
             Steps.LastKnown ? Graph[Steps.LastKnown].CameRound : Latch::None});
      Leaves |= !To;
      ++Outcome;
      return true;
    });
    // A thread whose every step breaks an assumption rules the run out.
    Leaves |= Steps.HasMetNewEdge ||
              (Outcome == 0 && Does != Kind::Done && Does != Kind::Join);
  }
  return Leaves;
}

TrapFinder::Result TrapFinder::test(const State &S,
                                    llvm::function_ref<bool()> GoesOn) {
  if (!mayBeTrapped(S))
    return Result::Free;
  FirstId = Seen->size();
  States.clear();
  Turns.clear();
  if (!numberOf(S))
    return Result::Free;

  std::vector<bool> Leaves;
  Machine.setQuiet(true);
  while (Leaves.size() != States.size() && GoesOn())
    Leaves.push_back(expand(Leaves.size()));
  Machine.setQuiet(false);
  if (Leaves.size() != States.size())
    return Result::Interrupted;
  if (!llvm::is_contained(Leaves, false))
    return Result::Free;

  std::vector<Arc> Arcs;
  Arcs.reserve(Turns.size());
  for (const Turn &Step : Turns)
    Arcs.emplace_back(Step.From, Step.To);
  std::vector<uint32_t> PartOf = findComponents(States.size(), Arcs);
  llvm::BitVector IsOpen(States.size());
  for (auto [I, Part] : llvm::enumerate(PartOf))
    if (Leaves[I])
      IsOpen.set(Part);
  for (auto [From, To] : Arcs)
    if (PartOf[From] != PartOf[To])
      IsOpen.set(PartOf[From]);

  std::map<uint32_t, std::pair<std::vector<uint32_t>, std::vector<Turn>>> Traps;
  for (auto [I, Part] : llvm::enumerate(PartOf))
    if (!IsOpen[Part])
      Traps[Part].first.push_back(I);
  for (const Turn &Step : Turns)
    if (!IsOpen[PartOf[Step.From]])
      Traps[PartOf[Step.From]].second.push_back(Step);
  for (auto &[Members, Inside] : llvm::make_second_range(Traps)) {
    TrapStates = std::move(Members);
    TrapTurns = std::move(Inside);
    if (findWaiters() != 0 || findMiss(/*OrMight=*/false))
      return Result::Trapped;
  }
  return Result::Free;
}

/// The nodes at which \p T is in the trap.
std::set<NodeId> TrapFinder::nodesOf(unsigned T) const {
  std::set<NodeId> Nodes;
  for (uint32_t Member : TrapStates)
    Nodes.insert(States[Member][T].node());
  return Nodes;
}

/// Whether a newer value would take \p Step's thread out of \p Visited or, with
/// \p OrMight, along an edge that the graph has not got.
bool TrapFinder::missesAWayOut(const Turn &Step,
                               const std::set<NodeId> &Visited, bool OrMight) {
  const State &S = States[Step.From];
  NodeId At = S[Step.Thread].node();
  const Action &A = Graph[At].Next;
  auto Stays = [&](State &, ValueId Newer) {
    EdgeId E = Graph.find(At, Newer);
    return E ? !Graph[E].To || Visited.contains(Graph[E].To) : !OrMight;
  };
  if (S[Step.Thread].MustDrain)
    return false;
  if (A.Does == Kind::Read)
    return !Machine.read(S, Step.Thread, A.Bytes, /*Fresh=*/true, Stays);
  return A.Does == Kind::Update &&
         !Machine.bypass(S, Step.Thread, A.Bytes, Stays);
}

std::optional<TrapFinder::Turn> TrapFinder::findMiss(bool OrMight) {
  std::vector<std::set<NodeId>> Visited;
  for (unsigned T = 0; T != States.front().size(); ++T)
    Visited.push_back(nodesOf(T));
  auto Found = llvm::find_if(TrapTurns, [&](const Turn &Step) {
    return missesAWayOut(Step, Visited[Step.Thread], OrMight);
  });
  return Found == TrapTurns.end() ? std::nullopt : std::optional(*Found);
}

/// Of threads that wait, those that no other waiter holds up in a join.
ThreadSet TrapFinder::findWaiters() const {
  ThreadSet Works = 0;
  ThreadSet TurnsEarly = 0;
  ThreadSet Changes = 0;
  for (const Turn &Step : TrapTurns) {
    const State &Before = States[Step.From];
    const State &After = States[Step.To];
    ThreadSet Own = only(Step.Thread);
    Works |= Step.CameRound == Latch::Last ? Own : 0;
    TurnsEarly |= Step.CameRound == Latch::Early ? Own : 0;
    if (Before.Memory != After.Memory ||
        Before[Step.Thread].Pending != After[Step.Thread].Pending)
      Changes |= Own;
  }
  Works |= TurnsEarly & Changes;

  const State &S = States[TrapStates.front()];
  auto NextOf = [&](unsigned T) -> const Action & {
    return Graph[S[T].node()].Next;
  };
  ThreadSet Waiters = 0;
  for (unsigned T = 0; T != S.size(); ++T) {
    unsigned Last = T;
    for (unsigned I = 0; I != S.size() && NextOf(Last).Does == Kind::Join; ++I)
      Last = NextOf(Last).Data.index();
    if (NextOf(T).Does != Kind::Done)
      Waiters |= only(Last) & ~Works;
  }
  return Waiters;
}

/// A shortest one. There must be one.
std::vector<TrapFinder::Turn> TrapFinder::pathBetween(uint32_t From,
                                                      uint32_t To) const {
  std::vector<const Turn *> LastTurn(States.size());
  std::vector<uint32_t> Queue = {From};
  for (size_t I = 0; Queue[I] != To; ++I) {
    auto It = llvm::partition_point(
        Turns, [&](const Turn &Step) { return Step.From < Queue[I]; });
    for (; It != Turns.end() && It->From == Queue[I]; ++It) {
      if (It->To != From && LastTurn[It->To] == nullptr) {
        LastTurn[It->To] = &*It;
        Queue.push_back(It->To);
      }
    }
  }
  std::vector<Turn> Path;
  for (; To != From; To = LastTurn[To]->From)
    Path.push_back(*LastTurn[To]);
  std::reverse(Path.begin(), Path.end());
  return Path;
}

std::vector<Event> TrapFinder::eventsOf(llvm::ArrayRef<Turn> Path) {
  std::vector<Event> Events;
  Machine.setQuiet(true);
  for (const Turn &Step : Path) {
    State S = States[Step.From];
    S.LastEvent = 0;
    uint32_t Outcome = 0;
    Log.open();
    Steps.step(S, Step.Thread, [&](State &After) {
      if (Outcome++ != Step.Outcome)
        return true;
      llvm::append_range(Events, Log.close(After));
      return false;
    });
  }
  Machine.setQuiet(false);
  return Events;
}

Lasso TrapFinder::retrace() {
  // The loop starts at the step to blame: best a miss, else an access.
  auto ActionOf = [&](const Turn &Step) -> const Action & {
    return Graph[States[Step.From][Step.Thread].node()].Next;
  };
  ThreadSet Waiters = findWaiters();
  auto Blame = [&](const Turn &Step) {
    const Action &A = ActionOf(Step);
    return std::tuple((Waiters & only(Step.Thread)) != 0,
                      !States[Step.From][Step.Thread].MustDrain,
                      A.isAccess() && A.onlyLooks(), !A.isBookkeeping());
  };
  std::optional<Turn> Miss = findMiss(/*OrMight=*/false);
  if (!Miss)
    Miss = findMiss(/*OrMight=*/true);
  std::vector<Turn> Loop;
  if (Miss)
    Loop.push_back(*Miss);
  else if (!TrapTurns.empty())
    Loop.push_back(
        *llvm::max_element(TrapTurns, [&](const Turn &A, const Turn &B) {
          return Blame(A) < Blame(B);
        }));
  uint32_t Start = Loop.empty() ? TrapStates.front() : Loop.front().From;
  for (const Turn &Step : TrapTurns) {
    if (llvm::any_of(Loop,
                     [&](const Turn &In) { return In.Thread == Step.Thread; }))
      continue;
    llvm::append_range(Loop, pathBetween(Loop.back().To, Step.From));
    Loop.push_back(Step);
  }
  if (!Loop.empty())
    llvm::append_range(Loop, pathBetween(Loop.back().To, Start));

  Lasso Found{.Path = eventsOf(pathBetween(0, Start)),
              .Loop = eventsOf(Loop),
              .Misses = Miss.has_value()};
  const State &S = States[Start];
  bool BlamesLoop =
      Miss || (!Loop.empty() && (Waiters & only(Loop.front().Thread)) != 0);
  Found.Culprit = BlamesLoop ? Loop.front().Thread : llvm::countr_zero(Waiters);
  Found.Waits = Graph[S[Found.Culprit].node()].Next;
  for (unsigned T = 0; T != S.size(); ++T)
    for (NodeId N : nodesOf(T))
      for (EdgeId E = Graph[N].LastEdge; E; E = Graph[E].Sibling)
        Found.Edges.push_back(E);
  return Found;
}

size_t TrapFinder::bytes() const {
  return (Seen ? 2 * Seen->bytes() : 0) + (States.capacity() * sizeof(State)) +
         (2 * Turns.capacity() * sizeof(Turn));
}
