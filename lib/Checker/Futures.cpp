//===- Futures.cpp - What each thread may still do ------------------------===//

#include "Futures.h"

using namespace sisd;
using Kind = Action::Kind;

namespace {

template <typename Visit>
void forEachEdge(const ThreadGraph &Graph, NodeId N, Visit Do) {
  for (EdgeId E = Graph[N].LastEdge; E; E = Graph[E].Sibling)
    if (Graph[E].To)
      Do(Graph[E]);
}

// These two return whether the set grew.
bool insert(uint64_t *Set, unsigned Bit) {
  uint64_t &Word = Set[Bit / 64];
  uint64_t Before = Word;
  Word |= uint64_t{1} << (Bit % 64);
  return Word != Before;
}

bool unite(uint64_t *Set, const uint64_t *Other, unsigned Width) {
  uint64_t Added = 0;
  for (unsigned I = 0; I != Width; ++I) {
    Added |= Other[I] & ~Set[I];
    Set[I] |= Other[I];
  }
  return Added != 0;
}

} // namespace

CellBits CellBits::forCells(size_t Count) {
  constexpr unsigned MaxBits = 2048;
  CellBits Bits;
  while (Bits.of(CellId(Count - 1)) >= MaxBits)
    ++Bits.Shift;
  Bits.Width = (Bits.of(CellId(Count - 1)) / 64) + 1;
  return Bits;
}

void Futures::analyse(Fencing &Fences) {
  if (isOutdated()) {
    GraphSize = Graph.size();
    Bits = CellBits::forCells(Space.numCells());
    Guesses.clear();
    sortNodes();
    findAskers();
    findJoins();
    findUses();
  }
  findCopies(Fences);
}

bool Futures::confirm(Fencing &Fences) {
  guessAll();
  Futures Used = std::move(*this);
  analyse(Fences);
  auto Covers = [](const uint64_t *Set, const uint64_t *Other, size_t Size) {
    return std::equal(Set, Set + Size, Other,
                      [](uint64_t A, uint64_t B) { return (B & ~A) == 0; });
  };
  return Bits == Used.Bits && llvm::all_of(Order, [&](NodeId N) {
           uint32_t Now = N.index();
           uint32_t Then = Used.known(N);
           auto UseHeld = [&](std::optional<unsigned> Running) {
             return Covers(
                 &Used.Uses[Used.rowOf(Then, Running) * 2 * Bits.Width],
                 &Uses[rowOf(Now, Running) * 2 * Bits.Width],
                 size_t{2} * Bits.Width);
           };
           for (uint64_t Rest = Used.Joins[Then]; Rest != 0; Rest &= Rest - 1)
             if (!UseHeld(llvm::countr_zero(Rest)))
               return false;
           return UseHeld(std::nullopt) &&
                  Covers(&Used.Copies[size_t{Then} * Bits.Width],
                         &Copies[size_t{Now} * Bits.Width], Bits.Width) &&
                  (Used.closesCycle(N) || !closesCycle(N)) &&
                  (Used.AsksForNumber[Then] || !AsksForNumber[Now]);
         });
}

uint32_t Futures::guess(NodeId N) {
  while (Order.size() + Guesses.size() <= N.index())
    Guesses.push_back(
        known(Graph[NodeId(Order.size() + Guesses.size())].Parent));
  return Guesses[N.index() - Order.size()];
}

void Futures::sortNodes() {
  size_t Count = Graph.nodes().size();
  Order.clear();
  ClosesCycle = llvm::BitVector(Count);
  llvm::BitVector Seen(Count);
  llvm::BitVector Open(Count);
  std::vector<std::pair<NodeId, EdgeId>> Path;
  auto Visit = [&](NodeId N) {
    if (!N || Seen[N.index()])
      return;
    Seen.set(N.index());
    Open.set(N.index());
    Path.emplace_back(N, Graph[N].LastEdge);
  };

  for (NodeId Root : Graph.nodes().ids()) {
    assert((!Graph[Root].Parent || Graph[Root].Parent < Root) &&
           "guesses rely on a parent coming first");
    for (Visit(Root); !Path.empty();) {
      auto [N, E] = Path.back();
      if (!E) {
        Order.push_back(N);
        Open.reset(N.index());
        Path.pop_back();
        continue;
      }
      if (NodeId Child = Graph[E].Child; Child && !Seen[Child.index()]) {
        Visit(Child);
        continue;
      }
      Path.back().second = Graph[E].Sibling;
      for (NodeId Next : {Graph[E].To, Graph[E].Child})
        if (Next && Open[Next.index()])
          ClosesCycle.set(N.index());
      Visit(Graph[E].To);
    }
  }
}

template <typename Update> void Futures::untilStable(Update Step) {
  bool Cyclic = ClosesCycle.any();
  bool Grew = false;
  do {
    Grew = false;
    for (NodeId N : Order)
      Grew |= Step(N);
  } while (Grew && Cyclic);
}

void Futures::findAskers() {
  AsksForNumber = llvm::BitVector(Order.size());
  untilStable([&](NodeId N) {
    bool Asks = Graph[N].Next.Does == Kind::Identify;
    forEachEdge(Graph, N,
                [&](const Edge &E) { Asks |= AsksForNumber[E.To.index()]; });
    bool Grew = Asks && !AsksForNumber[N.index()];
    AsksForNumber[N.index()] = Asks;
    return Grew;
  });
}

void Futures::findJoins() {
  Joins.assign(Order.size(), 0);
  untilStable([&](NodeId N) {
    uint64_t &Own = Joins[N.index()];
    uint64_t Before = Own;
    if (const Action &A = Graph[N].Next; A.Does == Kind::Join)
      Own |= uint64_t{1} << A.Data.index();
    forEachEdge(Graph, N, [&](const Edge &E) { Own |= Joins[E.To.index()]; });
    return Own != Before;
  });

  size_t Rows = Order.size();
  FirstJoinRow.clear();
  for (uint64_t Joined : Joins) {
    FirstJoinRow.push_back(Rows);
    Rows += llvm::popcount(Joined);
  }
  Uses.assign(Rows * 2 * Bits.Width, 0);
}

bool Futures::updateUse(NodeId N, uint64_t *Row,
                        std::optional<unsigned> Running) {
  const Action &A = Graph[N].Next;
  if (A.Does == Kind::Join && Running == A.Data.index())
    return false;

  bool Grew = false;
  CellId C = A.Does == Kind::Spawn ? AddressSpace::ThreadCounter : A.Bytes.In;
  if (C) {
    Grew |= insert(Row + Bits.Width, Bits.of(C));
    if (A.Does != Kind::Read)
      Grew |= insert(Row, Bits.of(C));
    if (CellId Life = Space[C].Life)
      Grew |= insert(Row + Bits.Width, Bits.of(Life));
  }
  forEachEdge(Graph, N, [&](const Edge &E) {
    for (NodeId Next : {E.To, E.Child})
      if (Next)
        Grew |= unite(Row, &Uses[rowOf(Next.index(), Running) * 2 * Bits.Width],
                      2 * Bits.Width);
  });
  return Grew;
}

void Futures::findUses() {
  untilStable([&](NodeId N) {
    auto Update = [&](std::optional<unsigned> Running) {
      return updateUse(N, &Uses[rowOf(N.index(), Running) * 2 * Bits.Width],
                       Running);
    };
    bool Grew = Update(std::nullopt);
    for (uint64_t Rest = Joins[N.index()]; Rest != 0; Rest &= Rest - 1)
      Grew |= Update(llvm::countr_zero(Rest));
    return Grew;
  });
}

void Futures::findCopies(Fencing &Fences) {
  Copies.assign(Order.size() * Bits.Width, 0);
  llvm::SmallVector<uint64_t, 8> Later(Bits.Width);
  untilStable([&](NodeId N) {
    std::fill(Later.begin(), Later.end(), 0);
    forEachEdge(Graph, N, [&](const Edge &E) {
      if ((Fences.effectOf(E.Passed) & FenceEffect::Invalidate) == 0)
        unite(Later.data(), &Copies[size_t{E.To.index()} * Bits.Width],
              Bits.Width);
    });
    // A write to part of a cell leaves the copy of the rest.
    if (const Action &A = Graph[N].Next; A.Does == Kind::Read)
      insert(Later.data(), Bits.of(A.Bytes.In));
    else if (A.isAccess() && Bits.hasOwn(A.Bytes.In) &&
             A.Bytes.Size == Space[A.Bytes.In].Size)
      Later[A.Bytes.In.index() / 64] &=
          ~(uint64_t{1} << (A.Bytes.In.index() % 64));
    return unite(&Copies[size_t{N.index()} * Bits.Width], Later.data(),
                 Bits.Width);
  });
}

size_t Futures::bytesToAnalyse() const {
  if (!isOutdated())
    return 0;
  // Three sets for each node, and two for each thread that it may join.
  uint64_t Joined = 0;
  size_t Joiners = 0;
  for (const Node &N : Graph.nodes()) {
    Joined |=
        N.Next.Does == Kind::Join ? uint64_t{1} << N.Next.Data.index() : 0;
    Joiners += N.Next.OfFirstThread ? 1 : 0;
  }
  size_t Sets =
      (3 * Graph.nodes().size()) + (2 * Joiners * llvm::popcount(Joined));
  return Sets * CellBits::forCells(Space.numCells()).Width * sizeof(uint64_t);
}

size_t Futures::bytes() const {
  return ((Uses.capacity() + Copies.capacity() + Joins.capacity()) *
          sizeof(uint64_t)) +
         ((Order.capacity() + FirstJoinRow.capacity()) * sizeof(uint32_t));
}
