//===- Coverage.cpp - What plans cover of a module ------------------------===//

#include "Coverage.h"

#include "LLVM/Library.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace sisd;

/// The function that makes \p U, if that is a direct call.
static llvm::Function *callerOf(const Use &U) {
  auto *Call = dyn_cast<CallBase>(U.getUser());
  return Call && Call->isCallee(&U) ? Call->getFunction() : nullptr;
}

/// Adds those of \p Among that \p Functions call, and so on.
static void addCallees(FunctionSet &Functions,
                       function_ref<bool(llvm::Function &)> Among) {
  for (size_t Next = 0; Next != Functions.size(); ++Next)
    for (Instruction &I : instructions(Functions[Next]))
      if (auto *Call = dyn_cast<CallBase>(&I))
        if (auto *Callee = dyn_cast<llvm::Function>(Call->getCalledOperand());
            Callee && mayGetFences(*Callee) && Among(*Callee))
          Functions.insert(Callee);
}

/// Those of \p Helpers that have a racy access, or lead to one that has.
static FunctionSet racyAmong(const FunctionSet &Helpers, const Options &Opts) {
  EventFinder Events(Opts);
  FunctionSet Racy;
  for (llvm::Function *F : Helpers)
    if (!Events.racyIn(*F).empty())
      Racy.insert(F);
  for (size_t Next = 0; Next != Racy.size(); ++Next)
    for (const Use &U : Racy[Next]->uses())
      if (llvm::Function *Caller = callerOf(U); Helpers.contains(Caller))
        Racy.insert(Caller);
  return Racy;
}

/// Copies take the names of \p Shared, and all uses but the calls by \p
/// Covered.
static void splitHelpers(const FunctionSet &Shared,
                         const FunctionSet &Covered) {
  SmallVector<llvm::Function *> Copies;
  for (llvm::Function *F : Shared) {
    ValueToValueMapTy Unused;
    llvm::Function *Copy = Copies.emplace_back(CloneFunction(F, Unused));
    Copy->takeName(F);
    Copy->setComdat(F->getComdat());
    F->setName(Copy->getName() + ".planned");
    F->setLinkage(GlobalValue::InternalLinkage);
    F->setComdat(nullptr);
  }
  for (auto [F, Copy] : zip_equal(Shared, Copies))
    F->replaceUsesWithIf(Copy, [&](Use &U) {
      return !isa<BlockAddress>(U.getUser()) && !Covered.contains(callerOf(U));
    });
}

FunctionSet sisd::separateCovered(ArrayRef<Match> Matches,
                                  const Options &Opts) {
  FunctionSet Covered;
  FunctionSet Whole;
  for (const Match &In : Matches) {
    llvm::Function *F = &In.Code.function();
    if (In.Planned->IsUnreached || !In.Planned->Unreached.empty())
      continue;
    Whole.insert(F);
    if (!In.Planned->IsHelper)
      Covered.insert(F);
  }

  size_t Roots = Covered.size();
  addCallees(Covered, [&](llvm::Function &F) {
    return Whole.contains(&F) || isStandardLibrary(F) || forwardingCall(F);
  });
  FunctionSet Helpers(Covered.begin() + Roots, Covered.end());
  FunctionSet Racy = racyAmong(Helpers, Opts);
  FunctionSet Shared;
  for (llvm::Function *F : Racy)
    if (!F->isDiscardableIfUnused() || any_of(F->uses(), [&](const Use &U) {
          return !Covered.contains(callerOf(U));
        }))
      Shared.insert(F);
  addCallees(Shared, [&](llvm::Function &F) { return Racy.contains(&F); });
  splitHelpers(Shared, Covered);
  return Covered;
}
