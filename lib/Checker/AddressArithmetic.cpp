//===- AddressArithmetic.cpp - Operators on invented addresses ------------===//

#include "AddressArithmetic.h"

using namespace sisd;

/// An address that is shifted further would lose its top, or be so small that
/// the evaluator shows it to no overseer.
static constexpr int MaxLeftShift = 16;
static constexpr int MaxRightShift = 14;
/// No real object lies this close to either end of memory.
static constexpr uint64_t Unmapped = 1U << 16;
/// A gap is this, plus its object's address, plus its room.
static constexpr uint64_t GapBase = 0x9d5b'c000'0000'0000;

std::optional<AddressArithmetic::Gap>
AddressArithmetic::gapIn(uint64_t Bits) const {
  auto [O, Room] = Space.decode(Bits - GapBase);
  if (!O || Room < 0 || Room > Space[O].Size)
    return std::nullopt;
  return Gap{O, static_cast<uint64_t>(Room)};
}

/// None unless the two are plain addresses inside different objects.
std::optional<uint64_t> AddressArithmetic::gapBetween(uint64_t From,
                                                      uint64_t To) const {
  auto IsInside = [&](Pointer At) {
    return At.To && At.Offset >= 0 && At.Offset <= Space[At.To].Size;
  };
  Pointer Start = Space.decode(From);
  Pointer End = Space.decode(To);
  if (!IsInside(Start) || !IsInside(End) || Start.To == End.To)
    return std::nullopt;
  return GapBase + AddressSpace::addressOf(Start.To) + Space[Start.To].Size -
         Start.Offset;
}

std::optional<AddressArithmetic::Sighting>
AddressArithmetic::sight(uint64_t Bits) const {
  for (Form As : Space.forms()) {
    auto [O, Offset] = Space.decode(As.undo(Bits));
    int64_t Slack = Margin << std::max(0, -As.Shift);
    if (O && Offset >= -Slack && Offset <= Space[O].Size + Slack)
      return Sighting{O, As, Offset,
                      Form{As.Shift}.apply(AddressSpace::AddressMask &
                                           -uint64_t{Space[O].Alignment})};
  }
  return std::nullopt;
}

/// Whether \p Bits comes from the address of \p O, however far outside it.
bool AddressArithmetic::isLike(uint64_t Bits, ObjectId O, Form As) const {
  return Space.decode(As.undo(Bits)).To == O;
}

uint64_t AddressArithmetic::refuse(ObjectId Culprit, bool NeedsLayouts) {
  if (!First)
    First = {Culprit, NeedsLayouts};
  return 0;
}

uint64_t AddressArithmetic::residue(const Sighting &X, uint64_t Modulus) {
  std::optional<uint64_t> Found =
      First ? std::nullopt : Places.residue(Current, X.Of, Modulus);
  return Found ? *Found : refuse(X.Of, /*NeedsLayouts=*/true);
}

/// Whether the operator has one result for all numbers from \p Least on. Only
/// \p Inclusive does not tell \p Least itself from those above it.
static bool isDecided(ExprKind Kind, uint64_t Least, uint64_t Other,
                      ExprKind Inclusive) {
  using enum ExprKind;
  return Other == Least ? Kind == Inclusive
                        : Other < Least &&
                              llvm::is_contained({Equal, NotEqual, UnsignedLess,
                                                  UnsignedLessEqual},
                                                 Kind);
}

uint64_t AddressArithmetic::adjust(const Expr &E, uint64_t &A, uint64_t &B) {
  using enum ExprKind;
  Subject = {};
  // A far address may lead to a field, and have its alignment checked, on the
  // way to the access that fails.
  for (uint64_t Operand : {A, B})
    if (ObjectId O = Space.decode(Operand).To;
        O && Operand == AddressSpace::farFrom(O))
      return (E.Kind == Offset && B < Unmapped) || !E.Operands[0] ? 0
                                                                  : refuse(O);
  if (std::optional<Gap> G = gapIn(A))
    return isDecided(E.Kind, G->Room, B, UnsignedLess) ? 0 : refuse(G->From);
  if (std::optional<Gap> G = gapIn(B))
    return isDecided(E.Kind, G->Room, A, UnsignedLessEqual) ? 0
                                                            : refuse(G->From);

  std::optional<Sighting> X = sight(A);
  bool IsLeft = X.has_value();
  if (!IsLeft)
    X = sight(B);
  if (!X)
    return 0;
  Subject = X->Of;
  uint64_t &Own = IsLeft ? A : B;
  uint64_t &Other = IsLeft ? B : A;

  switch (E.Kind) {
  case ZeroExtend:
  case SignExtend:
    return keep(*X, A, llvm::maskTrailingOnes<uint64_t>(E.Immediate));
  case Add:
  case WrappingAdd:
    return sum(*X, Other, /*OtherIsSubtracted=*/false, A + B);
  case Sub:
  case WrappingSub:
    if (std::optional<uint64_t> Result = gapBetween(B, A))
      return *Result - (A - B);
    return IsLeft ? sum(*X, B, /*OtherIsSubtracted=*/true, A - B)
                  : subtractFrom(A, *X, B);
  case Mul:
  case WrappingMul:
    if (llvm::isPowerOf2_64(Other))
      return shiftLeft(*X, Own, llvm::Log2_64(Other));
    return Other == 0 ? 0 : refuse(X->Of);
  case Div:
  case UnsignedDiv:
    return IsLeft && llvm::isPowerOf2_64(B)
               ? shiftRight(*X, A, llvm::Log2_64(B))
               : refuse(X->Of);
  case Rem:
  case UnsignedRem:
    return IsLeft ? remainder(*X, A, B) : refuse(X->Of);
  case BitAnd:
  case BitOr:
  case BitXor:
    return bitwise(E.Kind, *X, Own, Other);
  // A count above 63 is the evaluator's to refuse.
  case ShiftLeft:
    return B > 63 ? 0 : shiftLeft(*X, A, B);
  case ShiftRight:
  case UnsignedShiftRight:
    return B > 63 ? 0 : shiftRight(*X, A, B);
  case Offset:
    // The optimiser takes a pointer to stay with the object of its base.
    return sight(B) ? refuse(X->Of) : 0;
  case Equal:
  case NotEqual:
  case Same:
    return equality(*X, Own, Other);
  case Less:
  case LessEqual:
  case Greater:
  case GreaterEqual:
  case UnsignedLess:
  case UnsignedLessEqual:
    return order(*X, Own, Other);
  default:
    return 0;
  }
}

void AddressArithmetic::review(uint64_t Result) {
  if (!Subject)
    return;
  for (Form As : Space.forms())
    if (auto [O, Offset] = Space.decode(As.undo(Result)); O == Subject)
      Margin = std::max({Margin, -Offset, Offset - Space[O].Size});
}

uint64_t AddressArithmetic::sum(const Sighting &X, uint64_t Other,
                                bool OtherIsSubtracted, uint64_t Result) {
  bool Cancels = isLike(OtherIsSubtracted ? Other : -Other, X.Of, X.As);
  return Cancels || isLike(Result, X.Of, X.As) ? 0 : refuse(X.Of);
}

uint64_t AddressArithmetic::subtractFrom(uint64_t Other, const Sighting &X,
                                         uint64_t A) {
  if (isLike(Other, X.Of, X.As))
    return 0;
  Form Opposite{.Negated = !X.As.Negated};
  if (X.As.Shift != 0 || !isLike(Other - A, X.Of, Opposite))
    return refuse(X.Of);
  Space.allow(Opposite);
  return 0;
}

uint64_t AddressArithmetic::bitwise(ExprKind Kind, const Sighting &X,
                                    uint64_t &A, uint64_t Other) {
  if (std::optional<Sighting> Y = sight(Other)) {
    if (((A ^ Other) & X.Invented) == 0)
      return 0;
    // That is how the optimiser compares two pointers without their marks.
    if (Kind != ExprKind::BitXor || !gapBetween(A, Other))
      return refuse(X.Of);
    uint64_t Room = std::min(
        {Space[X.Of].Alignment, Space[Y->Of].Alignment, Space[X.Of].Size});
    return GapBase + AddressSpace::addressOf(X.Of) + Room - (A ^ Other);
  }
  if (Kind != ExprKind::BitXor)
    return keep(X, A, Kind == ExprKind::BitAnd ? Other : ~Other);
  if (Other == UINT64_MAX)
    return subtractFrom(Other, X, A);
  return -makeReal(X, A, Other & X.Invented);
}

/// For an operator that keeps the bits in \p Mask, and drops the others.
uint64_t AddressArithmetic::keep(const Sighting &X, uint64_t &A,
                                 uint64_t Mask) {
  uint64_t Kept = X.Invented & Mask;
  uint64_t Dropped = X.Invented & ~Mask;
  uint64_t Added = makeReal(X, A, std::min(Kept, Dropped));
  return Kept > Dropped ? -Added : 0;
}

/// Gives \p A the low bits that the layout has for it, up to the highest of
/// \p Bits. Returns what that added.
uint64_t AddressArithmetic::makeReal(const Sighting &X, uint64_t &A,
                                     uint64_t Bits) {
  if (Bits == 0)
    return 0;
  uint64_t Modulus = uint64_t{1} << (llvm::bit_width(Bits) - X.As.Shift);
  if (Modulus > MaxAlignment)
    return refuse(X.Of);
  uint64_t Added = X.As.apply(residue(X, Modulus));
  A += Added;
  return Added;
}

uint64_t AddressArithmetic::shiftLeft(const Sighting &X, uint64_t &A,
                                      uint64_t Count) {
  uint64_t Kept = X.Invented & (UINT64_MAX >> Count);
  if (Kept != X.Invented) {
    makeReal(X, A, Kept);
    return 0;
  }
  Form To{X.As.Shift + static_cast<int>(Count)};
  if (X.As.Negated || To.Shift > MaxLeftShift)
    return refuse(X.Of);
  Space.allow(To);
  // What an earlier shift dropped comes back as zeros.
  return X.As.Shift < 0 ? -To.apply(residue(X, 1U << -X.As.Shift)) : 0;
}

uint64_t AddressArithmetic::shiftRight(const Sighting &X, uint64_t &A,
                                       uint64_t Count) {
  if (X.Invented >> Count == 0)
    return 0;
  Form To{X.As.Shift - static_cast<int>(Count)};
  if (X.As.Negated || To.Shift < -MaxRightShift)
    return refuse(X.Of);
  Space.allow(To);
  makeReal(X, A, X.Invented & ~(UINT64_MAX << Count));
  return 0;
}

uint64_t AddressArithmetic::remainder(const Sighting &X, uint64_t &A,
                                      uint64_t Divisor) {
  if (Divisor == 0)
    return 0;
  if (llvm::isPowerOf2_64(Divisor))
    return keep(X, A, Divisor - 1);
  bool IsTagged = llvm::bit_width(A) > llvm::bit_width(X.Invented);
  if (IsTagged || X.As.Shift > 0 || Divisor > MaxAlignment)
    return refuse(X.Of);
  // A small number that leaves the same remainder, and is not negative.
  A += X.As.apply(residue(X, Divisor << -X.As.Shift)) + (Divisor * Margin) -
       X.As.apply(AddressSpace::addressOf(X.Of));
  return 0;
}

/// Whether some distance between two objects makes these addresses one. Objects
/// do not overlap, and that they might touch is not covered.
bool AddressArithmetic::mayCoincide(const Sighting &X, const Sighting &Y) {
  auto RealOffset = [&](const Sighting &S) {
    return S.Offset -
           static_cast<int64_t>(residue(S, 1U << std::max(0, -S.As.Shift)));
  };
  int64_t Distance = RealOffset(X) - RealOffset(Y);
  uint64_t Grain = std::min(Space[X.Of].Alignment, Space[Y.Of].Alignment);
  return static_cast<uint64_t>(std::abs(Distance)) >
         llvm::alignTo(Space[Distance > 0 ? X.Of : Y.Of].Size, Grain);
}

uint64_t AddressArithmetic::equality(const Sighting &X, uint64_t A,
                                     uint64_t Other) {
  std::optional<Sighting> Y = sight(Other);
  if (!Y || Y->Of == X.Of || Y->As != X.As ||
      ((A ^ Other) & ~(X.Invented | Y->Invented)) != 0)
    return 0;
  // Two symbols that are defined elsewhere may be one place, as the start and
  // the end of an empty section are.
  auto IsForeign = [&](ObjectId O) {
    GlobalId G = Space.originOf(O).Variable;
    return G && !P.Globals[G].Unsupported.empty();
  };
  return (IsForeign(X.Of) && IsForeign(Y->Of)) || mayCoincide(X, *Y)
             ? refuse(X.Of)
             : 0;
}

uint64_t AddressArithmetic::order(const Sighting &X, uint64_t &A,
                                  uint64_t &Other) {
  std::optional<Sighting> Y = sight(Other);
  if (Y && Y->As != X.As)
    return refuse(X.Of);
  bool TagsDecide = (A ^ Other) >> llvm::bit_width(X.Invented) != 0;
  if (TagsDecide || isLike(Other, X.Of, X.As))
    return 0;
  if (!Y) {
    uint64_t Bound = X.As.undo(Other);
    return Bound < Unmapped || Bound > AddressSpace::AddressMask - Unmapped
               ? 0
               : refuse(X.Of);
  }
  if (X.As.Negated || mayCoincide(X, *Y))
    return refuse(X.Of);
  std::optional<bool> IsBelow =
      First ? std::nullopt : Places.isBelow(Current, X.Of, Y->Of);
  if (!IsBelow)
    return refuse(X.Of, /*NeedsLayouts=*/true);
  A = *IsBelow ? 0 : 1;
  Other = 1 - A;
  return 0;
}

void AddressArithmetic::reviewPrimitive(llvm::StringRef Name,
                                        llvm::ArrayRef<Value> Operands,
                                        llvm::ArrayRef<Value> Results) {
  for (Value Word : Operands)
    if (std::optional<Gap> G = gapIn(Word.Bits))
      refuse(G->From);
  if (llvm::is_contained({"shl", "lshr", "ashr"}, Name.split('.').first) &&
      Operands[Results.size()].Bits % 64 == 0)
    return;
  for (Value Word : Operands)
    if (std::optional<Sighting> X = sight(Word.Bits);
        X && !llvm::is_contained(Results, Word))
      refuse(X->Of);
}
