//===- InexactResults.cpp - Results that a model cannot give --------------===//

#include "LLVM/InexactResults.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/ConstantRange.h"

using namespace sisd;

/// Whether \p Test comes out alike for each `int` that is not negative.
static bool onlyTestsSign(const llvm::ICmpInst &Test, const llvm::Use &Count) {
  bool IsLeft = Count.getOperandNo() == 0;
  const auto *Other =
      dyn_cast<llvm::ConstantInt>(Test.getOperand(IsLeft ? 1 : 0));
  if (!Other)
    return false;
  auto Holds = llvm::ConstantRange::makeExactICmpRegion(
      IsLeft ? Test.getPredicate() : Test.getSwappedPredicate(),
      Other->getValue());
  llvm::ConstantRange Counts(llvm::APInt(Other->getBitWidth(), 0),
                             llvm::APInt(Other->getBitWidth(), SomeCount + 1));
  return Holds.contains(Counts) || Holds.inverse().contains(Counts);
}

/// Whether \p Use cannot tell counts apart, unless the \p Copies it makes can.
static bool isIndifferent(llvm::Use &Use, Sharing &Pointers,
                          llvm::SetVector<llvm::Value *> &Copies) {
  auto *User = cast<llvm::Instruction>(Use.getUser());
  if (auto *Test = dyn_cast<llvm::ICmpInst>(User))
    return onlyTestsSign(*Test, Use);
  if (isa<llvm::PHINode, llvm::SExtInst, llvm::TruncInst>(User)) {
    Copies.insert(User);
    return true;
  }
  if (auto *Store = dyn_cast<llvm::StoreInst>(User)) {
    llvm::AllocaInst *Slot = Pointers.asSlot(Store->getPointerOperand());
    if (!Slot)
      return false;
    for (llvm::User *Access : Slot->users())
      if (isa<llvm::LoadInst>(Access))
        Copies.insert(Access);
    return true;
  }
  return isa<llvm::ReturnInst>(User) &&
         llvm::all_of(User->getFunction()->uses(), [&](llvm::Use &Callee) {
           auto *Call = dyn_cast<llvm::CallBase>(Callee.getUser());
           Copies.insert(Callee.getUser());
           return Call && Call->isCallee(&Callee);
         });
}

bool sisd::dependsOnCount(llvm::CallBase &Call, Sharing &Pointers) {
  llvm::SetVector<llvm::Value *> Copies;
  Copies.insert(&Call);
  for (size_t I = 0; I < Copies.size(); ++I)
    for (llvm::Use &Use : Copies[I]->uses())
      if (!Use->getType()->isIntegerTy() ||
          Use->getType()->getIntegerBitWidth() < 32 ||
          !isIndifferent(Use, Pointers, Copies))
        return true;
  return false;
}
