//===- Marks.cpp - What one run leaves for the next -----------------------===//

#include "Marks.h"

#include "LLVM/Library.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace sisd;

static constexpr StringLiteral RacyMark = "sisd.racy";
/// Its operand is the ordering of the access that was replaced, if any.
static constexpr StringLiteral StaticMark = "sisd.static";

static void markUnfenced(Instruction &Access) {
  Access.setMetadata(RacyMark, MDNode::get(Access.getContext(), {}));
}

/// The optimiser gives this to nearly every function, and clang to none.
bool sisd::isOptimised(const Module &M) {
  return any_of(M.global_values(), [](const GlobalValue &Symbol) {
    return Symbol.getUnnamedAddr() == GlobalValue::UnnamedAddr::Local;
  });
}

void sisd::markRacy(Instruction &Access) {
  if (!isMarkedRacy(Access))
    markUnfenced(Access);
}

bool sisd::isMarkedRacy(const Instruction &I) {
  return I.hasMetadataOtherThanDebugLoc() && I.hasMetadata(RacyMark);
}

void NewRaces::mark(Instruction &Access) {
  if (!isMarkedRacy(Access) && !Access.isVolatile() && !Access.isAtomic())
    Holders.insert(Access.getFunction());
  markRacy(Access);
}

void NewRaces::unfenceCallers() {
  for (size_t Next = 0; Next != Holders.size(); ++Next) {
    llvm::Function *F = Holders[Next];
    for (Instruction &I : instructions(F))
      if (isMarkedRacy(I))
        markUnfenced(I);
    for (User *U : F->users())
      if (auto *Call = dyn_cast<CallBase>(U);
          Call && Call->getCalledFunction() == F)
        Holders.insert(Call->getFunction());
  }
}

FencedMark::FencedMark(LLVMContext &Context, const Options &Opts)
    : Kind(Context.getMDKindID(RacyMark)),
      Mark(MDNode::get(
          Context,
          MDString::get(Context, (nameOf(Opts.Checker.Machine) +
                                  (Opts.HonorOrderings ? "" : " relaxed") +
                                  (Opts.AllRacy ? " all" : ""))
                                     .str()))) {}

void FencedMark::put(Instruction &Access) const {
  Access.setMetadata(Kind, Mark);
}

bool FencedMark::isOn(const Instruction &Access) const {
  return Access.getMetadata(Kind) == Mark;
}

/// A `syncwr` or a `syncrd` may be lowered to an access and a fence.
static bool isSyncAccess(const Instruction &I, FenceKind Tag) {
  return changesAccess(Tag) && !isa<FenceInst>(I);
}

void sisd::markAsStatic(Instruction *At, const FencedMark &Fenced,
                        function_ref<void()> Edit) {
  AtomicOrdering Order = AtomicOrdering::NotAtomic;
  if (const auto *Store = dyn_cast<StoreInst>(At))
    Order = Store->getOrdering();
  else if (const auto *Load = dyn_cast<LoadInst>(At))
    Order = Load->getOrdering();
  BasicBlock *Block = At->getParent();
  Instruction *Before = At->getPrevNode();
  Instruction *After = At->getNextNode();
  bool WasTagged = tagOf(*At).has_value();
  Edit();

  IRBuilder<> B(Block);
  MDNode *Mark = MDNode::get(
      B.getContext(),
      ConstantAsMetadata::get(B.getInt32(static_cast<unsigned>(Order))));
  for (Instruction *I = Before ? Before->getNextNode() : &Block->front();
       I != After; I = I->getNextNode()) {
    std::optional<FenceKind> Kind = tagOf(*I);
    if (!Kind || (WasTagged && I == At))
      continue;
    I->setMetadata(StaticMark, Mark);
    if (isSyncAccess(*I, *Kind))
      Fenced.put(*I);
  }
}

static bool isStatic(const Instruction &I) {
  return I.hasMetadataOtherThanDebugLoc() && I.hasMetadata(StaticMark) &&
         tagOf(I);
}

bool sisd::hasStaticFences(const Module &M) {
  return any_of(M, [](const llvm::Function &F) {
    return any_of(instructions(F), isStatic);
  });
}

static AtomicOrdering formerOrdering(const Instruction &I) {
  const MDNode *Mark = I.getMetadata(StaticMark);
  const auto *Number =
      Mark->getNumOperands() == 1
          ? mdconst::dyn_extract_or_null<ConstantInt>(Mark->getOperand(0))
          : nullptr;
  return Number && isValidAtomicOrdering(Number->getLimitedValue())
             ? static_cast<AtomicOrdering>(Number->getLimitedValue())
             : AtomicOrdering::SequentiallyConsistent;
}

/// Puts the access that a `syncwr` or a `syncrd` stands for before it.
static void restoreAccess(Instruction &Sync, bool Writes) {
  IRBuilder<> B(&Sync);
  auto *Call = dyn_cast<CallBase>(&Sync);
  llvm::Value *Address =
      Call ? Call->getArgOperand(0) : getLoadStorePointerOperand(&Sync);
  llvm::Value *Word = Writes ? Sync.getOperand(Call ? 1 : 0) : &Sync;
  Type *Accessed = Word->getType();
  // A hook's value has 64 bits, and its last argument is the size.
  if (Call && !Call->isInlineAsm())
    Accessed = B.getIntNTy(
        8 * cast<ConstantInt>(Call->getArgOperand(Call->arg_size() - 1))
                ->getZExtValue());
  Align Whole(Sync.getModule()->getDataLayout().getTypeStoreSize(Accessed));
  if (Writes) {
    B.CreateAlignedStore(B.CreateTrunc(Word, Accessed), Address, Whole, true)
        ->setOrdering(formerOrdering(Sync));
    return;
  }
  LoadInst *Load = B.CreateAlignedLoad(Accessed, Address, Whole, true);
  Load->setOrdering(formerOrdering(Sync));
  Sync.replaceAllUsesWith(B.CreateZExt(Load, Sync.getType()));
}

void sisd::removeStaticFences(Module &M) {
  for (llvm::Function &F : M)
    for (Instruction &I : make_early_inc_range(instructions(F))) {
      if (isMarkedRacy(I))
        markUnfenced(I);
      if (!isStatic(I))
        continue;
      FenceKind Kind = *tagOf(I);
      bool IsAccess = isSyncAccess(I, Kind);
      // The optimiser may have merged two hooks of different sizes.
      if (const auto *Call = dyn_cast<CallBase>(&I);
          IsAccess && Call && !Call->isInlineAsm() &&
          !isa<ConstantInt>(Call->getArgOperand(Call->arg_size() - 1)))
        continue;
      if (IsAccess)
        restoreAccess(I, Kind == FenceKind::SyncWr);
      I.eraseFromParent();
    }
}
