//===- Loops.cpp - Cycles in graphs, and loops in code --------------------===//

#include "Loops.h"

#include "llvm/ADT/SCCIterator.h"

using namespace sisd;

namespace {

struct Vertex {
  llvm::SmallVector<const Vertex *, 2> Successors;
};

} // namespace

template <> struct llvm::GraphTraits<const Vertex *> {
  using NodeRef = const Vertex *;
  using ChildIteratorType = const NodeRef *;

  static NodeRef getEntryNode(NodeRef V) { return V; }
  // NOLINTBEGIN(readability-identifier-naming): the traits' names are LLVM's.
  static ChildIteratorType child_begin(NodeRef V) {
    return V->Successors.begin();
  }
  static ChildIteratorType child_end(NodeRef V) { return V->Successors.end(); }
  // NOLINTEND(readability-identifier-naming)
};

std::vector<uint32_t> sisd::findComponents(size_t Count,
                                           llvm::ArrayRef<Arc> Arcs) {
  std::vector<Vertex> Vertices(Count);
  for (auto [From, To] : Arcs)
    Vertices[From].Successors.push_back(&Vertices[To]);
  Vertex Root;
  for (const Vertex &V : Vertices)
    Root.Successors.push_back(&V);

  std::vector<uint32_t> Numbers(Count);
  uint32_t Next = 0;
  for (auto It = llvm::scc_begin<const Vertex *>(&Root); !It.isAtEnd();
       ++It, ++Next)
    for (const Vertex *Member : *It)
      if (Member != &Root)
        Numbers[Member - Vertices.data()] = Next;
  return Numbers;
}

static std::optional<bool> settledCondition(const Program &P,
                                            const Statement &S) {
  const Expr &Condition = P.Exprs[S.Operands.front()];
  if (Condition.Kind != ExprKind::Constant)
    return std::nullopt;
  return Condition.Immediate != 0;
}

/// Where a run may go on, with the function's end for every way of leaving it.
static llvm::SmallVector<unsigned, 2>
statementsAfter(const Program &P, llvm::ArrayRef<Statement> Body,
                unsigned Index) {
  auto End = static_cast<unsigned>(Body.size());
  auto Fails = [&](unsigned I) {
    return I != End && Body[I].Op == Opcode::Assert &&
           settledCondition(P, Body[I]) == false;
  };
  const Statement &S = Body[Index];
  switch (S.Op) {
  case Opcode::Return:
  case Opcode::Exit:
    return {End};
  case Opcode::Unwind:
    return {};
  case Opcode::Branch:
    if (std::optional<bool> Taken = settledCondition(P, S))
      return {*Taken ? S.Target.value_or(End) : Index + 1};
    return {Index + 1, S.Target.value_or(End)};
  case Opcode::Call:
    // What must not return, such as `exit`, is followed by a failure.
    return {Fails(Index + 1) ? End : Index + 1};
  default:
    if (Fails(Index) ||
        (S.Op == Opcode::Assume && settledCondition(P, S) == false))
      return {};
    return {Index + 1};
  }
}

llvm::BitVector sisd::findEndless(const Program &P, FunctionId F) {
  llvm::ArrayRef<Statement> Body = P.Functions[F].Body;
  llvm::BitVector Endless(Body.size() + 1, true);
  Endless.reset(Body.size());
  for (bool Changed = true; std::exchange(Changed, false);) {
    for (unsigned I = Body.size(); I-- != 0;) {
      if (Endless[I] &&
          !llvm::all_of(statementsAfter(P, Body, I),
                        [&](unsigned J) { return Endless.test(J); })) {
        Endless.reset(I);
        Changed = true;
      }
    }
  }
  return Endless;
}
