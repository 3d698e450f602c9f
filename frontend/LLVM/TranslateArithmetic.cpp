//===- TranslateArithmetic.cpp - Operations on scalars --------------------===//
//
// Integers of up to 64 bits are expressions; the rest is left to primitives. An
// operation on vectors is the same operation on each lane.
//
//===----------------------------------------------------------------------===//

#include "LLVM/FunctionTranslator.h"

#include "sisd/IR/Primitive.h"

using namespace sisd;
using llvm::CmpInst;
using llvm::Instruction;

std::string FunctionTranslator::typeName(llvm::Type *Scalar) const {
  const char *Prefix = Scalar->isFloatingPointTy() ? "f" : "i";
  return (Scalar->isBFloatTy() ? "bf" : Prefix) +
         std::to_string(bitsOf(Scalar));
}

/// \p ResultType is given only for a conversion.
Words FunctionTranslator::compute(const llvm::Twine &Operation,
                                  llvm::Type *Type, Scalars Operands,
                                  llvm::Type *ResultType) {
  // These two ask the machine, and so are operators.
  if (std::string Name = Operation.str(); Name == "room" || Name == "handler")
    return Words{
        copy(Formal.apply(Name == "room" ? Room : Handler, Operands[0][0]))};
  Statement S{.Op = Opcode::Compute,
              .Text = (Operation + "." + typeName(Type)).str()};
  if (ResultType)
    S.Text += "." + typeName(ResultType);
  for (const Words &Operand : Operands)
    llvm::append_range(S.Operands, Operand);
  std::optional<PrimitiveSignature> Signature = primitiveSignature(S.Text);
  if (Signature)
    return emitResults(std::move(S), Signature->ResultWords);
  unsupported("the operation '" + S.Text + "' is not modelled");
  return Words(parts(ResultType ? ResultType : Type).size(), undefined());
}

FunctionTranslator::Outcome
FunctionTranslator::eachLane(llvm::Type *ResultType,
                             llvm::User::op_range Operands,
                             llvm::function_ref<Outcome(Scalars)> Scalar) {
  llvm::SmallVector<Words, 3> Whole;
  for (llvm::Value *Operand : Operands)
    Whole.push_back(operand(Operand));
  auto *Vector = dyn_cast<llvm::FixedVectorType>(ResultType);
  if (!Vector)
    return Scalar(Whole);

  Words Result;
  unsigned Lanes = Vector->getNumElements();
  for (unsigned Lane = 0; Lane < Lanes; ++Lane) {
    llvm::SmallVector<Words, 3> In;
    for (auto [Operand, Value] : llvm::zip_equal(Operands, Whole)) {
      size_t Size = Value.size() / Lanes;
      In.emplace_back(Operand->getType()->isVectorTy()
                          ? llvm::ArrayRef(Value).slice(Lane * Size, Size)
                          : llvm::ArrayRef(Value));
    }
    Outcome One = Scalar(In);
    if (!One)
      return std::nullopt;
    // An operation that failed may have given too many words.
    One->resize(parts(Vector->getElementType()).size());
    Result.append(*One);
  }
  return Result;
}

ExprId FunctionTranslator::narrowBinary(unsigned Opcode, unsigned Bits,
                                        ExprId A, ExprId B, bool NoSignedWrap) {
  auto Signed = [&](ExprKind Kind) {
    return low(Bits, exact(Bits, apply(Kind, signExtend(Bits, A),
                                       signExtend(Bits, B))));
  };
  auto Wrapping = [&](ExprKind Kind) { return low(Bits, apply(Kind, A, B)); };
  // A division may trap, so it is done where it stands, used or not.
  auto Division = [&](ExprId Quotient) {
    uint64_t Divisor = valueOf(B).value_or(0);
    return Divisor == 0 || llvm::SignExtend64(Divisor, Bits) == -1
               ? copy(Quotient)
               : Quotient;
  };
  auto Count = [&] { return apply(Below, B, Bits); };

  switch (Opcode) {
  case Instruction::Add:
    return NoSignedWrap ? Signed(Add) : Wrapping(WrappingAdd);
  case Instruction::Sub:
    return NoSignedWrap ? Signed(Sub) : Wrapping(WrappingSub);
  case Instruction::Mul:
    return NoSignedWrap ? Signed(Mul) : Wrapping(WrappingMul);
  case Instruction::UDiv:
    return Division(apply(UnsignedDiv, A, B));
  case Instruction::URem:
    return Division(apply(UnsignedRem, A, B));
  case Instruction::SDiv:
    return Division(Signed(Div));
  case Instruction::SRem: {
    A = signExtend(Bits, A);
    B = signExtend(Bits, B);
    if (valueOf(B).value_or(UINT64_MAX) != UINT64_MAX)
      return Division(low(Bits, apply(Rem, A, B)));
    // The remainder traps too where the quotient does not fit.
    ExprId Quotient = exact(Bits, apply(Div, A, B));
    return copy(
        low(Bits, apply(WrappingSub, A, apply(WrappingMul, Quotient, B))));
  }
  case Instruction::Shl:
    return low(Bits, apply(ShiftLeft, A, Count()));
  case Instruction::LShr:
    return apply(UnsignedShiftRight, A, Count());
  case Instruction::AShr:
    return low(Bits, apply(ShiftRight, signExtend(Bits, A), Count()));
  case Instruction::And:
    return apply(BitAnd, A, B);
  case Instruction::Or:
    return apply(BitOr, A, B);
  default:
    return Bits == 1 && valueOf(B) == 1 ? negation(A) : apply(BitXor, A, B);
  }
}

Words FunctionTranslator::binary(unsigned Opcode, llvm::Type *Type,
                                 const Words &A, const Words &B,
                                 bool NoSignedWrap) {
  if (Type->isIntegerTy() && A.size() == 1)
    return {narrowBinary(Opcode, bitsOf(Type), A[0], B[0], NoSignedWrap)};
  if (!Instruction::isBitwiseLogicOp(Opcode))
    return compute(llvm::Twine(Instruction::getOpcodeName(Opcode)) +
                       (NoSignedWrap ? "_nsw" : ""),
                   Type, {A, B});
  Words Result;
  for (auto [Left, Right] : llvm::zip_equal(A, B))
    Result.push_back(narrowBinary(Opcode, 64, Left, Right, false));
  return Result;
}

ExprId FunctionTranslator::compare(CmpInst::Predicate Predicate,
                                   llvm::Type *Type, const Words &A,
                                   const Words &B) {
  if (Predicate == CmpInst::ICMP_EQ)
    return equal(A, B);
  if (Predicate == CmpInst::ICMP_NE)
    return A.size() == 1 ? apply(NotEqual, A[0], B[0]) : negation(equal(A, B));
  if (Type->isFloatingPointTy() || A.size() > 1)
    return compute((Type->isFloatingPointTy() ? "fcmp_" : "icmp_") +
                       CmpInst::getPredicateName(Predicate),
                   Type, {A, B})[0];

  auto Signed = [&](ExprKind Kind) {
    return apply(Kind, signExtend(bitsOf(Type), A[0]),
                 signExtend(bitsOf(Type), B[0]));
  };
  switch (Predicate) {
  case CmpInst::ICMP_SLT:
    return Signed(Less);
  case CmpInst::ICMP_SLE:
    return Signed(LessEqual);
  case CmpInst::ICMP_SGT:
    return Signed(Greater);
  case CmpInst::ICMP_SGE:
    return Signed(GreaterEqual);
  case CmpInst::ICMP_ULT:
    return apply(UnsignedLess, A[0], B[0]);
  case CmpInst::ICMP_ULE:
    return apply(UnsignedLessEqual, A[0], B[0]);
  case CmpInst::ICMP_UGT:
    return apply(UnsignedLess, B[0], A[0]);
  default:
    return apply(UnsignedLessEqual, B[0], A[0]);
  }
}

Words FunctionTranslator::choose(ExprId Condition, const Words &A,
                                 const Words &B) {
  if (A.size() > 1)
    Condition = keep(Condition);
  Words Result;
  for (auto [Left, Right] : llvm::zip_equal(A, B))
    Result.push_back(select(Condition, Left, Right));
  return Result;
}

/// \p A if it stands in the relation \p Keeps to \p B, else \p B.
Words FunctionTranslator::extreme(CmpInst::Predicate Keeps, llvm::Type *Type,
                                  const Words &A, const Words &B) {
  return choose(compare(Keeps, Type, A, B), A, B);
}

Words FunctionTranslator::resize(Words Value, unsigned From, unsigned To,
                                 bool Signed) {
  ExprId Filler = number(0);
  if (Signed && To > From) {
    Value.back() = signExtend((From - 1) % 64 + 1, Value.back());
    Filler = apply(ShiftRight, Value.back(), 63);
  }
  Value.resize(llvm::divideCeil(To, 64), Filler);
  if (Signed || To < From)
    Value.back() = low((To - 1) % 64 + 1, Value.back());
  return Value;
}

FunctionTranslator::Outcome FunctionTranslator::convert(llvm::CastInst &Cast,
                                                        const Words &Value) {
  llvm::Type *From = Cast.getSrcTy()->getScalarType();
  llvm::Type *To = Cast.getDestTy()->getScalarType();
  if (From->isFloatingPointTy() && To->isFloatingPointTy())
    return compute("fpcast", From, Value, To);
  if (From->isFloatingPointTy() || To->isFloatingPointTy())
    return compute(Cast.getOpcodeName(), From, Value, To);
  return resize(Value, bitsOf(From), bitsOf(To), isa<llvm::SExtInst>(Cast));
}

/// Combines the sign bit of \p Real with the bit \p Sign. `BitAnd` clears it,
/// and takes no \p Sign.
Words FunctionTranslator::withSign(Words Real, llvm::Type *Type, ExprKind Kind,
                                   ExprId Sign) {
  unsigned Bit = (bitsOf(Type) - 1) % 64;
  Real.back() = Kind == BitAnd
                    ? low(Bit, Real.back())
                    : apply(Kind, Real.back(), apply(ShiftLeft, Sign, Bit));
  return Real;
}

FunctionTranslator::Outcome FunctionTranslator::translateScalar(Instruction &I,
                                                                Scalars In) {
  llvm::Type *Type = I.getType()->getScalarType();
  if (I.isBinaryOp())
    return binary(I.getOpcode(), Type, In[0], In[1], isCheckedForOverflow(I));
  if (auto *Compare = dyn_cast<CmpInst>(&I))
    return Words{compare(Compare->getPredicate(),
                         I.getOperand(0)->getType()->getScalarType(), In[0],
                         In[1])};
  if (auto *Cast = dyn_cast<llvm::CastInst>(&I))
    return convert(*Cast, In[0]);
  if (auto *Element = dyn_cast<llvm::GetElementPtrInst>(&I))
    return Words{elementAddress(*Element, In)};
  if (isa<llvm::SelectInst>(I)) {
    ExprId Condition = In[0][0];
    // This is how clang writes `c ? 1 : 2`, which is a branch on `c`.
    if (isa<llvm::ConstantData>(I.getOperand(1)) &&
        isa<llvm::ConstantData>(I.getOperand(2)) &&
        !I.getType()->isVectorTy()) {
      Condition = keep(Condition);
      emit({.Op = Opcode::Assume,
            .Operands = {apply(Equal, Condition, Condition)}});
    }
    return choose(Condition, In[1], In[2]);
  }
  if (I.getOpcode() == Instruction::FNeg)
    return withSign(In[0], Type, BitXor, number(1));
  return std::nullopt;
}
