//===- Expressions.cpp - LLVM values as lists of expressions --------------===//

#include "LLVM/Expressions.h"

#include "llvm/IR/DataLayout.h"
#include "llvm/IR/DerivedTypes.h"

using namespace sisd;

/// Clang keeps large aggregates in memory; other IR could ask for any number.
static constexpr uint64_t MaxWords = 4096;

/// More than `MaxWords` if the type is not modelled.
static uint64_t countWords(llvm::Type *Type) {
  auto Repeat = [](llvm::Type *Element, uint64_t Count) {
    return std::min(countWords(Element), MaxWords + 1) *
           std::min(Count, MaxWords + 1);
  };
  if (Type->isVoidTy() || Type->isLabelTy() || Type->isMetadataTy())
    return 0;
  if (Type->isPointerTy())
    return Type->getPointerAddressSpace() == 0 ? 1 : MaxWords + 1;
  if (Type->isIntegerTy() ||
      (Type->isFloatingPointTy() && !Type->isPPC_FP128Ty()))
    return llvm::divideCeil(Type->getScalarSizeInBits(), 64);
  if (auto *Array = dyn_cast<llvm::ArrayType>(Type))
    return Repeat(Array->getElementType(), Array->getNumElements());
  if (auto *Vector = dyn_cast<llvm::FixedVectorType>(Type))
    return Repeat(Vector->getElementType(), Vector->getNumElements());
  if (!Type->isStructTy() || !Type->isSized())
    return MaxWords + 1;
  uint64_t Sum = 0;
  for (llvm::Type *Field : Type->subtypes())
    Sum += Repeat(Field, 1);
  return Sum;
}

bool sisd::isModelled(llvm::Type *Type) { return countWords(Type) <= MaxWords; }

static void addInteger(uint64_t Bits, uint64_t Offset, Parts &Result) {
  for (uint64_t Done = 0; Done < Bits; Done += 64)
    Result.push_back({Offset + Done, static_cast<unsigned>(
                                         std::min<uint64_t>(64, Bits - Done))});
}

static void addParts(llvm::Type *Type, const llvm::DataLayout &Layout,
                     uint64_t Offset, bool WholeBytes, Parts &Result) {
  if (auto *Struct = dyn_cast<llvm::StructType>(Type)) {
    const llvm::StructLayout *Fields = Layout.getStructLayout(Struct);
    for (auto [I, Field] : llvm::enumerate(Struct->elements()))
      addParts(Field, Layout, Offset + Fields->getElementOffsetInBits(I),
               WholeBytes, Result);
  } else if (auto *Array = dyn_cast<llvm::ArrayType>(Type)) {
    uint64_t Stride = Layout.getTypeAllocSizeInBits(Array->getElementType());
    for (uint64_t I = 0; Stride != 0 && I < Array->getNumElements(); ++I)
      addParts(Array->getElementType(), Layout, Offset + I * Stride, WholeBytes,
               Result);
  } else {
    uint64_t Total = Layout.getTypeSizeInBits(Type);
    uint64_t Lane = Layout.getTypeSizeInBits(Type->getScalarType());
    if (WholeBytes && Lane % 8 != 0)
      Lane = Total;
    for (uint64_t Done = 0; Done < Total; Done += Lane)
      addInteger(Lane, Offset + Done, Result);
  }
}

static Parts collectParts(llvm::Type *Type, const llvm::DataLayout &Layout,
                          bool WholeBytes) {
  Parts Result;
  if (Type->isSized() && isModelled(Type))
    addParts(Type, Layout, 0, WholeBytes, Result);
  return Result;
}

Parts sisd::partsOf(llvm::Type *Type, const llvm::DataLayout &Layout) {
  return collectParts(Type, Layout, false);
}

Parts sisd::accessesOf(llvm::Type *Type, const llvm::DataLayout &Layout) {
  return collectParts(Type, Layout, true);
}

Parts sisd::partsOfInteger(uint64_t Bits) {
  Parts Result;
  addInteger(Bits, 0, Result);
  return Result;
}

std::optional<uint64_t> Expressions::valueOf(ExprId A) const {
  const Expr &E = Formal.Exprs[A];
  return E.Kind == Constant ? std::optional(E.Immediate) : std::nullopt;
}

std::optional<RegisterId> Expressions::registerOf(ExprId A) const {
  const Expr &E = Formal.Exprs[A];
  return E.Kind == Register ? std::optional(RegisterId(E.Immediate))
                            : std::nullopt;
}

bool Expressions::isTrivial(ExprId A) const {
  const Expr &E = Formal.Exprs[A];
  if (E.Kind == Offset)
    return Formal.Exprs[E.Operands[0]].Kind == GlobalAddress &&
           valueOf(E.Operands[1]);
  return !E.Operands[0] && E.Kind != StackMark;
}

unsigned Expressions::sizeOf(ExprId A) const {
  unsigned Size = 1;
  for (ExprId Operand : Formal.Exprs[A].Operands)
    Size += Operand ? sizeOf(Operand) : 0;
  return Size;
}

bool Expressions::mentions(ExprId A,
                           llvm::function_ref<bool(RegisterId)> Wanted) const {
  if (std::optional<RegisterId> R = registerOf(A))
    return Wanted(*R);
  return llvm::any_of(Formal.Exprs[A].Operands, [&](ExprId Operand) {
    return Operand && mentions(Operand, Wanted);
  });
}

unsigned Expressions::widthOf(ExprId A) const {
  const Expr &E = Formal.Exprs[A];
  if (E.Kind == Constant)
    return llvm::bit_width(E.Immediate);
  if (E.Kind == ZeroExtend)
    return E.Immediate;
  return E.Kind == Not || (E.Kind >= Equal && E.Kind <= Or) ? 1 : 64;
}

static bool extendsAtLeast(const Expr &E, unsigned Bits) {
  return (E.Kind == ExprKind::ZeroExtend || E.Kind == ExprKind::SignExtend) &&
         E.Immediate >= Bits;
}

ExprId Expressions::low(unsigned Bits, ExprId A) {
  if (widthOf(A) <= Bits)
    return A;
  Expr E = Formal.Exprs[A];
  if (E.Kind == Constant)
    return number(E.Immediate & llvm::maskTrailingOnes<uint64_t>(Bits));
  if (extendsAtLeast(E, Bits))
    return low(Bits, E.Operands[0]);
  return Formal.cast(ZeroExtend, Bits, A);
}

ExprId Expressions::signExtend(unsigned Bits, ExprId A) {
  Expr E = Formal.Exprs[A];
  if (Bits == 64 || widthOf(A) < Bits ||
      ((E.Kind == Exact || E.Kind == SignExtend) && E.Immediate <= Bits))
    return A;
  if (E.Kind == Constant)
    return number(llvm::SignExtend64(E.Immediate, Bits));
  if (extendsAtLeast(E, Bits))
    return signExtend(Bits, E.Operands[0]);
  return Formal.cast(SignExtend, Bits, A);
}

ExprId Expressions::exact(unsigned Bits, ExprId A) {
  return Bits == 64 ? A : Formal.cast(Exact, Bits, A);
}

ExprId Expressions::negation(ExprId A) {
  Expr E = Formal.Exprs[A];
  auto Compare = [&](ExprKind Kind) {
    return Formal.apply(Kind, E.Operands[0], E.Operands[1]);
  };
  switch (E.Kind) {
  case Constant:
    return number(E.Immediate == 0);
  case Equal:
    return Compare(NotEqual);
  case NotEqual:
    return Compare(Equal);
  case Less:
    return Compare(GreaterEqual);
  case LessEqual:
    return Compare(Greater);
  case Greater:
    return Compare(LessEqual);
  case GreaterEqual:
    return Compare(Less);
  default:
    return Formal.apply(Not, A);
  }
}

/// Returns none if knowing the right operand does not help.
ExprId Expressions::foldRight(ExprKind Kind, ExprId A, uint64_t B) {
  Expr Left = Formal.Exprs[A];
  bool Known = Left.Kind == Constant;
  switch (Kind) {
  case Offset:
    if (Left.Kind == Offset)
      if (std::optional<uint64_t> Inner = valueOf(Left.Operands[1]))
        return apply(Offset, Left.Operands[0], *Inner + B);
    return B == 0 ? A : ExprId();
  case WrappingAdd:
    if (Known)
      return number(Left.Immediate + B);
    return B == 0 ? A : ExprId();
  case WrappingMul:
    if (Known)
      return number(Left.Immediate * B);
    return B == 1 ? A : ExprId();
  case BitAnd:
    // `(int)p & 3` needs none of the other bits of `p`, which are invented. Nor
    // does `(int)p >> 1 & 3`.
    if (Left.Kind == UnsignedShiftRight) {
      Expr Shifted = Formal.Exprs[Left.Operands[0]];
      uint64_t Count = valueOf(Left.Operands[1]).value_or(64);
      if (Count < 64 && extendsAtLeast(Shifted, Count + llvm::bit_width(B)))
        return apply(BitAnd,
                     apply(UnsignedShiftRight, Shifted.Operands[0], Count), B);
    }
    return extendsAtLeast(Left, llvm::bit_width(B))
               ? apply(BitAnd, Left.Operands[0], B)
               : ExprId();
  case BitOr:
    if (Known)
      return number(Left.Immediate | B);
    return B == 0 ? A : ExprId();
  case ShiftLeft:
  case UnsignedShiftRight:
    if (Known && B < 64)
      return number(Kind == ShiftLeft ? Left.Immediate << B
                                      : Left.Immediate >> B);
    return B == 0 ? A : ExprId();
  case Below:
    return Known && Left.Immediate < B ? A : ExprId();
  case NotEqual:
    return B == 0 && widthOf(A) <= 1 ? A : ExprId();
  default:
    return {};
  }
}

ExprId Expressions::apply(ExprKind Kind, ExprId A, ExprId B) {
  if (std::optional<uint64_t> Right = valueOf(B))
    if (ExprId Folded = foldRight(Kind, A, *Right))
      return Folded;
  if ((Kind == BitOr || Kind == WrappingAdd) && valueOf(A) == 0)
    return B;
  return Formal.apply(Kind, A, B);
}

ExprId Expressions::select(ExprId Condition, ExprId A, ExprId B) {
  if (std::optional<uint64_t> Known = valueOf(Condition))
    return *Known != 0 ? A : B;
  return Formal.apply(Select, Condition, A, B);
}

ExprId Expressions::equal(llvm::ArrayRef<ExprId> A, llvm::ArrayRef<ExprId> B) {
  if (A.size() == 1)
    return apply(Equal, A[0], B[0]);
  size_t Half = A.size() / 2;
  ExprId First = equal(A.take_front(Half), B.take_front(Half));
  return apply(BitAnd, First, equal(A.drop_front(Half), B.drop_front(Half)));
}

Words Expressions::reshape(llvm::ArrayRef<ExprId> Value,
                           llvm::ArrayRef<Part> From, llvm::ArrayRef<Part> To) {
  if (From == To)
    return Words(Value);
  Words Result;
  for (Part Target : To) {
    ExprId Word = number(0);
    for (auto [Source, Piece] : llvm::zip_equal(From, Value)) {
      uint64_t Begin = std::max(Source.Offset, Target.Offset);
      uint64_t End =
          std::min(Source.Offset + Source.Bits, Target.Offset + Target.Bits);
      if (Begin >= End)
        continue;
      // A register that was never set has undefined bits above its width too.
      ExprId Bits = low(
          End - Begin, apply(UnsignedShiftRight, Piece, Begin - Source.Offset));
      Word = apply(BitOr, Word, apply(ShiftLeft, Bits, Begin - Target.Offset));
    }
    Result.push_back(Word);
  }
  return Result;
}
