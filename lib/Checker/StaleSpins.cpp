//===- StaleSpins.cpp - Loops that depend on an eviction ------------------===//

#include "StaleSpins.h"
#include "Loops.h"
#include "Naming.h"

#include <set>

using namespace sisd;
using Kind = Action::Kind;

std::vector<StaleSpin> sisd::findStaleSpins(const ThreadGraph &Graph,
                                            const Vocabulary &Names,
                                            Fencing &Fences,
                                            const RaceFinder &Races) {
  auto KeepsCopies = [&](const Edge &E) {
    return (Fences.effectOf(E.Passed) & FenceEffect::Invalidate) == 0;
  };
  // A node is made after the one that it is first reached from, so every cycle
  // has an edge that leads back.
  std::vector<Arc> Arcs;
  bool LeadsBack = false;
  for (const Edge &E : Graph.edges()) {
    if (E.To && KeepsCopies(E)) {
      Arcs.emplace_back(E.From.index(), E.To.index());
      LeadsBack |= E.To < E.From;
    }
  }
  std::vector<uint32_t> LoopOf;
  if (LeadsBack)
    LoopOf = findComponents(Graph.nodes().size(), Arcs);
  auto IsOnCycle = [&](const Edge &E) {
    return LeadsBack && E.To && KeepsCopies(E) &&
           LoopOf[E.From.index()] == LoopOf[E.To.index()];
  };

  // The cells that each loop drops from the L1, or sets itself.
  std::set<std::pair<uint32_t, CellId>> Renewed;
  for (const Edge &E : Graph.edges())
    if (const Action &A = Graph[E.From].Next;
        A.isAccess() && (A.Does != Kind::Read || Fences.synchronises(A)) &&
        IsOnCycle(E))
      Renewed.emplace(LoopOf[E.From.index()], A.Bytes.In);

  std::set<std::pair<LocationId, CellId>> Seen;
  std::set<StaleSpin> Found;
  for (const Edge &E : Graph.edges()) {
    const Action &A = Graph[E.From].Next;
    if (A.Does != Kind::Read || Fences.synchronises(A) || !Races.isRacy(E.From))
      continue;
    bool Spins =
        E.Repeats ? KeepsCopies(E)
                  : IsOnCycle(E) &&
                        !Renewed.contains({LoopOf[E.From.index()], A.Bytes.In});
    if (!Spins || !Seen.emplace(A.Where, A.Bytes.In).second)
      continue;
    const Cell &C = Names.Space[A.Bytes.In];
    Found.insert({Names.P.locationOf(A.Where),
                  variableName(Names.P, Names.Space, C.Of,
                               C.Offset + A.Bytes.Offset, A.Bytes.Size)});
  }
  // One loop may wait on many words, such as the elements of an array.
  std::vector<StaleSpin> Spins(Found.begin(), Found.end());
  Spins.erase(llvm::unique(Spins,
                           [](const StaleSpin &A, const StaleSpin &B) {
                             return A.Where.Line == B.Where.Line &&
                                    A.Where.File == B.Where.File &&
                                    A.Where.Function == B.Where.Function;
                           }),
              Spins.end());
  return Spins;
}
