//===- Symmetry.cpp - Threads that can change places ----------------------===//

#include "Symmetry.h"

#include <deque>
#include <numeric>

using namespace sisd;
using Kind = Action::Kind;

void Symmetry::analyse() {
  Classes.clear();
  if (!IsPossible)
    return;
  // Unless two threads can be at one node, sorting would only cost time.
  std::vector<ThreadSet> Visitors(Graph.nodes().size());
  ThreadSet Alike = 0;
  for (const Edge &E : Graph.edges())
    if (E.Child)
      Visitors[E.Child.index()] |= only(E.Answer.index());
  for (const Edge &E : Graph.edges()) {
    if (!E.To)
      continue;
    ThreadSet Here = Visitors[E.To.index()] |= Visitors[E.From.index()];
    if (llvm::popcount(Here) > 1 && !Graph[E.To].Next.isFinal())
      Alike |= Here;
  }
  if (Alike == 0)
    return;
  Classes.push_back({Alike, 0});
  if (!splitByJoins())
    Classes.clear();
}

bool Symmetry::confirm() {
  llvm::SmallVector<Class, 2> Used = Classes;
  analyse();
  return !Enabled || llvm::all_of(Used, [&](Class C) {
    return llvm::is_contained(Classes, C);
  });
}

NodeId Symmetry::nextJoin(NodeId Join) const {
  EdgeId E = Graph[Join].LastEdge;
  NodeId To = E ? Graph[E].To : NodeId();
  return To && Graph[To].Next.Does == Kind::Join ? To : NodeId();
}

bool Symmetry::splitByJoins() {
  ValueId Result;
  bool ResultsDiffer = false;
  bool Joins = false;
  for (NodeId N : Graph.nodes().ids()) {
    const Action &A = Graph[N].Next;
    if (A.Does == Kind::Done && !A.OfFirstThread) {
      ResultsDiffer |= Result && Result != A.Data;
      Result = A.Data;
    }
    if (A.Does != Kind::Join)
      continue;
    Joins = true;
    EdgeId E = Graph[N].LastEdge;
    if (!A.OfFirstThread ||
        (E && (Graph[E].Sibling ||
               (Graph[E].To && Known.mayJoin(Graph[E].To, A.Data.index())))))
      return false;
  }
  if (Joins && ResultsDiffer)
    return false;

  for (const Edge &E : Graph.edges()) {
    if (!E.To || Graph[E.To].Next.Does != Kind::Join ||
        Graph[E.From].Next.Does == Kind::Join)
      continue;
    ThreadSet Chain = 0;
    for (NodeId N = E.To; N; N = nextJoin(N))
      Chain |= only(Graph[N].Next.Data.index());
    split(Chain);
  }
  return true;
}

void Symmetry::split(ThreadSet Chain) {
  llvm::SmallVector<Class, 2> Finer;
  for (auto [Members, Joined] : Classes)
    for (Class Part : {Class{Members & Chain, Joined | Chain},
                       Class{Members & ~Chain, Joined}})
      if (llvm::popcount(Part.Members) > 1)
        Finer.push_back(Part);
  Classes = std::move(Finer);
}

bool Symmetry::precedes(const ThreadState &A, const ThreadState &B) const {
  auto Key = [&](const ThreadState &T) {
    // Those that have ended come first, where the joins begin.
    return std::tuple(Graph[T.node()].Next.Does != Kind::Done, T.node(),
                      bool{T.MustDrain != 0}, bool{T.MustInvalidate != 0});
  };
  if (A.At != B.At || A.MustDrain != B.MustDrain ||
      A.MustInvalidate != B.MustInvalidate)
    return Key(A) < Key(B);
  return (A.Pending != B.Pending || A.Stale != B.Stale) &&
         Machine.rankOf(A) < Machine.rankOf(B);
}

void Symmetry::sort(State &S, Order *Before) const {
  if (Before != nullptr) {
    Before->resize(S.size());
    std::iota(Before->begin(), Before->end(), 0);
  }
  auto Spawned = llvm::maskTrailingOnes<ThreadSet>(S.size());
  for (auto [Members, Joined] : Classes) {
    // The monitor knows threads by their places.
    if (!Enabled || S.Watch != 0 || (Joined & ~Spawned) != 0)
      continue;
    // An insertion sort: one step leaves all but one thread in order.
    llvm::SmallVector<uint8_t, 16> Places;
    for (ThreadSet Rest = Members & Spawned; Rest != 0; Rest &= Rest - 1) {
      unsigned T = llvm::countr_zero(Rest);
      if (S[T].Joined || Known.mayAskForNumber(S[T].node()))
        continue;
      Places.push_back(T);
      for (size_t I = Places.size() - 1;
           I != 0 && precedes(S[Places[I]], S[Places[I - 1]]); --I) {
        std::swap(S[Places[I]], S[Places[I - 1]]);
        if (Before != nullptr)
          std::swap((*Before)[Places[I]], (*Before)[Places[I - 1]]);
      }
    }
  }
}

bool sisd::settleJoins(std::vector<Event> &Events, const ThreadGraph &Graph,
                       bool FirstThreadFails) {
  // The last step of each thread, and those that have passed their last fence.
  std::array<const Action *, MaxThreads> Next{};
  ThreadSet Ended = 0;
  ThreadSet Joined = 0;
  auto JoinOf = [&](const Event &E) -> const Action * {
    const Action *A = E.Along ? &Graph[Graph[E.Along].From].Next : nullptr;
    return A != nullptr && A->Does == Kind::Join ? A : nullptr;
  };
  auto MustWait = [&](const Event &E) {
    return JoinOf(E) != nullptr && (Ended & only(JoinOf(E)->Data.index())) == 0;
  };

  std::vector<Event> Settled;
  auto Take = [&](const Event &E) {
    Settled.push_back(E);
    if (E.What == Event::Kind::Drain && Next[E.Thread]->Does == Kind::Done)
      Ended |= only(E.Thread);
    if (!E.Along)
      return true;
    const Edge &Along = Graph[E.Along];
    Next[E.Thread] = &Graph[Along.To].Next;
    if (const Action *Join = JoinOf(E)) {
      unsigned Other = Join->Data.index();
      return !MustWait(E) && Next[Other]->Data == Along.Answer &&
             (std::exchange(Joined, Joined | only(Other)) & only(Other)) == 0;
    }
    return Graph[Along.From].Next.Does != Kind::Identify ||
           Along.Answer.index() == E.Thread;
  };

  std::deque<Event> Waiting;
  for (const Event &E : Events) {
    bool InLine = E.Thread == 0 && E.What != Event::Kind::WriteBack;
    if (InLine && E.Along && JoinOf(E) == nullptr && !Waiting.empty())
      return false;
    if (InLine)
      Waiting.push_back(E);
    else if (!Take(E))
      return false;
    for (; !Waiting.empty() && !MustWait(Waiting.front()); Waiting.pop_front())
      if (!Take(Waiting.front()))
        return false;
  }
  Events = std::move(Settled);
  return Waiting.empty() || !FirstThreadFails;
}
