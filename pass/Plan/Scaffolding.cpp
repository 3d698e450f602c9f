//===- Scaffolding.cpp - Instructions that only some builds have ----------===//

#include "Scaffolding.h"

#include "llvm/IR/CFG.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace sisd;

namespace {

struct SlotUses {
  SmallVector<LoadInst *, 2> Loads;
  SmallVector<StoreInst *, 2> Stores;
};

} // namespace

/// None unless \p Address is a local that is only loaded and stored.
static std::optional<SlotUses> usesOfSlot(llvm::Value *Address) {
  auto *Slot = dyn_cast<AllocaInst>(Address);
  if (!Slot || !Slot->isStaticAlloca())
    return std::nullopt;
  SlotUses Uses;
  for (User *U : Slot->users()) {
    auto *Load = dyn_cast<LoadInst>(U);
    auto *Store = dyn_cast<StoreInst>(U);
    if (Load && Load->isSimple() && Load->getType() == Slot->getAllocatedType())
      Uses.Loads.push_back(Load);
    else if (Store && Store->isSimple() && Store->getValueOperand() != Slot &&
             Store->getValueOperand()->getType() == Slot->getAllocatedType())
      Uses.Stores.push_back(Store);
    else if (!cast<Instruction>(U)->isLifetimeStartOrEnd())
      return std::nullopt;
  }
  return Uses;
}

static bool isHint(const Instruction &I) {
  const auto *Call = dyn_cast<IntrinsicInst>(&I);
  if (!Call)
    return false;
  switch (Call->getIntrinsicID()) {
  case Intrinsic::expect:
  case Intrinsic::expect_with_probability:
  case Intrinsic::invariant_start:
  case Intrinsic::invariant_end:
    return true;
  // At -O0, running off the end of a function traps first.
  case Intrinsic::trap:
    return isa<UnreachableInst>(I.getNextNode());
  default:
    return I.isLifetimeStartOrEnd() || I.isDebugOrPseudoInst() ||
           isa<InstrProfInstBase>(I) ||
           Call->getCalledFunction()->getName() == "llvm.fake.use";
  }
}

/// For `icmp ne (expect (zext i1 %b)), 0`, the `zext`. Without the hint, clang
/// writes just `%b`.
static const ZExtInst *widenedForHint(const llvm::Value *V) {
  const auto *Test = dyn_cast<ICmpInst>(V);
  const auto *Hint = Test ? dyn_cast<CallInst>(Test->getOperand(0)) : nullptr;
  if (!Hint || !isHint(*Hint) || Test->getPredicate() != CmpInst::ICMP_NE ||
      Test->getOperand(1) != Constant::getNullValue(Hint->getType()))
    return nullptr;
  const auto *Wide = dyn_cast<ZExtInst>(Hint->getArgOperand(0));
  return Wide && Wide->getSrcTy()->isIntegerTy(1) && Wide->hasOneUse() &&
                 Hint->hasOneUse()
             ? Wide
             : nullptr;
}

/// Whether \p Branch only decides if some lifetimes are ended.
static bool guardsHints(const BranchInst &Branch) {
  const BasicBlock *Guarded = Branch.getSuccessor(0);
  return Branch.isConditional() && isa<BranchInst>(Guarded->getTerminator()) &&
         Guarded->getSingleSuccessor() == Branch.getSuccessor(1) &&
         Guarded->size() > 1 && all_of(drop_end(*Guarded), isHint);
}

Scaffolding::Scaffolding(llvm::Function &F, bool FindsSelectors) {
  for (BasicBlock &Block : F)
    if (auto *Return = dyn_cast<ReturnInst>(Block.getTerminator()))
      addResultSlots(*Return);

  for (Instruction &I : F.getEntryBlock()) {
    std::optional<SlotUses> Uses = usesOfSlot(&I);
    if (!Uses || Slots.contains(&I) || any_of(Uses->Stores, [](StoreInst *S) {
          return !isa<ConstantInt>(S->getValueOperand());
        }))
      continue;
    auto OnlyFeeds = [&](auto Accepts) {
      return all_of(Uses->Loads, [&](LoadInst *Load) {
        return Load->hasOneUse() && Load->user_back() == Load->getNextNode() &&
               Accepts(Load->getNextNode());
      });
    };
    if (OnlyFeeds([](Instruction *Next) {
          return isa<BranchInst>(Next) && guardsHints(*cast<BranchInst>(Next));
        }))
      Slots.insert(&I);
    else if (FindsSelectors && OnlyFeeds(IsaPred<BranchInst, SwitchInst>))
      addSelector(cast<AllocaInst>(I));
  }
}

void Scaffolding::addResultSlots(ReturnInst &Return) {
  llvm::Value *Result = Return.getReturnValue();
  while (auto *Load = dyn_cast_or_null<LoadInst>(Result)) {
    std::optional<SlotUses> Uses = usesOfSlot(Load->getPointerOperand());
    if (!Uses || Uses->Loads.size() != 1 || Uses->Stores.size() != 1 ||
        Uses->Stores.front()->getValueOperand() == Load || !Load->hasOneUse() ||
        !Slots.insert(Load->getPointerOperand()).second)
      return;
    Result = Copies[Load] = Uses->Stores.front()->getValueOperand();
  }
}

void Scaffolding::addSelector(AllocaInst &Slot) {
  Selectors.insert(&Slot);
  Slots.insert(&Slot);
  SlotUses Uses = *usesOfSlot(&Slot);
  SmallPtrSet<const BasicBlock *, 8> Setting;
  for (StoreInst *Store : Uses.Stores)
    Setting.insert(Store->getParent());

  // Each load is the last thing before its block's terminator.
  SmallVector<const BasicBlock *> Pending;
  for (LoadInst *Load : Uses.Loads)
    Pending.push_back(Load->getParent());
  while (!Pending.empty()) {
    const BasicBlock *Block = Pending.pop_back_val();
    if (!Setting.contains(Block) && Live.insert({&Slot, Block}).second)
      append_range(Pending, predecessors(Block));
  }
}

static bool isPartOfException(const llvm::Value *V) {
  const auto *Part = dyn_cast<ExtractValueInst>(V);
  return Part && isa<LandingPadInst>(Part->getAggregateOperand());
}

bool Scaffolding::contains(const Instruction &I) const {
  if (const auto *Local = dyn_cast<AllocaInst>(&I))
    return Local->isStaticAlloca();
  // Which calls share a landing pad depends on the lifetime markers.
  if (const auto *Store = dyn_cast<StoreInst>(&I))
    return Slots.contains(Store->getPointerOperand()) ||
           (isPartOfException(Store->getValueOperand()) &&
            isa<AllocaInst>(Store->getPointerOperand()));
  if (const auto *Load = dyn_cast<LoadInst>(&I))
    return Slots.contains(Load->getPointerOperand()) ||
           (Load->hasOneUse() && isa<AllocaInst>(Load->getPointerOperand()) &&
            isHint(*Load->user_back()) &&
            Load->user_back()->getType()->isVoidTy());
  if (isa<ZExtInst>(I))
    return I.hasOneUse() && I.user_back()->hasOneUse() &&
           widenedForHint(I.user_back()->user_back()) == &I;
  return isa<PHINode, LandingPadInst>(I) || isPartOfException(&I) ||
         isHint(I) || widenedForHint(&I);
}

llvm::Value *Scaffolding::original(llvm::Value *V) const {
  if (llvm::Value *Copied = Copies.lookup(V))
    return original(Copied);
  if (const ZExtInst *Wide = widenedForHint(V))
    return original(Wide->getOperand(0));
  if (auto *Hint = dyn_cast<CallInst>(V); Hint && isHint(*Hint))
    return original(Hint->getArgOperand(0));
  return isPartOfException(V) ? PoisonValue::get(V->getType()) : V;
}

BasicBlock *Scaffolding::onlyTarget(Instruction &Last) const {
  auto *Branch = dyn_cast<BranchInst>(&Last);
  if (!Branch)
    return nullptr;
  if (Branch->isUnconditional())
    return Branch->getSuccessor(0);
  llvm::Value *Condition = original(Branch->getCondition());
  if (auto *Known = dyn_cast<ConstantInt>(Condition))
    return Branch->getSuccessor(Known->isZero());
  auto *Flag = dyn_cast<LoadInst>(Condition);
  return Flag && Slots.contains(Flag->getPointerOperand()) &&
                 !isSelector(Flag->getPointerOperand())
             ? Branch->getSuccessor(1)
             : nullptr;
}
