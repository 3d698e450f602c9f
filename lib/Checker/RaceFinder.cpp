//===- RaceFinder.cpp - The accesses that a compiler must pin -------------===//

#include "RaceFinder.h"
#include "Naming.h"

#include <set>

using namespace sisd;

void RaceFinder::clear() {
  RacyPieces.clear();
  RacyCells.clear();
  ConcurrentNodes.clear();
}

/// Whether another thread's next step is an access that conflicts with \p Own.
bool RaceFinder::meetsAccess(const State &S, unsigned T, const Action &Own,
                             bool OnlyPieces) const {
  for (unsigned U = 0; U != S.size(); ++U) {
    const Action &Other = Graph[S[U].node()].Next;
    if (U != T && Other.isAccess() && Other.Bytes.In == Own.Bytes.In &&
        overlap(Other.Bytes.mask(), Own.Bytes.mask()) &&
        (Other.Bytes.IsPiece || !OnlyPieces) &&
        (Own.Does != Action::Kind::Read || Other.Does != Action::Kind::Read))
      return true;
  }
  return false;
}

bool RaceFinder::meetsRival(const State &S, unsigned T,
                            const Action &Own) const {
  CellId C = Own.Bytes.In;
  return (Machine.holdersOf(S, C) & ~only(T)) != 0 ||
         (Own.Does == Action::Kind::Read && Machine.hasStaleCopy(S, T, C)) ||
         meetsAccess(S, T, Own, /*OnlyPieces=*/false);
}

void RaceFinder::observePieces(const State &S, unsigned T) {
  const Action &Own = Graph[S[T].node()].Next;
  CellId C = Own.Bytes.In;
  if (RacyPieces.size() <= C.index())
    RacyPieces.resize(Names.Space.numCells());
  if (Own.Bytes.IsPiece
          ? meetsRival(S, T, Own)
          : meetsAccess(S, T, Own, /*OnlyPieces=*/true) ||
                Machine.meetsPiece(S, T, C, Own.Does == Action::Kind::Read))
    RacyPieces.set(C.index());
}

/// A byte that always has one value gives that to every read, whenever it is
/// read or written. Only robustness asks which write a read has seen.
std::map<CellId, ByteMask> RaceFinder::racyPieces() const {
  std::map<CellId, ByteMask> Found;
  for (unsigned Index : RacyPieces.set_bits()) {
    const Cell &C = Names.Space[CellId(Index)];
    GlobalId In = Names.Space.originOf(C.Of).Variable;
    bool AllCount =
        Names.Wanted.Robust || (In && Names.P.Globals[In].Arbitrary);
    Found[CellId(Index)] = AllCount ? C.mask() : 0;
  }
  if (Found.empty())
    return Found;

  auto Note = [&](Access A, ValueId Written) {
    auto It = Found.find(A.In);
    if (It == Found.end())
      return;
    Value New = placedAt(Names.Values[Written], A.Offset);
    for (unsigned I = A.Offset; I != A.Offset + A.Size; ++I)
      if (!agree(New, Names.Values[Names.Space[A.In].Initial], bytesAt(I, 1)))
        It->second |= bytesAt(I, 1);
  };
  for (const Node &N : Graph.nodes())
    if (N.Next.Does == Action::Kind::Write)
      Note(N.Next.Bytes, N.Next.Data);
  for (const Edge &E : Graph.edges())
    if (E.Stored)
      Note(Graph[E.From].Next.Bytes, E.Stored);
  return Found;
}

void RaceFinder::observe(const State &S, unsigned T) {
  NodeId N = S[T].node();
  const Action &Own = Graph[N].Next;
  if (ConcurrentNodes.size() <= N.index())
    ConcurrentNodes.resize(Graph.nodes().size());
  if (RacyCells.size() <= Own.Bytes.In.index())
    RacyCells.resize(Names.Space.numCells());

  if (T == 0 && llvm::all_of(llvm::drop_begin(S.Threads),
                             [](const ThreadState &U) { return U.Joined; }))
    return;
  ConcurrentNodes.set(N.index());
  if (!RacyCells[Own.Bytes.In.index()] && meetsRival(S, T, Own))
    RacyCells.set(Own.Bytes.In.index());
}

std::vector<RacyAccess> RaceFinder::races() const {
  const Program &P = Names.P;
  std::set<std::tuple<StatementRef, LocationId, CellId, uint8_t, bool>> Seen;
  std::set<RacyAccess> Found;
  for (unsigned Index : ConcurrentNodes.set_bits()) {
    const Action &A = Graph[NodeId(Index)].Next;
    bool Writes = A.Does != Action::Kind::Read;
    // A `strlen` that races must stay where it is.
    bool IsTheLibrarys = !A.Own.Function || A.isBookkeeping();
    if (!RacyCells[A.Bytes.In.index()] || IsTheLibrarys ||
        !Seen.emplace(A.Own, A.Where, A.Bytes.In, A.Bytes.Offset, Writes)
             .second)
      continue;
    const Cell &C = Names.Space[A.Bytes.In];
    Found.insert({A.Own, P.locationOf(A.Where),
                  variableName(P, Names.Space, C.Of, C.Offset + A.Bytes.Offset,
                               A.Bytes.Size),
                  Writes});
  }
  return {Found.begin(), Found.end()};
}
