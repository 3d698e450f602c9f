//===- FunctionFlow.cpp - A function as steps and positions ---------------===//

#include "FunctionFlow.h"

#include "llvm/ADT/SmallPtrSet.h"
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
  FlowBuilder(EventFinder &Events, const Privacy &Memory,
              function_ref<bool(Instruction &)> Allows)
      : Events(Events), Memory(Memory), Allows(Allows) {}

  FunctionFlow build(llvm::Function &F) {
    add({.Does = onlyStartsThreads(F) ? Event() : UnknownCaller},
        {&F.getEntryBlock().front()});
    linkTo(&F.getEntryBlock());
    DenseMap<const BasicBlock *, unsigned> Starts;
    for (BasicBlock &Block : F) {
      Starts[&Block] = Flow.Steps.size();
      addBlock(Block);
      addEdges(*Block.getTerminator());
    }
    for (auto [Edge, To] : Jumps)
      Flow.Steps.redirect(Edge, Starts[To]);
    Flow.Steps.findLoops();
    return std::move(Flow);
  }

private:
  void add(FlowStep Step, FunctionFlow::Origin From) {
    Flow.Steps.add(Step);
    Flow.Origins.push_back(From);
  }

  void linkTo(const BasicBlock *To) {
    Jumps.emplace_back(Flow.Steps.link(0), To);
  }

  void addBlock(BasicBlock &Block) {
    FunctionFlow::Origin Last;
    bool WasRacy = false;
    for (Instruction &I : Block) {
      Event Does = Events.of(I, Memory);
      if (Does == Event() && !I.isTerminator())
        continue;
      FunctionFlow::Origin Own{.Subject = &I,
                               .Writes = Does.RacyWrite || isa<StoreInst>(I)};
      // A local, or the start of its life, is no place in the source.
      bool IsHidden = !Last.Subject || isa<AllocaInst>(Last.Subject) ||
                      Last.Subject->isLifetimeStartOrEnd();
      FunctionFlow::Origin Gap = IsHidden ? Own : Last;
      Gap.Place = IsHidden ? Placement::Before : Placement::After;
      if (Last.Subject)
        Flow.Steps.link(Flow.Steps.size());
      add({.IsPosition = !areInseparable(Last.Subject, WasRacy, I) &&
                         Allows(*Gap.Subject)},
          Gap);
      if (Does == Event())
        break;
      Does.Convertible = Does.Convertible && Allows(I);
      Flow.Steps.link(Flow.Steps.size());
      add({.Does = Does}, Own);
      Last = Own;
      WasRacy = Does.isRacy();
    }
  }

  void addEdges(Instruction &Branch) {
    bool Forks = isa<BranchInst, SwitchInst>(Branch) &&
                 !Branch.getParent()->getUniqueSuccessor() && Allows(Branch);
    SmallPtrSet<BasicBlock *, 4> Seen;
    SmallVector<unsigned, 2> ToJoins;
    for (unsigned Index : seq(Branch.getNumSuccessors())) {
      BasicBlock *To = Branch.getSuccessor(Index);
      if (!Seen.insert(To).second)
        continue;
      if (Forks && !To->getUniquePredecessor()) {
        Flow.Steps.link(Flow.Steps.size() + ToJoins.size());
        ToJoins.push_back(Index);
      } else {
        linkTo(To);
      }
    }
    for (unsigned Index : ToJoins) {
      bool IsNotTaken = isa<BranchInst>(Branch) && Index != 0;
      add({.IsPosition = true},
          {.Subject = &Branch,
           .Place = IsNotTaken ? Placement::After : Placement::OnBranch,
           .Successor = Index});
      linkTo(Branch.getSuccessor(Index));
    }
  }

  EventFinder &Events;
  const Privacy &Memory;
  function_ref<bool(Instruction &)> Allows;
  FunctionFlow Flow;
  /// Edges, each with the block to whose first step it is to lead.
  std::vector<std::pair<unsigned, const BasicBlock *>> Jumps;
};

} // namespace

FunctionFlow sisd::flowOf(llvm::Function &F, EventFinder &Events,
                          const Privacy &Memory,
                          function_ref<bool(Instruction &)> Allows) {
  return FlowBuilder(Events, Memory, Allows).build(F);
}
