//===- Speculation.cpp - What the optimiser does ahead of need ------------===//

#include "Speculation.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;

void sisd::definePoison(llvm::Function &F) {
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    I.dropPoisonGeneratingFlags();
    IRBuilder<> B(&I);
    Type *Result = I.getType();
    if (I.isShift()) {
      Constant *Bits = ConstantInt::get(Result, Result->getScalarSizeInBits());
      I.setOperand(1, B.CreateURem(I.getOperand(1), Bits));
    } else if (isa<FPToSIInst, FPToUIInst>(I)) {
      I.replaceAllUsesWith(B.CreateIntrinsic(
          Result,
          isa<FPToSIInst>(I) ? Intrinsic::fptosi_sat : Intrinsic::fptoui_sat,
          {I.getOperand(0)}));
      I.eraseFromParent();
    }
  }
}

/// Whether the user of \p U may do the same whatever its value.
static bool mayDiscard(const Use &U) {
  const auto *I = cast<Instruction>(U.getUser());
  return isa<PHINode, ExtractElementInst, ShuffleVectorInst>(I) ||
         (isa<SelectInst>(I) && U.getOperandNo() != 0) ||
         (I->isBitwiseLogicOp() && I->getType()->isIntOrIntVectorTy(1));
}

bool sisd::mayBeSpeculativeRead(const Instruction &I) {
  const auto *Load = dyn_cast<LoadInst>(&I);
  if (!Load || !Load->isSimple())
    return false;
  SetVector<const Instruction *> Derived;
  Derived.insert(Load);
  for (size_t Next = 0; Next != Derived.size(); ++Next) {
    if (Derived[Next]->mayHaveSideEffects() || Derived[Next]->isTerminator())
      return false;
    for (const Use &U : Derived[Next]->uses())
      if (const auto *Later = cast<Instruction>(U.getUser());
          Later->getParent() == I.getParent() && !mayDiscard(U))
        Derived.insert(Later);
  }
  return true;
}

bool sisd::branchesOnFrozenValue(const Module &M) {
  SetVector<const User *> Derived;
  for (const llvm::Function &F : M)
    for (const Instruction &I : instructions(F))
      if (isa<FreezeInst>(I))
        Derived.insert(&I);
  for (size_t Next = 0; Next != Derived.size(); ++Next) {
    const User *U = Derived[Next];
    if (isa<BranchInst, SwitchInst, SelectInst>(U))
      return true;
    if (isa<FreezeInst, CmpInst, CastInst, BinaryOperator>(U))
      Derived.insert(U->user_begin(), U->user_end());
  }
  return false;
}
