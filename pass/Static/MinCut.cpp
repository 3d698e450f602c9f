//===- MinCut.cpp - The cheapest edges that part two nodes ----------------===//

#include "MinCut.h"

using namespace sisd;

void MinCut::reset(unsigned Nodes) {
  Arcs.clear();
  Labels.clear();
  Visited.clear();
  FirstArc.assign(Nodes, None);
  CameBy.assign(Nodes, None);
  for (llvm::BitVector *Set : {&Dead, &ReachesSink}) {
    Set->clear();
    Set->resize(Nodes);
  }
}

void MinCut::connect(unsigned From, unsigned To, uint64_t Price,
                     unsigned Label) {
  Labels.push_back(Label);
  Arcs.push_back({To, FirstArc[From], Price});
  FirstArc[From] = Arcs.size() - 1;
  Arcs.push_back({From, FirstArc[To], 0});
  FirstArc[To] = Arcs.size() - 1;
}

/// Searches breadth first for a path with room that begins with the arc \p
/// Start.
bool MinCut::findPath(unsigned Start) {
  for (unsigned Node : Visited)
    CameBy[Node] = None;
  Visited.clear();
  auto Follow = [&](unsigned Index) {
    const Arc &A = Arcs[Index];
    if (A.Room == 0 || A.To == Source || Dead[A.To] || CameBy[A.To] != None)
      return false;
    CameBy[A.To] = Index;
    Visited.push_back(A.To);
    return A.To == Sink;
  };

  Follow(Start);
  for (size_t Next = 0; Next != Visited.size();) {
    unsigned Node = Visited[Next++];
    for (unsigned Index = FirstArc[Node]; Index != None;
         Index = Arcs[Index].Next)
      if (Follow(Index))
        return true;
  }
  for (unsigned Node : Visited)
    Dead.set(Node);
  return false;
}

std::optional<unsigned> MinCut::solve() {
  for (unsigned Start = FirstArc[Source]; Start != None;
       Start = Arcs[Start].Next)
    while (findPath(Start)) {
      auto Before = [&](unsigned Node) { return Arcs[CameBy[Node] ^ 1].To; };
      uint64_t Flow = Never;
      for (unsigned Node = Sink; Node != Source; Node = Before(Node))
        Flow = std::min(Flow, Arcs[CameBy[Node]].Room);
      if (Flow > Never / 2)
        return Labels[CameBy[Sink] / 2];
      for (unsigned Node = Sink; Node != Source; Node = Before(Node)) {
        Arcs[CameBy[Node]].Room -= Flow;
        Arcs[CameBy[Node] ^ 1].Room += Flow;
      }
    }
  return std::nullopt;
}

void MinCut::forEachEdge(llvm::function_ref<void(unsigned)> Visit) {
  ReachesSink.set(Sink);
  for (Visited.assign(1, Sink); !Visited.empty();) {
    unsigned Node = Visited.back();
    Visited.pop_back();
    for (unsigned Index = FirstArc[Node]; Index != None;
         Index = Arcs[Index].Next) {
      unsigned From = Arcs[Index].To;
      if (Arcs[Index ^ 1].Room != 0 && !ReachesSink[From]) {
        ReachesSink.set(From);
        Visited.push_back(From);
      }
    }
  }

  for (size_t Index = 0; Index != Arcs.size(); Index += 2)
    if (ReachesSink[Arcs[Index].To] && !ReachesSink[Arcs[Index + 1].To])
      Visit(Labels[Index / 2]);
}
