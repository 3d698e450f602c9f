//===- MinCut.cpp - The cheapest edges that part two nodes ----------------===//

#include "MinCut.h"

using namespace sisd;

void MinCut::connect(unsigned From, unsigned To, uint64_t Price,
                     unsigned Label) {
  Arcs.push_back({To, FirstArc[From], Label, Price});
  FirstArc[From] = Arcs.size() - 1;
  Arcs.push_back({From, FirstArc[To], Label, 0});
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
  CameBy.assign(FirstArc.size(), None);
  for (unsigned Start = FirstArc[Source]; Start != None;
       Start = Arcs[Start].Next)
    while (findPath(Start)) {
      auto Before = [&](unsigned Node) { return Arcs[CameBy[Node] ^ 1].To; };
      uint64_t Flow = Never;
      for (unsigned Node = Sink; Node != Source; Node = Before(Node))
        Flow = std::min(Flow, Arcs[CameBy[Node]].Room);
      if (Flow > Never / 2)
        return Arcs[CameBy[Sink]].Label;
      for (unsigned Node = Sink; Node != Source; Node = Before(Node)) {
        Arcs[CameBy[Node]].Room -= Flow;
        Arcs[CameBy[Node] ^ 1].Room += Flow;
      }
    }
  return std::nullopt;
}

std::vector<unsigned> MinCut::edges() const {
  llvm::BitVector ReachesSink(FirstArc.size());
  ReachesSink.set(Sink);
  for (std::vector<unsigned> Pending{Sink}; !Pending.empty();) {
    unsigned Node = Pending.back();
    Pending.pop_back();
    for (unsigned Index = FirstArc[Node]; Index != None;
         Index = Arcs[Index].Next) {
      unsigned From = Arcs[Index].To;
      if (Arcs[Index ^ 1].Room != 0 && !ReachesSink[From]) {
        ReachesSink.set(From);
        Pending.push_back(From);
      }
    }
  }

  std::vector<unsigned> Labels;
  for (size_t Index = 0; Index != Arcs.size(); Index += 2)
    if (ReachesSink[Arcs[Index].To] && !ReachesSink[Arcs[Index + 1].To])
      Labels.push_back(Arcs[Index].Label);
  return Labels;
}
