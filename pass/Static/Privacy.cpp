//===- Privacy.cpp - Memory that no other thread can reach ----------------===//

#include "Privacy.h"

#include "LLVM/Library.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace sisd;

bool sisd::isStackSlot(const AllocaInst &Local) {
  return all_of(Local.uses(), [](const Use &U) {
    const auto *I = cast<Instruction>(U.getUser());
    return isa<LoadInst>(I) || I->isLifetimeStartOrEnd() ||
           (isa<StoreInst>(I) &&
            U.getOperandNo() == StoreInst::getPointerOperandIndex());
  });
}

/// Another module may write what this one declares `const volatile`.
static bool isNeverWritten(const llvm::Value *Address) {
  const auto *Variable = dyn_cast<GlobalVariable>(getUnderlyingObject(Address));
  return isa<ConstantPointerNull, UndefValue>(Address) ||
         (Variable && Variable->isConstant() &&
          Variable->hasDefinitiveInitializer());
}

/// Whether \p U only says which memory to access, and keeps no copy.
static bool isOnlyAddress(const Use &U) {
  const auto *I = cast<Instruction>(U.getUser());
  if (isa<AtomicRMWInst, AtomicCmpXchgInst>(I))
    return U.getOperandNo() == 0;
  const auto *Call = dyn_cast<CallBase>(I);
  if (!Call)
    return isa<ICmpInst>(I);
  if (!Call->isArgOperand(&U))
    return false;
  if (Call->isInlineAsm())
    return Call->getParamElementType(Call->getArgOperandNo(&U)) != nullptr;
  return isa<MemIntrinsic>(Call) || Call->isLifetimeStartOrEnd() ||
         Call->isByValArgument(Call->getArgOperandNo(&U)) ||
         builtinOf(*Call) == Builtin::SyncWrBytes;
}

unsigned Privacy::newNode() {
  Classes.grow(Nodes + 1);
  return Nodes++;
}

unsigned Privacy::nodeOf(const llvm::Value *Pointer) {
  if (!Pointer->getType()->isPointerTy())
    return Shared;
  if (isa<llvm::Constant>(Pointer))
    return isNeverWritten(Pointer) ? newNode() : Shared;
  if (const auto *Parameter = dyn_cast<Argument>(Pointer);
      Parameter && !Parameter->hasByValAttr())
    return Shared;
  auto [Entry, IsNew] = Pointers.try_emplace(Pointer);
  if (IsNew)
    Entry->second = newNode();
  return Entry->second;
}

unsigned Privacy::contentsOf(const llvm::Value *Address) {
  const auto *Local = dyn_cast<AllocaInst>(Address);
  if (!Local)
    return Shared;
  auto [Entry, IsNew] = Slots.try_emplace(Local, Shared);
  if (IsNew && isStackSlot(*Local))
    Entry->second = newNode();
  return Entry->second;
}

void Privacy::visit(const Instruction &I) {
  auto Join = [&](const llvm::Value *Pointer, unsigned Other) {
    Classes.join(nodeOf(Pointer), Other);
  };
  if (const auto *Load = dyn_cast<LoadInst>(&I))
    return Join(Load, contentsOf(Load->getPointerOperand()));
  if (const auto *Store = dyn_cast<StoreInst>(&I))
    return Join(Store->getValueOperand(),
                contentsOf(Store->getPointerOperand()));
  // `(char *)0 + n` makes a pointer out of a number.
  if (isa<GetElementPtrInst>(I) && !isa<ConstantPointerNull>(I.getOperand(0)))
    return Join(I.getOperand(0), nodeOf(&I));
  if (isa<PHINode, SelectInst>(I)) {
    for (const llvm::Value *Choice :
         drop_begin(I.operands(), isa<SelectInst>(I)))
      Join(Choice, nodeOf(&I));
    return;
  }
  if (!isa<AllocaInst>(I))
    Join(&I, Shared);
  for (const Use &U : I.operands())
    if (U->getType()->isPointerTy() && !isa<llvm::Constant>(U) &&
        !isOnlyAddress(U))
      Join(U, Shared);
}

Privacy::Privacy(const llvm::Function &F) {
  for (const Instruction &I : instructions(F))
    visit(I);
  Classes.compress();
}

bool Privacy::isShared(const llvm::Value *Pointer) const {
  if (isa<llvm::Constant>(Pointer))
    return !isNeverWritten(Pointer);
  if (auto Entry = Pointers.find(Pointer); Entry != Pointers.end())
    return Classes[Entry->second] == Shared;
  // Nothing is done with it but to access it.
  const auto *Parameter = dyn_cast<Argument>(Pointer);
  return !isa<AllocaInst>(Pointer) && !(Parameter && Parameter->hasByValAttr());
}
