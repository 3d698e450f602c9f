//===- Loops.cpp - Cycles in graphs, and loops in code --------------------===//

#include "Loops.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/DenseSet.h"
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

/// Whether \p Call may reach `pthread_exit` or `exit`, which is an assumption
/// that the library breaks.
static bool mayExit(const Program &P, const Statement &Call) {
  llvm::SmallDenseSet<uint32_t, 16> Reached;
  llvm::SmallVector<FunctionId> Open;
  auto Reach = [&](const Statement &S) {
    if (FunctionId Callee = P.calleeOf(S);
        Callee && Reached.insert(Callee.index()).second)
      Open.push_back(Callee);
  };
  for (Reach(Call); !Open.empty();) {
    const Function &F = P.Functions[Open.pop_back_val()];
    for (const Statement &S : F.Body) {
      if (S.Op == Opcode::Exit || (F.Library && S.Op == Opcode::Assume &&
                                   settledCondition(P, S) == false))
        return true;
      Reach(S);
    }
  }
  return false;
}

/// Where a run may go on, with the function's end for every way of leaving it.
/// A call that never returns is followed by an `unsupported`.
static llvm::SmallVector<unsigned, 2>
statementsAfter(const Program &P, llvm::ArrayRef<Statement> Body,
                unsigned Index) {
  auto End = static_cast<unsigned>(Body.size());
  const Statement &S = Body[Index];
  switch (S.Op) {
  case Opcode::Return:
  case Opcode::Exit:
  case Opcode::Unsupported:
    return {End};
  case Opcode::Unwind:
    return {};
  case Opcode::Call:
    if (mayExit(P, S))
      return {Index + 1, End};
    return {Index + 1};
  case Opcode::Branch:
    if (std::optional<bool> Taken = settledCondition(P, S))
      return {*Taken ? S.Target.value_or(End) : Index + 1};
    return {Index + 1, S.Target.value_or(End)};
  case Opcode::Assert:
  case Opcode::Assume:
    if (settledCondition(P, S) == false)
      return {};
    [[fallthrough]];
  default:
    return {Index + 1};
  }
}

/// Marks what can reach one of \p Open without passing a marked statement.
static void markBackwards(llvm::ArrayRef<Arc> ByTarget,
                          std::vector<uint32_t> Open, llvm::BitVector &Marked) {
  while (!Open.empty()) {
    uint32_t To = Open.back();
    Open.pop_back();
    if (Marked.test(To))
      continue;
    Marked.set(To);
    for (const Arc *In = llvm::partition_point(
             ByTarget, [&](Arc A) { return A.second < To; });
         In != ByTarget.end() && In->second == To; ++In)
      Open.push_back(In->first);
  }
}

std::vector<Latch> sisd::findLatches(const Program &P, FunctionId F) {
  llvm::ArrayRef<Statement> Body = P.Functions[F].Body;
  auto End = static_cast<uint32_t>(Body.size());
  std::vector<Arc> Arcs;
  for (uint32_t I = 0; I != End; ++I)
    for (uint32_t Next : statementsAfter(P, Body, I))
      Arcs.emplace_back(I, Next);
  llvm::sort(Arcs, llvm::less_second());
  std::vector<uint32_t> LoopOf = findComponents(End + 1, Arcs);

  // A way out of a loop leads to the end, or to another loop.
  std::vector<uint32_t> Goals = {End};
  for (auto [From, To] : Arcs)
    if (LoopOf[From] == LoopOf[To])
      Goals.push_back(To);
  llvm::BitVector GoesOn(End + 1);
  markBackwards(Arcs, Goals, GoesOn);
  llvm::BitVector HasExit(End + 1);
  for (auto [From, To] : Arcs)
    if (LoopOf[From] != LoopOf[To] && GoesOn.test(To))
      HasExit.set(LoopOf[From]);
  std::vector<uint32_t> StartOf(End + 1);
  for (uint32_t I = End; I-- != 0;)
    StartOf[LoopOf[I]] = I;

  std::vector<size_t> Lengths(End);
  std::vector<size_t> Longest(End + 1);
  for (auto [From, To] : Arcs) {
    uint32_t Loop = LoopOf[From];
    if (HasExit.test(Loop) || To != StartOf[Loop])
      continue;
    llvm::BitVector Round(End + 1);
    Round.set(To);
    markBackwards(Arcs, {From}, Round);
    Lengths[From] = Round.count();
    Longest[Loop] = std::max(Longest[Loop], Lengths[From]);
  }
  std::vector<Latch> Latches(End);
  for (uint32_t I = 0; I != End; ++I)
    if (Lengths[I] != 0)
      Latches[I] =
          Lengths[I] == Longest[LoopOf[I]] ? Latch::Last : Latch::Early;
  return Latches;
}
