//===- ThreadGraph.cpp - Each thread's steps, interpreted once ------------===//

#include "ThreadGraph.h"

using namespace sisd;

ThreadGraph::ThreadGraph(Vocabulary &Names)
    : Machine(std::make_unique<Interpreter>(Names)), Space(&Names.Space),
      Wanted(Names.Wanted) {
  for (unsigned I = 0; I != Names.P.Processes.size(); ++I)
    Roots.push_back(nodeFor(Machine->start(I), {}));
}

ThreadGraph::ThreadGraph(const ThreadGraph &Whole,
                         llvm::ArrayRef<EdgeId> Edges) {
  llvm::DenseMap<uint32_t, NodeId> Copies;
  auto Copy = [&](NodeId N) {
    if (!N)
      return N;
    NodeId &Own = Copies[N.index()];
    if (!Own)
      Own = Nodes.add({Whole[N].Next});
    return Own;
  };
  for (NodeId Root : Whole.Roots)
    Roots.push_back(Copy(Root));
  for (EdgeId Id : Edges) {
    Edge E = Whole[Id];
    for (NodeId *End : {&E.From, &E.To, &E.Child})
      *End = Copy(*End);
    if (!find(E.From, E.Answer))
      add(E);
  }
}

NodeId ThreadGraph::nodeFor(const Suspension &Thread, NodeId Parent) {
  if (!Thread.State)
    return {};
  if (Thread.State.index() >= NodeOfSnapshot.size())
    NodeOfSnapshot.resize(Thread.State.index() + 1);
  NodeId &N = NodeOfSnapshot[Thread.State.index()];
  if (!N) {
    N = Nodes.add({Thread.Next, Parent});
    Snapshots.add(Thread.State);
  }
  assert(Nodes[N].Next.Does == Thread.Next.Does &&
         (Space->health() == AddressSpace::Health::Broken ||
          Nodes[N].Next.Bytes.In == Thread.Next.Bytes.In) &&
         "a local state has one next action");
  return N;
}

EdgeId ThreadGraph::extend(NodeId From, ValueId Answer) {
  if (!Machine || Space->health() == AddressSpace::Health::Broken)
    return {};

  assert(!find(From, Answer) && "an edge is interpreted once");
  assert(!Nodes[From].Next.isFinal());
  Reaction R = Machine->resume(Snapshots[From], Answer);
  NodeId To = nodeFor(R.Then, From);
  // To progress, a `cas` that waits is a loop like any other.
  if (!To && Wanted.Progress)
    To = From;
  bool Repeats = To == From;
  if (isIdle(Nodes[From].Next, R, Repeats))
    To = {};
  return add({From,
              Answer,
              To,
              R.Passed,
              R.Stored,
              nodeFor(R.Child, From),
              {},
              Repeats,
              R.CameRound});
}

/// A turn of a loop that stores nothing can only write back or drop cached
/// words, and a cache may do that at any time anyway. Nor is stopping for ever
/// any more than not moving. But progress is about just such turns, and to
/// robustness each read counts, except for a lock's vain attempts.
bool ThreadGraph::isIdle(const Action &From, const Reaction &R,
                         bool Repeats) const {
  if (R.Stored || !From.onlyLooks())
    return false;
  if (R.Then.Next.Does == Action::Kind::Stop)
    return !R.Then.Next.Exits || !(Wanted.Robust || Wanted.Progress);
  return Repeats && !Wanted.Progress &&
         !(Wanted.Robust && From.isAccess() && !From.isBookkeeping());
}

EdgeId ThreadGraph::add(Edge E) {
  EdgeId &Last = Nodes[E.From].LastEdge;
  if (Last)
    EdgeIds[keyOf(E.From, Edges[Last].Answer)] = Last;
  E.Sibling = Last;
  NumOpenEdges += E.To || Wanted.Progress ? 1 : 0;
  return Last = Edges.add(E);
}

uint64_t ThreadGraph::effort() const {
  constexpr unsigned StatementsPerState = 4;
  return Machine
             ? Edges.size() + (Machine->statementsRun() / StatementsPerState)
             : 0;
}

size_t ThreadGraph::bytes() const {
  return (Machine ? Machine->bytes() : 0) + Nodes.bytes() + Edges.bytes() +
         EdgeIds.getMemorySize() + Snapshots.bytes() +
         (NodeOfSnapshot.capacity() * sizeof(NodeId));
}
