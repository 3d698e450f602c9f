//===- Operators.cpp - What the operators compute -------------------------===//
//
// A result bit is undefined if an undefined operand bit could change it. That
// is exact for the bitwise operators, shifts and equality, which is what
// bit-fields in uninitialised memory need, and an over-estimate for arithmetic.
//
//===----------------------------------------------------------------------===//

#include "sisd/IR/Operators.h"

#include "sisd/IR/Unspecified.h"

#include "llvm/Support/ErrorHandling.h"
#include "llvm/Support/MathExtras.h"

using namespace sisd;

namespace {

constexpr Value UndefinedTruth{0, 1};

Value truth(bool Holds) { return {Holds ? 1U : 0U}; }
int64_t asSigned(uint64_t Bits) { return static_cast<int64_t>(Bits); }

Value signExtend(Value V, unsigned Width) {
  return {static_cast<uint64_t>(llvm::SignExtend64(V.Bits, Width)),
          static_cast<uint64_t>(llvm::SignExtend64(V.Undefined, Width))};
}

Value compare(ExprKind Kind, Value A, Value B) {
  uint64_t Undefined = A.Undefined | B.Undefined;
  bool Differ = ((A.Bits ^ B.Bits) & ~Undefined) != 0;
  if (Differ && (Kind == ExprKind::Equal || Kind == ExprKind::NotEqual))
    return truth(Kind == ExprKind::NotEqual);
  if (Undefined != 0)
    return UndefinedTruth;
  switch (Kind) {
  case ExprKind::Equal:
    return truth(true);
  case ExprKind::NotEqual:
    return truth(false);
  case ExprKind::Less:
    return truth(asSigned(A.Bits) < asSigned(B.Bits));
  case ExprKind::LessEqual:
    return truth(asSigned(A.Bits) <= asSigned(B.Bits));
  case ExprKind::Greater:
    return truth(asSigned(A.Bits) > asSigned(B.Bits));
  case ExprKind::GreaterEqual:
    return truth(asSigned(A.Bits) >= asSigned(B.Bits));
  case ExprKind::UnsignedLess:
    return truth(A.Bits < B.Bits);
  case ExprKind::UnsignedLessEqual:
    return truth(A.Bits <= B.Bits);
  default:
    llvm_unreachable("not a comparison");
  }
}

} // namespace

Value Evaluator::raise(Fault F) {
  if (FirstFault == Fault::None)
    FirstFault = F;
  return Value::undefined();
}

Value Evaluator::operator()(ExprId Id) {
  const Expr &E = Exprs[Id];
  if (E.Kind == ExprKind::Constant)
    return {E.Immediate};
  if (!E.Operands[0])
    return E.Kind == ExprKind::Undefined ? Value::undefined()
                                         : Resolve(E, {}, {});

  Value A = (*this)(E.Operands[0]);
  switch (E.Kind) {
  case ExprKind::Not:
    if (isUnspecified(A.Bits))
      break;
    return compare(ExprKind::Equal, A, {});
  case ExprKind::Defined:
    return truth(A.isDefined());
  case ExprKind::Aligned:
    return aligned(A, (*this)(E.Operands[1]));
  case ExprKind::ObjectSize:
  case ExprKind::Room:
  case ExprKind::Handler:
    return Resolve(E, A, {});
  case ExprKind::And:
  case ExprKind::Or:
    return logical(E, A);
  case ExprKind::Select: {
    std::optional<bool> Holds = truthOf(A);
    return Holds ? (*this)(E.Operands[*Holds ? 1 : 2]) : Value::undefined();
  }
  default:
    break;
  }

  Value B = E.Operands[1] ? (*this)(E.Operands[1]) : Value();
  return oversee(E, A, B);
}

/// No object lies at a small address, which the access itself will say.
Value Evaluator::aligned(Value Address, Value Alignment) {
  if (!Address.isDefined() || Address.Bits <= UINT32_MAX)
    return Address;
  Value Rest =
      oversee({.Kind = ExprKind::BitAnd}, Address, {Alignment.Bits - 1});
  return Rest.Bits == 0 ? Address : raise(Fault::Misaligned);
}

Value Evaluator::oversee(const Expr &E, Value A, Value B) {
  if (isUnspecified(A.Bits) || isUnspecified(B.Bits)) [[unlikely]] {
    std::optional<Value> Result = operateOnUnspecified(E, A, B);
    return Result ? *Result : raise(Fault::Unspecified);
  }
  if (Watcher == nullptr || (A.Bits | B.Bits) <= UINT32_MAX)
    return operate(E, A, B);
  uint64_t Correction = Watcher->adjust(E, A.Bits, B.Bits);
  Value Result = operate(E, Value::masked(A.Bits, A.Undefined),
                         Value::masked(B.Bits, B.Undefined));
  Result = Value::masked(Result.Bits + Correction, Result.Undefined);
  Watcher->review(Result.Bits);
  return Result;
}

Value Evaluator::logical(const Expr &E, Value A) {
  bool Decisive = E.Kind == ExprKind::Or;
  std::optional<bool> Left = truthOf(A);
  if (Left == Decisive)
    return truth(Decisive);
  std::optional<bool> Right = truthOf((*this)(E.Operands[1]));
  if (Right == Decisive)
    return truth(Decisive);
  return Left && Right ? truth(!Decisive) : UndefinedTruth;
}

Value Evaluator::operate(const Expr &E, Value A, Value B) {
  uint64_t Undefined = A.Undefined | B.Undefined;
  auto Width = static_cast<unsigned>(E.Immediate);
  switch (E.Kind) {
  case ExprKind::ZeroExtend: {
    auto Mask = llvm::maskTrailingOnes<uint64_t>(Width);
    return {A.Bits & Mask, A.Undefined & Mask};
  }
  case ExprKind::SignExtend:
    return signExtend(A, Width);
  case ExprKind::Exact:
    return !A.isDefined() || signExtend(A, Width) == A ? A
                                                       : raise(Fault::Overflow);
  case ExprKind::Add:
  case ExprKind::Sub:
  case ExprKind::Mul:
    return Undefined == 0 ? arithmetic(E.Kind, A.Bits, B.Bits)
                          : Value::undefined();
  // A carry spoils the bits above an undefined one, and no others.
  case ExprKind::WrappingAdd:
    return Value::masked(A.Bits + B.Bits, Undefined | -Undefined);
  case ExprKind::WrappingSub:
    return Value::masked(A.Bits - B.Bits, Undefined | -Undefined);
  case ExprKind::WrappingMul:
    return Value::masked(A.Bits * B.Bits, Undefined | -Undefined);
  case ExprKind::Div:
  case ExprKind::Rem:
  case ExprKind::UnsignedDiv:
  case ExprKind::UnsignedRem:
    return divide(E.Kind, A, B);
  case ExprKind::BitAnd:
    return {A.Bits & B.Bits,
            Undefined & (A.Bits | A.Undefined) & (B.Bits | B.Undefined)};
  case ExprKind::BitOr:
    return {A.Bits | B.Bits, Undefined & ~(A.Bits | B.Bits)};
  case ExprKind::BitXor:
    return Value::masked(A.Bits ^ B.Bits, Undefined);
  case ExprKind::ShiftLeft:
  case ExprKind::ShiftRight:
  case ExprKind::UnsignedShiftRight:
    return shift(E.Kind, A, B);
  case ExprKind::Same:
    return (Undefined & 1) != 0 ? UndefinedTruth
                                : truth(((A.Bits ^ B.Bits) & ~Undefined) == 0);
  case ExprKind::Below:
    // Out of range, a shift would spoil more than its own bits.
    if (!B.isDefined() || (A.Bits | A.Undefined) < B.Bits)
      return A;
    return raise(A.isDefined() ? Fault::OutOfRange : Fault::UndefinedUse);
  case ExprKind::Offset:
    return Undefined == 0 ? Resolve(E, A, B) : Value::undefined();
  default:
    return compare(E.Kind, A, B);
  }
}

Value Evaluator::arithmetic(ExprKind Kind, uint64_t A, uint64_t B) {
  auto *Checked = llvm::MulOverflow<int64_t>;
  if (Kind == ExprKind::Add)
    Checked = llvm::AddOverflow<int64_t>;
  else if (Kind == ExprKind::Sub)
    Checked = llvm::SubOverflow<int64_t>;
  int64_t Result = 0;
  if (Checked(asSigned(A), asSigned(B), Result) != 0)
    return raise(Fault::Overflow);
  return {static_cast<uint64_t>(Result)};
}

Value Evaluator::divide(ExprKind Kind, Value A, Value B) {
  if (!B.isDefined())
    return raise(Fault::UndefinedUse);
  if (B.Bits == 0)
    return raise(Fault::DivisionByZero);
  if (!A.isDefined())
    return Value::undefined();
  if (Kind == ExprKind::UnsignedDiv)
    return {A.Bits / B.Bits};
  if (Kind == ExprKind::UnsignedRem)
    return {A.Bits % B.Bits};
  int64_t Left = asSigned(A.Bits);
  int64_t Right = asSigned(B.Bits);
  if (Left == INT64_MIN && Right == -1)
    return raise(Fault::Overflow);
  return {static_cast<uint64_t>(Kind == ExprKind::Div ? Left / Right
                                                      : Left % Right)};
}

Value Evaluator::shift(ExprKind Kind, Value A, Value Count) {
  if (!Count.isDefined())
    return Value::undefined();
  if (Count.Bits > 63)
    return raise(Fault::OutOfRange);
  if (Kind == ExprKind::ShiftLeft)
    return {A.Bits << Count.Bits, A.Undefined << Count.Bits};
  Value Shifted{A.Bits >> Count.Bits, A.Undefined >> Count.Bits};
  return Kind == ExprKind::ShiftRight ? signExtend(Shifted, 64 - Count.Bits)
                                      : Shifted;
}
