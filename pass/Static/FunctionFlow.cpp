//===- FunctionFlow.cpp - A function as steps and positions ---------------===//

#include "FunctionFlow.h"

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace sisd;

using Placement = Site::Placement;

/// Whether \p F only ever starts a thread, and so with an empty L1.
static bool onlyStartsThreads(const llvm::Function &F) {
  return F.hasLocalLinkage() && !F.use_empty() &&
         all_of(F.uses(), [](const Use &U) {
           const auto *Call = dyn_cast<CallBase>(U.getUser());
           const llvm::Function *Callee =
               Call ? Call->getCalledFunction() : nullptr;
           return Callee && Callee->isDeclaration() &&
                  Callee->getName() == "pthread_create" &&
                  U.getOperandNo() == 2;
         });
}

/// Whether \p Next must follow \p Last, which may be null, directly. A tail
/// call that is itself racy has to stop being one.
static bool areInseparable(const Instruction *Last, bool IsRacy,
                           const Instruction &Next) {
  const auto *Call = dyn_cast_or_null<CallInst>(Last);
  const auto *Suspends = dyn_cast<IntrinsicInst>(&Next);
  return Next.isEHPad() || (Call && Call->isMustTailCall() && !IsRacy) ||
         (Suspends && Suspends->getIntrinsicID() == Intrinsic::coro_suspend);
}

namespace {

class FlowBuilder {
public:
  FlowBuilder(llvm::Function &F, EventFinder &Events,
              function_ref<bool(Instruction &)> Allows)
      : F(F), Events(Events), Allows(Allows), Memory(F), Dominators(F),
        Loops(Dominators) {}

  FunctionFlow build() {
    BasicBlock *Entry = &F.getEntryBlock();
    add({.Does = onlyStartsThreads(F) ? Event() : UnknownCaller},
        {&Entry->front()});
    SmallVector<std::pair<BasicBlock *, unsigned>> Ends;
    DenseMap<BasicBlock *, unsigned> Starts;
    for (BasicBlock &Block : F)
      if (Dominators.isReachableFromEntry(&Block)) {
        Starts[&Block] = Flow.Steps.size();
        addBlock(Block);
        Ends.emplace_back(&Block, Flow.Steps.size() - 1);
      }

    Flow.Steps.front().Next.push_back(Starts[Entry]);
    for (auto [From, End] : Ends) {
      SmallPtrSet<BasicBlock *, 4> Seen;
      for (BasicBlock *To : successors(From))
        if (Seen.insert(To).second) {
          unsigned Last = addEdge(From, To, End);
          Flow.Steps[Last].Next.push_back(Starts[To]);
        }
    }
    return std::move(Flow);
  }

private:
  unsigned add(FlowStep Step, FunctionFlow::Origin From) {
    Flow.Steps.push_back(std::move(Step));
    Flow.Origins.push_back(From);
    return Flow.Steps.size() - 1;
  }

  void addBlock(BasicBlock &Block) {
    unsigned LoopDepth = Loops.getLoopDepth(&Block);
    size_t Start = Flow.Steps.size();
    Instruction *Last = nullptr;
    for (Instruction &I : Block) {
      Event Does = Events.of(I, Memory);
      if (Does == Event() && !I.isTerminator())
        continue;
      // A local, or the start of its life, is no place in the source.
      bool IsHidden =
          !Last || isa<AllocaInst>(Last) || Last->isLifetimeStartOrEnd();
      Instruction *Subject = IsHidden ? &I : Last;
      add({.IsPosition =
               !areInseparable(Last, Flow.Steps.back().Does.isRacy(), I) &&
               Allows(*Subject),
           .LoopDepth = LoopDepth},
          {Subject, IsHidden ? Placement::Before : Placement::After});
      if (Does == Event())
        break;
      Does.Convertible = Does.Convertible && Allows(I);
      add({.Does = Does, .LoopDepth = LoopDepth}, {&I});
      Last = &I;
    }
    for (size_t At = Start + 1; At != Flow.Steps.size(); ++At)
      Flow.Steps[At - 1].Next.push_back(At);
  }

  /// Returns the step that leads to \p To.
  unsigned addEdge(BasicBlock *From, BasicBlock *To, unsigned End) {
    Instruction *Branch = From->getTerminator();
    if (!isa<BranchInst, SwitchInst>(Branch) || From->getUniqueSuccessor() ||
        To->getUniquePredecessor() || !Allows(*Branch))
      return End;
    const Loop *Around = Loops.getLoopFor(From);
    while (Around && !Around->contains(To))
      Around = Around->getParentLoop();
    bool IsNotTaken = isa<BranchInst>(Branch) && To != Branch->getSuccessor(0);
    unsigned Edge = add(
        {.IsPosition = true, .LoopDepth = Around ? Around->getLoopDepth() : 0},
        {Branch, IsNotTaken ? Placement::After : Placement::OnBranch, To});
    Flow.Steps[End].Next.push_back(Edge);
    return Edge;
  }

  llvm::Function &F;
  EventFinder &Events;
  function_ref<bool(Instruction &)> Allows;
  Privacy Memory;
  DominatorTree Dominators;
  LoopInfo Loops;
  FunctionFlow Flow;
};

} // namespace

FunctionFlow sisd::flowOf(llvm::Function &F, EventFinder &Events,
                          function_ref<bool(Instruction &)> Allows) {
  return FlowBuilder(F, Events, Allows).build();
}
