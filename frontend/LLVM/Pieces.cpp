//===- Pieces.cpp - What IR shows of the memory behind a pointer ----------===//

#include "LLVM/Pieces.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"

#include <numeric>

using namespace sisd;

/// For the address of a thread-local, the variable.
static const llvm::Value &objectBehind(const llvm::Value &Pointer) {
  const auto *Call = dyn_cast<llvm::IntrinsicInst>(&Pointer);
  return Call && Call->getIntrinsicID() == llvm::Intrinsic::threadlocal_address
             ? *Call->getArgOperand(0)
             : Pointer;
}

llvm::Align sisd::provenAlignment(const llvm::Value &Pointer,
                                  const llvm::DataLayout &Layout) {
  llvm::Align Kept(llvm::Value::MaximumAlignment);
  const llvm::Value *Base = &Pointer;
  while (const auto *Element = dyn_cast<llvm::GEPOperator>(Base)) {
    Base = Element->getPointerOperand();
    if (Element->getSourceElementType()->isScalableTy() || Base == Element)
      return {};
    Kept = std::min(Kept, Element->getMaxPreservedAlignment(Layout));
  }
  Base = &objectBehind(*Base);
  const auto *Parameter = dyn_cast<llvm::Argument>(Base);
  if (isa<llvm::AllocaInst, llvm::GlobalVariable>(Base) ||
      (Parameter && Parameter->hasByValAttr()))
    return std::min(Kept, Base->getPointerAlignment(Layout));
  return {};
}

void PieceStarts::add(int64_t Offset) {
  if (Offset >= 0 && Offset < Length)
    Mask |= uint64_t{1} << (Offset % 64);
}

void PieceStarts::addEvery(llvm::Align Alignment) {
  int64_t Step = std::min<uint64_t>(Alignment.value(), 8);
  for (int64_t Offset = 0; Offset < 64; Offset += Step)
    add(Offset);
}

void PieceStarts::addElements(llvm::Type *Element, uint64_t Count,
                              int64_t Offset) {
  int64_t Stride = Layout.getTypeAllocSize(Element).getKnownMinValue();
  if (Stride <= 0)
    return;
  // The mask repeats, so after the first, which may be cut, a period is enough.
  uint64_t First = std::max<int64_t>(0, -Offset / Stride);
  uint64_t End = std::min(Count, First + 1 + (64 / std::gcd(Stride, 64)));
  for (uint64_t I = First; I < End; ++I)
    addFields(Element, Offset + (I * Stride));
}

void PieceStarts::addFields(llvm::Type *Type, int64_t Offset) {
  if (Offset >= Length || !Type->isSized() || Type->isScalableTy())
    return;
  auto *Vector = dyn_cast<llvm::FixedVectorType>(Type);
  if (auto *Struct = dyn_cast<llvm::StructType>(Type)) {
    const llvm::StructLayout *Fields = Layout.getStructLayout(Struct);
    for (auto [I, Field] : llvm::enumerate(Struct->elements()))
      addFields(Field, Offset + Fields->getElementOffset(I).getFixedValue());
  } else if (Type->isArrayTy()) {
    addElements(Type->getArrayElementType(), Type->getArrayNumElements(),
                Offset);
  } else if (Vector && Type->getScalarSizeInBits() % 8 == 0) {
    addElements(Vector->getElementType(), Vector->getNumElements(), Offset);
  } else {
    add(Offset);
  }
}

void PieceStarts::addFieldsAt(const llvm::Value &Pointer, bool SkipsBuffers) {
  // Where the pointer that is looked at lies, from the start of the copy.
  int64_t Offset = 0;
  auto Add = [&](llvm::Type *Type, uint64_t Count) {
    bool IsBuffer = (Type->isArrayTy() ? Type->getArrayElementType() : Type)
                        ->isIntegerTy(8);
    // A `getelementptr` over `i8` is no more than arithmetic.
    if (Type->isSized() && !(IsBuffer && (SkipsBuffers || Type->isIntegerTy())))
      addElements(Type, Count, Offset);
  };

  const llvm::Value *Base = &Pointer;
  while (const auto *Element = dyn_cast<llvm::GEPOperator>(Base)) {
    llvm::APInt Bytes(Layout.getIndexTypeSizeInBits(Base->getType()), 0);
    if (!Element->accumulateConstantOffset(Layout, Bytes) ||
        !Bytes.isSignedIntN(32)) {
      bool IsInArray = !isa<llvm::Constant>(*std::prev(Element->idx_end()));
      Add(Element->getResultElementType(), IsInArray ? Longest : 1);
      return;
    }
    Offset -= Bytes.getSExtValue();
    // The first index steps through an array of this type.
    Add(Element->getSourceElementType(), Longest);
    Base = Element->getPointerOperand();
  }

  Base = &objectBehind(*Base);
  if (const auto *Variable = dyn_cast<llvm::GlobalVariable>(Base))
    Add(Variable->getValueType(), 1);
  else if (const auto *Local = dyn_cast<llvm::AllocaInst>(Base))
    Add(Local->getAllocatedType(), Local->isArrayAllocation() ? Longest : 1);
  else if (const auto *Parameter = dyn_cast<llvm::Argument>(Base))
    if (llvm::Type *Held = Parameter->getPointeeInMemoryValueType())
      Add(Held, 1);
}

void PieceStarts::addFieldsOf(const llvm::Instruction &Copy) {
  // Each field has an offset, a size and a type.
  const llvm::MDNode *Fields =
      Copy.getMetadata(llvm::LLVMContext::MD_tbaa_struct);
  for (unsigned I = 0; Fields && I < Fields->getNumOperands(); I += 3)
    if (auto *Offset = llvm::mdconst::dyn_extract_or_null<llvm::ConstantInt>(
            Fields->getOperand(I)))
      add(Offset->getLimitedValue(Longest));
}

bool sisd::movesCoercedStruct(const llvm::Instruction &Access) {
  // Clang calls every scalar `noundef`, and no struct, which may have padding.
  if (const auto *Load = dyn_cast<llvm::LoadInst>(&Access)) {
    if (!Load->isSimple() || !Load->hasOneUse())
      return false;
    const llvm::Use &Only = *Load->use_begin();
    const auto *Call = dyn_cast<llvm::CallBase>(Only.getUser());
    return Call && Call->isArgOperand(&Only) && !Call->isInlineAsm() &&
           !isa<llvm::IntrinsicInst>(Call) &&
           !Call->paramHasAttr(Only.getOperandNo(), llvm::Attribute::NoUndef);
  }

  // What is received goes to a local first.
  const auto &Store = cast<llvm::StoreInst>(Access);
  if (!Store.isSimple() || !isa<llvm::AllocaInst>(llvm::getUnderlyingObject(
                               Store.getPointerOperand())))
    return false;
  const llvm::Value *Stored = Store.getValueOperand();
  if (const auto *Half = dyn_cast<llvm::ExtractValueInst>(Stored))
    Stored = Half->getAggregateOperand();
  if (const auto *Parameter = dyn_cast<llvm::Argument>(Stored))
    return !Parameter->hasAttribute(llvm::Attribute::NoUndef);
  const auto *Call = dyn_cast<llvm::CallBase>(Stored);
  return Call && !Call->hasRetAttr(llvm::Attribute::NoUndef);
}
