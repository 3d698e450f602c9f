//===- Unspecified.cpp - Numbers of which only something is known ---------===//
//
// Interval arithmetic, for the few operators whose result is one number or
// again has a pattern.
//
//===----------------------------------------------------------------------===//

#include "sisd/IR/Unspecified.h"

#include "llvm/Support/MathExtras.h"

using namespace sisd;

/// A thread id has its thread's number in the low byte, and above that this
/// many bits for the retired threads. Later threads share them.
static constexpr unsigned RetiredBits = 24;

static constexpr uint64_t NarrowNegative = uint32_t{-SomePositive};
static constexpr uint64_t WideNegative = -uint64_t{SomePositive};

uint64_t sisd::threadId(uint64_t Thread, uint64_t Retired) {
  uint64_t Folded = 0;
  for (; Retired != 0; Retired >>= RetiredBits)
    Folded |= Retired & llvm::maskTrailingOnes<uint64_t>(RetiredBits);
  return uint64_t{ThreadIdMark} << 32 | Folded << 8 | (Thread & 0xFF);
}

std::optional<unsigned> sisd::threadOf(uint64_t Bits) {
  if (Bits >> 32 != ThreadIdMark)
    return std::nullopt;
  return Bits & 0xFF;
}

/// The main thread's id is never used again.
static bool mayInherit(uint64_t HeirId, unsigned Thread) {
  return Thread != 0 && (HeirId >> (8 + Thread % RetiredBits) & 1) != 0;
}

namespace {

/// The words from `Low` to `High`, which all have the same sign.
struct WordRange {
  uint64_t Low;
  uint64_t High;
};

} // namespace

static WordRange rangeOf(uint64_t Bits) {
  switch (Bits) {
  case SomePositive:
    return {1, INT32_MAX};
  case SomeCount:
    return {0, INT32_MAX};
  case NarrowNegative:
    return {uint32_t{INT32_MAX} + 2, UINT32_MAX};
  case WideNegative:
    return {-uint64_t{INT32_MAX}, UINT64_MAX};
  default:
    // A thread id is an address, and the first page has none.
    return threadOf(Bits) ? WordRange{4096, INT64_MAX} : WordRange{Bits, Bits};
  }
}

static std::optional<bool> areEqual(uint64_t A, uint64_t B) {
  std::optional<unsigned> Left = threadOf(A);
  std::optional<unsigned> Right = threadOf(B);
  if (Left && Right) {
    if (Left != Right && (mayInherit(A, *Right) || mayInherit(B, *Left)))
      return std::nullopt;
    return Left == Right;
  }
  if (rangeOf(A).High < rangeOf(B).Low || rangeOf(B).High < rangeOf(A).Low)
    return false;
  return std::nullopt;
}

static std::optional<bool> isLess(uint64_t A, uint64_t B, bool Signed) {
  if (A == B && threadOf(A))
    return false;
  uint64_t Bias = Signed ? uint64_t{1} << 63 : 0;
  if (rangeOf(A).High + Bias < rangeOf(B).Low + Bias)
    return true;
  if (rangeOf(A).Low + Bias >= rangeOf(B).High + Bias)
    return false;
  return std::nullopt;
}

static std::optional<Value> decided(std::optional<bool> Holds,
                                    bool Negated = false) {
  if (!Holds)
    return std::nullopt;
  return Value{*Holds != Negated ? 1U : 0U};
}

static std::optional<Value> castUnspecified(const Expr &E, uint64_t A) {
  using enum ExprKind;
  if (E.Immediate == 64)
    return Value{A};
  if (E.Immediate != 32)
    return std::nullopt;
  if (threadOf(A))
    return E.Kind == Exact ? std::nullopt : std::optional(Value{SomeInt});
  if (E.Kind == ZeroExtend)
    return Value{A & UINT32_MAX};
  if (E.Kind == Exact && A == NarrowNegative)
    return std::nullopt;
  return Value{static_cast<uint64_t>(llvm::SignExtend64<32>(A))};
}

static bool hasOnlySign(uint64_t Bits) {
  return Bits == SomePositive || Bits == NarrowNegative || Bits == WideNegative;
}

/// \p Vague is unspecified, and the operator is commutative.
static std::optional<Value> combine(ExprKind Kind, uint64_t Vague,
                                    uint64_t Other) {
  using enum ExprKind;
  if (Kind == Mul || Kind == WrappingMul) {
    if (Other <= 1 || (Other == UINT64_MAX && hasOnlySign(Vague)))
      return Value{Vague * Other};
    return std::nullopt;
  }
  if (Kind == BitAnd) {
    auto [Low, High] = rangeOf(Vague);
    auto Varying =
        llvm::maskTrailingOnes<uint64_t>(llvm::bit_width(Low ^ High));
    if (isUnspecified(Other) || (Other & Varying) != 0)
      return std::nullopt;
    return Value{Low & Other};
  }
  if (Other == 0)
    return Value{Vague};
  if (Kind == BitOr && Vague == SomePositive && Other != SomeInt &&
      rangeOf(Other).High <= INT32_MAX)
    return Value{SomePositive};
  return std::nullopt;
}

static std::optional<Value> shiftUnspecified(ExprKind Kind, uint64_t A,
                                             uint64_t Count) {
  if (Count > 63)
    return std::nullopt;
  auto [Low, High] = rangeOf(A);
  if (Low >> Count != High >> Count)
    return std::nullopt;
  return Value{Kind == ExprKind::ShiftRight
                   ? static_cast<uint64_t>(static_cast<int64_t>(Low) >> Count)
                   : Low >> Count};
}

/// Whether \p Bits is no one number, but has an unspecified `int` in one half.
static bool isPair(uint64_t Bits) {
  return isUnspecified(Bits) && Bits > UINT32_MAX && Bits != WideNegative &&
         !threadOf(Bits);
}

/// An `int` may share its word with another field, or with padding. These
/// operators only put the halves together or take them apart.
static std::optional<Value> moveHalves(const Expr &E, Value A, Value B) {
  using enum ExprKind;
  constexpr uint64_t Lower = UINT32_MAX;
  auto IsUpperHalf = [](Value V) {
    return ((V.Bits | V.Undefined) & Lower) == 0;
  };
  if (E.Kind == BitOr && IsUpperHalf(A))
    std::swap(A, B);
  if (A.Bits > Lower && !isPair(A.Bits))
    return std::nullopt;
  if (E.Kind == BitOr && A.Bits <= Lower && IsUpperHalf(B))
    return Value::masked(A.Bits | B.Bits, A.Undefined | B.Undefined);
  if (E.Kind == ShiftLeft && B == Value{32})
    return Value{A.Bits << 32, A.Undefined << 32};
  if (E.Kind == UnsignedShiftRight && B == Value{32})
    return Value{A.Bits >> 32, A.Undefined >> 32};
  if (!isPair(A.Bits))
    return std::nullopt;
  auto Extend = [&](unsigned Shift) {
    return Value{
        static_cast<uint64_t>(llvm::SignExtend64<32>(A.Bits >> Shift)),
        static_cast<uint64_t>(llvm::SignExtend64<32>(A.Undefined >> Shift))};
  };
  if (E.Kind == SignExtend && E.Immediate == 32)
    return Extend(0);
  if (E.Kind == ShiftRight && B == Value{32})
    return Extend(32);

  // A mask must keep all of an unspecified half, or none of it.
  uint64_t Mask = E.Kind == ZeroExtend
                      ? llvm::maskTrailingOnes<uint64_t>(E.Immediate)
                      : B.Bits;
  auto Cuts = [&](unsigned Shift) {
    auto Kept = static_cast<uint32_t>(Mask >> Shift);
    return isUnspecifiedInt(A.Bits >> Shift) && Kept != 0 && Kept != Lower;
  };
  if ((E.Kind == ZeroExtend || E.Kind == BitAnd) && B.isDefined() &&
      !isUnspecified(Mask) && !Cuts(0) && !Cuts(32))
    return Value{A.Bits & Mask, A.Undefined & Mask};
  return std::nullopt;
}

std::optional<Value> sisd::operateOnUnspecified(const Expr &E, Value A,
                                                Value B) {
  using enum ExprKind;
  bool IsCast = E.Kind == ZeroExtend || E.Kind == SignExtend || E.Kind == Exact;
  if (std::optional<Value> Moved = moveHalves(E, A, B))
    return Moved;
  if (IsCast && E.Immediate == 32)
    A.Undefined &= UINT32_MAX;
  if (!A.isDefined() || !B.isDefined())
    return Value::undefined();
  // That is how a frontend asks whether a value is initialised.
  if (E.Kind == Equal && E.Operands[0] == E.Operands[1])
    return Value{1};
  if (isPair(A.Bits) || isPair(B.Bits))
    return std::nullopt;
  if (IsCast)
    return castUnspecified(E, A.Bits);
  if (A.Bits == SomeInt || B.Bits == SomeInt)
    return std::nullopt;

  switch (E.Kind) {
  case Not:
  case Equal:
  case Same:
  case NotEqual:
    return decided(areEqual(A.Bits, B.Bits), E.Kind == NotEqual);
  case Less:
  case UnsignedLess:
  case GreaterEqual:
    return decided(isLess(A.Bits, B.Bits, E.Kind != UnsignedLess),
                   E.Kind == GreaterEqual);
  case Greater:
  case LessEqual:
  case UnsignedLessEqual:
    return decided(isLess(B.Bits, A.Bits, E.Kind != UnsignedLessEqual),
                   E.Kind != Greater);
  case Sub:
  case WrappingSub:
    if (B.Bits == 0 || (A.Bits == 0 && hasOnlySign(B.Bits)))
      return Value{A.Bits - B.Bits};
    return std::nullopt;
  case Add:
  case WrappingAdd:
  case Mul:
  case WrappingMul:
  case BitAnd:
  case BitOr:
  case BitXor:
    return isUnspecified(A.Bits) ? combine(E.Kind, A.Bits, B.Bits)
                                 : combine(E.Kind, B.Bits, A.Bits);
  case ShiftRight:
  case UnsignedShiftRight:
    return shiftUnspecified(E.Kind, A.Bits, B.Bits);
  default:
    return std::nullopt;
  }
}
