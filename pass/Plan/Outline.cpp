//===- Outline.cpp - A function, the same in every build ------------------===//

#include "Outline.h"

#include "llvm/IR/Function.h"

using namespace llvm;
using namespace sisd;

Outline::Outline(llvm::Function &F, ThrowTest Throws)
    : F(F), Ignored(F, /*FindsSelectors=*/true) {
  // The program's own selectors could multiply the steps without bound.
  constexpr size_t MaxCopies = 32;
  if (build(Throws, MaxCopies * (F.getInstructionCount() + 1)))
    return;
  Ignored = Scaffolding(F, /*FindsSelectors=*/false);
  build(Throws, SIZE_MAX);
}

/// Null if \p Last is a step.
BasicBlock *Outline::targetOf(Instruction &Last, const Selection &Known) const {
  if (!isa<BranchInst, SwitchInst>(Last))
    return nullptr;
  auto *Load = dyn_cast<LoadInst>(Last.getOperand(0));
  auto Selected = Load ? Known.find(Load->getPointerOperand()) : Known.end();
  if (Selected == Known.end())
    return Ignored.onlyTarget(Last);
  if (auto *Switch = dyn_cast<SwitchInst>(&Last))
    return Switch->findCaseValue(Selected->second)->getCaseSuccessor();
  return Last.getSuccessor(Selected->second->isZero());
}

/// Follows \p Edge to the next step, if there is one.
Outline::Place Outline::advance(PlanEdge Edge, Selection Known) {
  Instruction *At = Steps[Edge.From].Does;
  BasicBlock *Next = nullptr;
  if (!At)
    Next = &F.getEntryBlock();
  else if (At->isTerminator())
    Next = At->getSuccessor(Edge.Way);
  else
    At = At->getNextNode();

  for (std::set<Place> Seen;;) {
    if (Next) {
      std::erase_if(Known, [&](const auto &Selected) {
        return !Ignored.isLiveAt(Selected.first, Next);
      });
      At = &Next->front();
      if (!Seen.emplace(At, Known).second)
        return {};
      Steps[Edge.From].Ways[Edge.Way].Blocks.push_back(Next);
      Entering[Next].push_back(Edge);
    }
    for (; !At->isTerminator(); At = At->getNextNode()) {
      if (!Ignored.contains(*At))
        return {At, Known};
      if (auto *Store = dyn_cast<StoreInst>(At);
          Store && Ignored.isSelector(Store->getPointerOperand()))
        Known[Store->getPointerOperand()] =
            cast<ConstantInt>(Store->getValueOperand());
    }
    Next = targetOf(*At, Known);
    if (!Next)
      return {At, Known};
  }
}

bool Outline::build(ThrowTest Throws, size_t MaxSteps) {
  Steps = {Step{.Ways = {Way()}}};
  Numbers.clear();
  Entering.clear();
  std::map<Place, unsigned> Found;
  std::vector<std::pair<PlanEdge, Selection>> Pending(1);
  while (!Pending.empty() && Steps.size() < MaxSteps) {
    auto [Edge, Before] = std::move(Pending.back());
    Pending.pop_back();
    auto [At, Known] = advance(Edge, std::move(Before));
    if (!At)
      continue;
    unsigned Number = Steps.size();
    auto [Entry, IsNew] = Found.try_emplace({At, Known}, Number);
    Steps[Edge.From].Ways[Edge.Way].To = Entry->second;
    if (!IsNew)
      continue;

    Step &New = Steps.emplace_back(Step{At});
    Numbers[At].push_back(Number);
    New.Throws = isa<CallBase>(At) && Throws(Number, *cast<CallBase>(At));
    bool GoesOneWay =
        !At->isTerminator() || (isa<InvokeInst>(At) && !New.Throws);
    New.Ways.resize(GoesOneWay ? 1 : At->getNumSuccessors());
    for (unsigned Index = New.Ways.size(); Index-- != 0;)
      Pending.emplace_back(PlanEdge{Number, Index}, Known);
  }
  return Pending.empty();
}

unsigned Outline::numberOf(const Instruction *I) const {
  auto Copies = Numbers.find(I);
  return Copies == Numbers.end() ? 0 : Copies->second.front();
}

std::set<PlanEdge> Outline::edgesThrough(const SiteOrigin &At) const {
  std::set<PlanEdge> Edges;
  for (Instruction *I = At.Before ? At.Before->getPrevNode() : nullptr; I;
       I = I->getPrevNode())
    if (numberOf(I) != 0) {
      for (unsigned Number : Numbers.at(I))
        Edges.insert({Number, 0});
      return Edges;
    }

  for (PlanEdge Edge :
       Entering.lookup(At.Before ? At.Before->getParent() : At.To)) {
    const Step &From = Steps[Edge.From];
    BasicBlock *Previous = From.Does ? From.Does->getParent() : nullptr;
    for (BasicBlock *Block : From.Ways[Edge.Way].Blocks)
      if (At.Before ||
          (std::exchange(Previous, Block) == At.From && Block == At.To))
        Edges.insert(Edge);
  }
  return Edges;
}

std::vector<SiteOrigin> Outline::positionsOn(PlanEdge Edge) const {
  Instruction *From = Steps[Edge.From].Does;
  ArrayRef<BasicBlock *> Blocks = Steps[Edge.From].Ways[Edge.Way].Blocks;
  std::vector<SiteOrigin> Positions;
  if (From && !From->isTerminator())
    Positions.push_back({.Before = From->getNextNode()});
  else if (From && !Blocks.front()->getUniquePredecessor())
    Positions.push_back({.From = From->getParent(), .To = Blocks.front()});
  for (BasicBlock *Block : Blocks) {
    auto First = Block->getFirstInsertionPt();
    while (Block->isEntryBlock() && isa<AllocaInst>(*First) &&
           Ignored.contains(*First))
      ++First;
    if (First != Block->end())
      Positions.push_back({.Before = &*First});
  }
  if (Positions.empty())
    Positions.push_back({.From = From->getParent(), .To = Blocks.front()});
  return Positions;
}
