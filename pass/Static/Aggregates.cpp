//===- Aggregates.cpp - Racy structs that look plain ----------------------===//

#include "Aggregates.h"

#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace sisd;

/// Whether \p Piece is only passed as a part of an aggregate. Clang gives
/// `noundef` to every other argument.
static bool isPassedAsPiece(const llvm::Value &Piece) {
  if (!Piece.hasOneUse())
    return false;
  const Use &U = *Piece.use_begin();
  if (isa<CastInst>(U.getUser()))
    return isPassedAsPiece(*U.getUser());
  const auto *Call = dyn_cast<CallBase>(U.getUser());
  return Call && Call->isArgOperand(&U) && !Call->isInlineAsm() &&
         !isa<IntrinsicInst>(Call) &&
         !Call->paramHasAttr(Call->getArgOperandNo(&U), Attribute::NoUndef);
}

static bool leadsToPiece(const User *Access) {
  if (isa<GetElementPtrInst>(Access))
    return any_of(Access->users(), leadsToPiece);
  return isa<LoadInst>(Access) && isPassedAsPiece(*Access);
}

/// Whether \p Address is a local into which clang copies an argument whose size
/// is not that of its registers. No variable has a type without a name.
static bool isCoercionSlot(const llvm::Value *Address) {
  const auto *Slot = dyn_cast<AllocaInst>(Address);
  if (!Slot)
    return false;
  const auto *Record = dyn_cast<StructType>(Slot->getAllocatedType());
  return (!Record || Record->isLiteral()) &&
         any_of(Slot->users(), leadsToPiece);
}

/// The type of the object at \p Address, if the IR gives it.
static Type *typeAt(const llvm::Value *Address) {
  if (const auto *Variable = dyn_cast<GlobalVariable>(Address))
    return Variable->getValueType();
  if (const auto *Local = dyn_cast<AllocaInst>(Address))
    return Local->getAllocatedType();
  if (const auto *Parameter = dyn_cast<Argument>(Address))
    return Parameter->getPointeeInMemoryValueType();
  const auto *Element = dyn_cast<GEPOperator>(Address);
  return Element ? Element->getResultElementType() : nullptr;
}

namespace {

/// The structs and unions that have a volatile or atomic part.
class RacyRecords {
public:
  explicit RacyRecords(const Module &M) : Layout(M.getDataLayout()) {
    for (const llvm::Function &F : M)
      for (const Instruction &I : instructions(F))
        if ((I.isVolatile() || I.isAtomic()) && !isa<FenceInst>(I) &&
            !isMarkedRacy(I))
          learnFrom(I);
  }

  bool isCopiedBy(const MemTransferInst &Copy) const {
    const auto *Source = dyn_cast<GlobalVariable>(Copy.getRawSource());
    return !Records.empty() && !(Source && Source->isConstant()) &&
           any_of(typesCopied(Copy), [&](Type *T) { return holdsOne(T); });
  }

private:
  void learnFrom(const Instruction &Access) {
    if (const auto *Copy = dyn_cast<MemTransferInst>(&Access)) {
      for (Type *Whole : typesCopied(*Copy))
        add(Whole);
      return;
    }
    const llvm::Value *Address =
        Access.getOperand(isa<StoreInst>(Access) ? 1 : 0);
    if (!Address->getType()->isPointerTy())
      return;
    for (const llvm::Value *Part = Address;
         const auto *Element = dyn_cast<GEPOperator>(Part);
         Part = Element->getPointerOperand())
      for (auto Step = gep_type_begin(Element); Step != gep_type_end(Element);
           ++Step)
        add(Step.getStructTypeOrNull());
    for (Type *Around : typesAround(Address))
      add(Around);
  }

  void add(Type *Part) {
    if (auto *Record = dyn_cast_or_null<StructType>(Part);
        Record && !Record->isLiteral())
      Records.insert(Record);
  }

  /// From the outside in. A constant address does not name the fields.
  SmallVector<Type *> typesAround(const llvm::Value *Address) const {
    APInt Offset(Layout.getIndexTypeSizeInBits(Address->getType()), 0);
    if (isa<llvm::Constant>(Address))
      Address = Address->stripAndAccumulateConstantOffsets(
          Layout, Offset, /*AllowNonInbounds=*/true);
    SmallVector<Type *> Types;
    for (Type *Part = typeAt(Address); Part && Part->isSized();) {
      Types.push_back(Part);
      if (!Part->isAggregateType() ||
          !Layout.getGEPIndexForOffset(Part, Offset))
        break;
    }
    return Types;
  }

  /// Those around either address that have the size of the copy.
  SmallVector<Type *> typesCopied(const MemTransferInst &Copy) const {
    const auto *Size = dyn_cast<ConstantInt>(Copy.getLength());
    SmallVector<Type *> Types = typesAround(Copy.getRawSource());
    append_range(Types, typesAround(Copy.getRawDest()));
    erase_if(Types, [&](Type *T) {
      return !Size || !T->isAggregateType() ||
             Layout.getTypeAllocSize(T).getKnownMinValue() !=
                 Size->getZExtValue();
    });
    return Types;
  }

  bool holdsOne(Type *Whole) const {
    return Records.contains(Whole) ||
           any_of(Whole->subtypes(), [&](Type *T) { return holdsOne(T); });
  }

  const DataLayout &Layout;
  SmallPtrSet<Type *, 8> Records;
};

} // namespace

/// Returns the copy, around which fences can go.
static Instruction *passThroughLocal(Use &Argument) {
  auto &Call = *cast<CallBase>(Argument.getUser());
  unsigned Index = Call.getArgOperandNo(&Argument);
  const DataLayout &Layout = Call.getModule()->getDataLayout();
  Type *Whole = Call.getParamByValType(Index);
  IRBuilder<> B(&*Call.getFunction()->getEntryBlock().getFirstInsertionPt());
  AllocaInst *Local = B.CreateAlloca(Whole);
  Local->setAlignment(
      std::max(Local->getAlign(), Call.getParamAlign(Index).valueOrOne()));
  B.SetInsertPoint(&Call);
  Instruction *Copy =
      B.CreateMemCpy(Local, Local->getAlign(), Argument, MaybeAlign(),
                     Layout.getTypeAllocSize(Whole));
  Argument.set(Local);
  return Copy;
}

void sisd::markRacyAggregates(Module &M, const FunctionSet &Scope) {
  if (Scope.empty() || !M.getNamedMetadata("llvm.ident") || isOptimised(M))
    return;
  RacyRecords Records(M);
  for (llvm::Function *F : Scope) {
    std::optional<Privacy> Memory;
    auto IsShared = [&](const llvm::Value *Address) {
      return (Memory ? *Memory : Memory.emplace(*F)).isShared(Address);
    };
    // C++ passes a copy that a constructor has made.
    bool IsC = !F->getName().starts_with("_Z");
    SmallVector<Use *> InMemory;
    for (Instruction &I : instructions(F)) {
      if (auto *Load = dyn_cast<LoadInst>(&I)) {
        if (IsC && isPassedAsPiece(I) && IsShared(Load->getPointerOperand()))
          markRacy(I);
      } else if (auto *Copy = dyn_cast<MemTransferInst>(&I)) {
        if ((IsC && isCoercionSlot(Copy->getRawDest())) ||
            Records.isCopiedBy(*Copy))
          markRacy(I);
      } else if (auto *Call = dyn_cast<CallBase>(&I);
                 IsC && Call && !Call->isMustTailCall()) {
        for (Use &Argument : Call->args())
          if (Call->isByValArgument(Argument.getOperandNo()) &&
              IsShared(Argument))
            InMemory.push_back(&Argument);
      }
    }
    for (Use *Argument : InMemory)
      markRacy(*passThroughLocal(*Argument));
  }
}
