//===- Linkage.cpp - Making sure that the fenced code runs ----------------===//

#include "Linkage.h"

#include "LLVM/SourceInfo.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

using namespace llvm;

/// Adds the functions, variables and aliases that mention \p Used.
static void addMentioners(GlobalValue *Used, SetVector<GlobalValue *> &Found) {
  SetVector<User *> Users(Used->user_begin(), Used->user_end());
  for (size_t Next = 0; Next != Users.size(); ++Next) {
    User *U = Users[Next];
    if (auto *I = dyn_cast<Instruction>(U))
      Found.insert(I->getFunction());
    else if (auto *Symbol = dyn_cast<GlobalValue>(U))
      Found.insert(Symbol);
    else
      Users.insert(U->user_begin(), U->user_end());
  }
}

static bool isOverridable(const GlobalValue &Symbol) {
  return GlobalValue::isInterposableLinkage(Symbol.getLinkage());
}

/// Returns the alias that other modules see, if they need one.
static GlobalAlias *makeInternal(GlobalValue &Symbol, bool NeedsAlias = false) {
  // If its comdat is the one that the linker keeps, every member must be there.
  auto *Object = dyn_cast<GlobalObject>(&Symbol);
  bool InGroup = Symbol.hasComdat() &&
                 (!Object || Object->getComdat()->getUsers().size() > 1);
  GlobalAlias *Exported = nullptr;
  if (NeedsAlias || InGroup || !Symbol.isDiscardableIfUnused()) {
    std::string Name = Symbol.getName().str();
    Symbol.setName(Name + ".sisd");
    Exported = GlobalAlias::create(
        GlobalValue::getWeakLinkage(!isOverridable(Symbol)), Name, &Symbol);
    Exported->setVisibility(Symbol.getVisibility());
    Exported->setDLLStorageClass(Symbol.getDLLStorageClass());
    Exported->setUnnamedAddr(Symbol.getUnnamedAddr());
    Exported->setDSOLocal(Symbol.isDSOLocal());
  }
  Symbol.setLinkage(GlobalValue::InternalLinkage);
  if (Object)
    Object->setComdat(nullptr);
  return Exported;
}

std::string sisd::weakFunctionWarning(const GlobalValue &Bound) {
  return "the proof is about this definition of the weak function '" +
         sourceName(Bound.getName()) + "', so this module will call no other";
}

std::vector<std::string> sisd::bindLocally(Module &M,
                                           ArrayRef<llvm::Function *> Changed,
                                           ArrayRef<llvm::Function *> Proved) {
  SmallPtrSet<const GlobalObject *, 32> InProof(Proved.begin(), Proved.end());
  auto IsProved = [&](const GlobalValue &Symbol) {
    return InProof.contains(Symbol.getAliaseeObject());
  };
  SetVector<GlobalValue *> Affected(Changed.begin(), Changed.end());
  for (GlobalValue &Symbol : M.global_values())
    if (isOverridable(Symbol) && IsProved(Symbol) &&
        (isa<llvm::Function>(Symbol) || !Symbol.use_empty()))
      Affected.insert(&Symbol);

  std::vector<std::string> Warnings;
  std::vector<GlobalValue *> ToBind;
  for (size_t Next = 0; Next != Affected.size(); ++Next) {
    GlobalValue *Symbol = Affected[Next];
    if (Symbol->hasLocalLinkage()) {
      addMentioners(Symbol, Affected);
      continue;
    }
    if (!Symbol->isWeakForLinker() && !Symbol->hasAvailableExternallyLinkage())
      continue;

    std::string Name = "'" + sourceName(Symbol->getName()) + "'";
    if (auto *Variable = dyn_cast<GlobalVariable>(Symbol);
        Variable && (!Variable->isConstant() || isOverridable(*Variable))) {
      Warnings.push_back("the variable " + Name +
                         " points to fenced code, but the linker may keep "
                         "another module's copy, which does not");
      continue;
    }
    if (isOverridable(*Symbol)) {
      if (!IsProved(*Symbol))
        continue;
      Warnings.push_back(weakFunctionWarning(*Symbol));
    }
    ToBind.push_back(Symbol);
    addMentioners(Symbol, Affected);
  }
  for (GlobalValue *Symbol : ToBind)
    makeInternal(*Symbol);
  return Warnings;
}

void sisd::bindCallsLocally(ArrayRef<llvm::Function *> Changed) {
  auto IsCall = [](const Use &U) {
    const auto *Call = dyn_cast<CallBase>(U.getUser());
    return Call && Call->isCallee(&U);
  };
  auto TakesAddress = [&](const Use &U) {
    return !IsCall(U) && !isa<GlobalAlias, BlockAddress>(U.getUser());
  };
  SetVector<llvm::Function *> Affected(Changed.begin(), Changed.end());
  for (size_t Next = 0; Next != Affected.size(); ++Next) {
    llvm::Function *F = Affected[Next];
    bool IsOdr = F->hasLinkOnceODRLinkage() || F->hasWeakODRLinkage();
    if (!IsOdr && !F->hasLocalLinkage())
      continue;
    for (const Use &U : F->uses())
      if (IsCall(U))
        Affected.insert(cast<CallBase>(U.getUser())->getFunction());
    if (IsOdr && any_of(F->uses(), IsCall))
      if (GlobalAlias *Exported =
              makeInternal(*F, any_of(F->uses(), TakesAddress)))
        F->replaceUsesWithIf(Exported, TakesAddress);
  }
}

void sisd::dropBrokenPromises(ArrayRef<llvm::Function *> Changed) {
  for (llvm::Function *F : Changed)
    for (Instruction &I : instructions(F))
      if (auto *Call = dyn_cast<CallInst>(&I);
          Call && Call->isMustTailCall() &&
          !isa<ReturnInst>(Call->getNextNode()))
        Call->setTailCallKind(CallInst::TCK_None);

  SetVector<GlobalValue *> Reaching(Changed.begin(), Changed.end());
  for (size_t Next = 0; Next != Reaching.size(); ++Next) {
    GlobalValue *Symbol = Reaching[Next];
    addMentioners(Symbol, Reaching);
    for (Attribute::AttrKind Promise :
         {Attribute::Memory, Attribute::NoSync, Attribute::Speculatable}) {
      if (auto *F = dyn_cast<llvm::Function>(Symbol))
        F->removeFnAttr(Promise);
      for (User *U : Symbol->users())
        if (auto *Call = dyn_cast<CallBase>(U))
          Call->removeFnAttr(Promise);
    }
  }
}
