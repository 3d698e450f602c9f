//===- ControlFlow.cpp - Blocks that can run, and positions ---------------===//

#include "LLVM/ControlFlow.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace sisd;
using llvm::BasicBlock;

Blocks sisd::successorsOf(BasicBlock &Block, const Library &Symbols) {
  auto *Branch = dyn_cast<llvm::BranchInst>(Block.getTerminator());
  if (Branch && Branch->isConditional())
    if (auto Known = Symbols.knownCondition(*Branch->getCondition()))
      return {Branch->getSuccessor(*Known ? 0 : 1)};
  llvm::SmallSetVector<BasicBlock *, 2> Distinct(succ_begin(&Block),
                                                 succ_end(&Block));
  return Distinct.takeVector();
}

static Blocks
reversePostOrder(BasicBlock &Entry,
                 llvm::function_ref<Blocks(BasicBlock &)> Successors) {
  Blocks Order;
  llvm::SmallPtrSet<BasicBlock *, 16> Seen{&Entry};
  llvm::SmallVector<std::pair<BasicBlock *, Blocks>> Stack;
  Stack.emplace_back(&Entry, Successors(Entry));
  while (!Stack.empty()) {
    if (Stack.back().second.empty()) {
      Order.push_back(Stack.pop_back_val().first);
      continue;
    }
    BasicBlock *Next = Stack.back().second.pop_back_val();
    if (Seen.insert(Next).second)
      Stack.emplace_back(Next, Successors(*Next));
  }
  std::ranges::reverse(Order);
  return Order;
}

Blocks sisd::reachableBlocks(llvm::Function &F, const Library &Symbols) {
  return reversePostOrder(F.getEntryBlock(), [&](BasicBlock &Block) {
    return successorsOf(Block, Symbols);
  });
}

/// Whether \p Address is where clang notes which way a scope is being left. A
/// variable of the source would have lifetime markers.
static bool isCleanupSlot(const llvm::Value *Address) {
  return isa<llvm::AllocaInst>(Address) &&
         llvm::all_of(Address->users(), [](const llvm::User *User) {
           if (const auto *Store = dyn_cast<llvm::StoreInst>(User))
             return isa<llvm::ConstantInt>(Store->getValueOperand());
           return isa<llvm::LoadInst>(User) && User->hasOneUse() &&
                  isa<llvm::SwitchInst>(User->user_back());
         });
}

/// The way out that \p Block notes as its last act, or null.
static llvm::ConstantInt *notedExit(BasicBlock &Block) {
  auto *Store =
      dyn_cast_or_null<llvm::StoreInst>(Block.getTerminator()->getPrevNode());
  if (!Store || !isCleanupSlot(Store->getPointerOperand()))
    return nullptr;
  return cast<llvm::ConstantInt>(Store->getValueOperand());
}

static bool switchesOnExit(BasicBlock &Block) {
  auto *Switch = dyn_cast<llvm::SwitchInst>(Block.getTerminator());
  auto *Load =
      Switch ? dyn_cast<llvm::LoadInst>(Switch->getCondition()) : nullptr;
  return Load && isCleanupSlot(Load->getPointerOperand());
}

namespace {

/// Works on the source's own graph: no cleanup blocks, and no dead ends.
class Planner {
public:
  Planner(const Library &Symbols,
          llvm::function_ref<bool(llvm::Instruction &)> IsEvent)
      : Symbols(Symbols), IsEvent(IsEvent) {}

  PositionPlan run(llvm::Function &F);

private:
  struct Node {
    BasicBlock *Block = nullptr;
    llvm::SmallVector<unsigned, 2> Before{};
    llvm::SmallVector<unsigned, 2> After{};
    unsigned Dominator = 0;
  };

  void classify(llvm::ArrayRef<BasicBlock *> Reachable);
  bool isCleanup(BasicBlock &Block) const;
  Blocks sourceSuccessors(BasicBlock &Block) const;
  void buildGraph(BasicBlock &Entry);
  void findDominators();
  llvm::SmallSetVector<unsigned, 8>
  reachBackwards(llvm::ArrayRef<unsigned> From, unsigned Stop) const;
  bool branches(const Node &N) const;
  bool repeatsDominator(unsigned Join) const;

  const Library &Symbols;
  llvm::function_ref<bool(llvm::Instruction &)> IsEvent;
  llvm::DenseSet<BasicBlock *> Eventful, DeadEnds, Cleanups;
  /// In reverse post-order.
  std::vector<Node> Nodes;
};

} // namespace

bool Planner::isCleanup(BasicBlock &Block) const {
  bool Switches = switchesOnExit(Block);
  bool EndsLifetime = false;
  for (llvm::Instruction &I : llvm::drop_end(Block)) {
    auto *Call = dyn_cast<llvm::IntrinsicInst>(&I);
    if (Call && Call->getIntrinsicID() == llvm::Intrinsic::lifetime_end)
      EndsLifetime = true;
    else if (!Switches || &I != Block.getTerminator()->getOperand(0))
      return false;
  }
  if (!EndsLifetime || Switches)
    return EndsLifetime;
  return isa<llvm::BranchInst>(Block.getTerminator()) &&
         Block.getSingleSuccessor() && !Block.isEntryBlock() &&
         llvm::all_of(predecessors(&Block), [&](BasicBlock *Before) {
           return Cleanups.contains(Before) || notedExit(*Before) ||
                  switchesOnExit(*Before);
         });
}

void Planner::classify(llvm::ArrayRef<BasicBlock *> Reachable) {
  for (BasicBlock *Block : Reachable) {
    if (llvm::any_of(*Block, IsEvent))
      Eventful.insert(Block);
    else if (isCleanup(*Block))
      Cleanups.insert(Block);
  }
  for (BasicBlock *Block : llvm::reverse(Reachable))
    if (!Eventful.contains(Block) &&
        !isa<llvm::ReturnInst, llvm::ResumeInst>(Block->getTerminator()) &&
        llvm::all_of(successorsOf(*Block, Symbols),
                     [&](BasicBlock *Next) { return DeadEnds.contains(Next); }))
      DeadEnds.insert(Block);
}

Blocks Planner::sourceSuccessors(BasicBlock &Block) const {
  Blocks Result;
  Blocks Pending = successorsOf(Block, Symbols);
  llvm::SmallPtrSet<BasicBlock *, 4> Seen;
  for (size_t I = 0; I < Pending.size(); ++I) {
    BasicBlock *Next = Pending[I];
    if (DeadEnds.contains(Next) || !Seen.insert(Next).second)
      continue;
    if (!Cleanups.contains(Next)) {
      Result.push_back(Next);
      continue;
    }
    auto *Switch = dyn_cast<llvm::SwitchInst>(Next->getTerminator());
    llvm::ConstantInt *Exit = notedExit(Block);
    if (Switch && Exit)
      Pending.push_back(Switch->findCaseValue(Exit)->getCaseSuccessor());
    else
      llvm::append_range(Pending, successors(Next));
  }
  return Result;
}

void Planner::buildGraph(BasicBlock &Entry) {
  auto Successors = [&](BasicBlock &Block) { return sourceSuccessors(Block); };
  llvm::DenseMap<BasicBlock *, unsigned> Numbers;
  for (BasicBlock *Block : reversePostOrder(Entry, Successors)) {
    Numbers[Block] = Nodes.size();
    Nodes.push_back({Block});
  }
  for (auto [Number, N] : llvm::enumerate(Nodes))
    for (BasicBlock *Next : Successors(*N.Block)) {
      N.After.push_back(Numbers[Next]);
      Nodes[Numbers[Next]].Before.push_back(Number);
    }
}

/// One pass over the forward edges, which is exact unless a loop has two
/// entries. `repeatsDominator` checks what it relies on.
void Planner::findDominators() {
  for (unsigned Number = 1; Number < Nodes.size(); ++Number) {
    unsigned Common = Nodes[Number].Before.front();
    for (unsigned Other : Nodes[Number].Before)
      while (Other < Number && Other != Common) {
        unsigned &Later = Other > Common ? Other : Common;
        Later = Nodes[Later].Dominator;
      }
    Nodes[Number].Dominator = Common;
  }
}

/// \p From and the nodes that lead there, without going through \p Stop or any
/// node before it.
llvm::SmallSetVector<unsigned, 8>
Planner::reachBackwards(llvm::ArrayRef<unsigned> From, unsigned Stop) const {
  llvm::SmallSetVector<unsigned, 8> Found(From.begin(), From.end());
  for (size_t I = 0; I < Found.size(); ++I)
    if (Found[I] > Stop)
      Found.insert(Nodes[Found[I]].Before.begin(),
                   Nodes[Found[I]].Before.end());
  return Found;
}

/// Whether the edges out of \p N need positions that its end does not give.
bool Planner::branches(const Node &N) const {
  llvm::Instruction *Last = N.Block->getTerminator();
  return isa<llvm::CallBase>(Last) ? IsEvent(*Last) : N.After.size() > 1;
}

/// Whether \p Join runs just when its dominator has, with no event in between.
bool Planner::repeatsDominator(unsigned Join) const {
  unsigned Top = Nodes[Join].Dominator;
  auto Region = reachBackwards(Nodes[Join].Before, Top);
  return llvm::all_of(Region, [&](unsigned Number) {
    const Node &N = Nodes[Number];
    bool Quiet = Number == Top ? !IsEvent(*N.Block->getTerminator())
                               : !Eventful.contains(N.Block);
    return Number >= Top && Quiet && llvm::all_of(N.After, [&](unsigned Next) {
             return Next == Join || (Next != Top && Region.contains(Next));
           });
  });
}

PositionPlan Planner::run(llvm::Function &F) {
  classify(reachableBlocks(F, Symbols));
  buildGraph(F.getEntryBlock());
  findDominators();

  PositionPlan Plan;
  for (unsigned Number = 1; Number < Nodes.size(); ++Number) {
    const Node &N = Nodes[Number];
    bool IsJoin = N.Before.size() > 1;
    if (N.Block->isEHPad() ||
        (IsJoin ? !repeatsDominator(Number) : branches(Nodes[N.Before[0]])))
      Plan.AtStart.insert(N.Block);

    llvm::SmallVector<unsigned, 2> Latches;
    for (unsigned Before : N.Before) {
      if (IsJoin && !N.Block->isEHPad() && branches(Nodes[Before]))
        Plan.OnEdge.insert({Nodes[Before].Block, N.Block});
      if (Before >= Number)
        Latches.push_back(Before);
    }
    for (unsigned InLoop : reachBackwards(Latches, Number))
      Plan.LoopDepth[Nodes[InLoop].Block] += InLoop >= Number;
  }
  return Plan;
}

PositionPlan
sisd::planPositions(llvm::Function &F, const Library &Symbols,
                    llvm::function_ref<bool(llvm::Instruction &)> IsEvent) {
  return Planner(Symbols, IsEvent).run(F);
}
