//===- Accessors.cpp - Racy accesses that hide in small functions ---------===//

#include "Accessors.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/Analysis/InlineCost.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;
using namespace sisd;

/// Unoptimised, a compare-exchange with every pair of orderings has some 250.
static constexpr unsigned MaxAccessorSize = 400;
/// Accessors are found from the inside out, through so many wrappers.
static constexpr unsigned MaxWrappers = 6;

/// Assembly that defines a label by name must not be there twice.
static bool mayDefineLabel(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call && Call->isInlineAsm() &&
         StringRef(cast<InlineAsm>(Call->getCalledOperand())->getAsmString())
             .contains(':');
}

static bool isAccessor(llvm::Function &F, EventFinder &Events) {
  if (!F.isDiscardableIfUnused() || F.isInterposable() || F.isVarArg() ||
      F.isPresplitCoroutine() || F.getInstructionCount() > MaxAccessorSize)
    return false;
  Privacy Memory(F);
  // A compare-exchange also reads and writes its caller's `expected`.
  bool Exchanges = any_of(instructions(F), IsaPred<AtomicCmpXchgInst>);
  bool IsRacy = false;
  SmallPtrSet<const BasicBlock *, 16> Done;
  SmallPtrSet<const BasicBlock *, 16> AfterAccess;
  for (BasicBlock *Block : ReversePostOrderTraversal<llvm::Function *>(&F)) {
    bool Accessed = AfterAccess.contains(Block);
    for (const Instruction &I : *Block) {
      if (mayDefineLabel(I))
        return false;
      Event Does = isa<ReturnInst>(I) ? Event() : Events.of(I, Memory);
      bool IsArgument = Exchanges && isa<LoadInst, StoreInst>(I) &&
                        !isa<llvm::Constant>(getLoadStorePointerOperand(&I));
      if (!Does.isRacy() && (Does.Reads || Does.Writes) && !IsArgument &&
          !isa<UnreachableInst>(Block->getTerminator()))
        return false;
      if (Does.isRacy() && std::exchange(Accessed, true))
        return false;
    }
    IsRacy |= Accessed;
    Done.insert(Block);
    for (const BasicBlock *Next : successors(Block)) {
      if (Done.contains(Next))
        return false;
      if (Accessed)
        AfterAccess.insert(Next);
    }
  }
  return IsRacy && isInlineViable(F).isSuccess();
}

/// With its parameters in registers, inlining folds the branches on them.
static void promoteLocals(llvm::Function &F) {
  SmallVector<AllocaInst *> Locals;
  for (Instruction &I : F.getEntryBlock())
    if (auto *Local = dyn_cast<AllocaInst>(&I);
        Local && isAllocaPromotable(Local))
      Locals.push_back(Local);
  if (Locals.empty())
    return;
  DominatorTree Dominators(F);
  PromoteMemToReg(Locals, Dominators);
}

static bool suitsCaller(const CallBase &Call, const llvm::Function &Accessor) {
  const llvm::Function &Caller = *Call.getFunction();
  return !Call.isMustTailCall() && !Call.isStrictFP() &&
         Caller.getFnAttribute("target-features") ==
             Accessor.getFnAttribute("target-features");
}

void sisd::inlineAccessors(FunctionSet &Scope, const Options &Opts,
                           const FencedMark &Fenced,
                           function_ref<bool(Instruction &)> Accepts) {
  // If every access counted, every getter would be inlined.
  Options Narrow = Opts;
  Narrow.AllRacy = false;
  EventFinder Events(Narrow);

  FunctionSet Candidates;
  for (llvm::Function *F : Scope)
    if (F->isDiscardableIfUnused() &&
        any_of(instructions(F), [&](const Instruction &I) {
          return Events.mayBeRacy(I) && !Fenced.isOn(I);
        }))
      Candidates.insert(F);

  FunctionSet Inlined;
  for (unsigned Round = 0; Round != MaxWrappers && !Candidates.empty();
       ++Round) {
    SmallPtrSet<llvm::Function *, 16> Accessors;
    FunctionSet Callers;
    for (llvm::Function *F : Candidates) {
      if (!isAccessor(*F, Events))
        continue;
      promoteLocals(*F);
      Accessors.insert(F);
      for (User *U : F->users())
        if (auto *Call = dyn_cast<CallBase>(U);
            Call && Scope.contains(Call->getFunction()))
          Callers.insert(Call->getFunction());
    }

    Candidates.clear();
    for (llvm::Function *Caller : Callers) {
      SmallVector<CallBase *> Calls;
      for (Instruction &I : instructions(Caller))
        if (auto *Call = dyn_cast<CallBase>(&I);
            Call && Accessors.contains(Call->getCalledFunction()) &&
            suitsCaller(*Call, *Call->getCalledFunction()) && Accepts(*Call))
          Calls.push_back(Call);
      // From the end, so that splitting a long block moves little.
      for (CallBase *Call : reverse(Calls)) {
        llvm::Function *Accessor = Call->getCalledFunction();
        InlineFunctionInfo Unused;
        if (InlineFunction(*Call, Unused, /*MergeAttributes=*/false, nullptr,
                           /*InsertLifetime=*/false)
                .isSuccess()) {
          Inlined.insert(Accessor);
          Candidates.insert(Caller);
        }
      }
    }
  }

  Inlined.remove_if([](llvm::Function *F) {
    return !F->use_empty() ||
           (F->hasComdat() && F->getComdat()->getUsers().size() > 1);
  });
  Scope.remove_if([&](llvm::Function *F) { return Inlined.contains(F); });
  for (llvm::Function *F : Inlined)
    F->eraseFromParent();
}
