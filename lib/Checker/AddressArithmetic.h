//===- AddressArithmetic.h - Operators on invented addresses ----*- C++ -*-===//
//
// Keeps the invented bits of an address from deciding anything. An operand is
// recognised as an address by its value, also if it has been tagged, shifted or
// negated. The operator then does one of three things:
//
//   p + 8   p & ~3   p << 16   end - begin   gives what any address would give
//   p < q   p & 63   p % 13    (p >> 6) & 3  asks the thread's layout
//   p * 31  p ^ q    (int)p                  is an obstacle: `unknown`
//
// A value stays in terms of the invented address throughout. So to round `p`
// down to 64 where the layout has its object 16 past a multiple of 64 is
// `((p + 16) & ~63) - 16`.
//
// `p - q` for two objects is a *gap*, of which all that is known is that it
// leads out of `q`'s. That is enough for a test such as `p - pool < sizeof
// pool`.
//
// An address that is read from memory in narrower pieces is not recognised.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_ADDRESSARITHMETIC_H
#define SISD_LIB_CHECKER_ADDRESSARITHMETIC_H

#include "Layouts.h"

#include "sisd/IR/Operators.h"

namespace sisd {

class AddressArithmetic : public Evaluator::Overseer {
public:
  struct Obstacle {
    ObjectId Culprit;
    /// It is not the operator that is in the way, but the number of layouts.
    bool NeedsLayouts = false;
  };

  /// \p Current is the layout of the thread that is being interpreted.
  AddressArithmetic(const Program &P, AddressSpace &Space, Layouts &Places,
                    const LayoutId &Current)
      : P(P), Space(Space), Places(Places), Current(Current) {}

  uint64_t adjust(const Expr &E, uint64_t &A, uint64_t &B) override;
  void review(uint64_t Result) override;
  /// A primitive may move an address from word to word, and no more.
  void reviewPrimitive(llvm::StringRef Name, llvm::ArrayRef<Value> Operands,
                       llvm::ArrayRef<Value> Results);

  /// The first since the last call. Values computed after it mean nothing.
  std::optional<Obstacle> takeObstacle() {
    return std::exchange(First, std::nullopt);
  }

private:
  using Form = AddressForm;
  struct Sighting {
    ObjectId Of;
    Form As;
    int64_t Offset;
    /// The bits of the value that a real address could have otherwise.
    uint64_t Invented;
  };

  struct Gap {
    ObjectId From;
    /// As an unsigned number, the gap is at least this.
    uint64_t Room;
  };

  std::optional<Gap> gapIn(uint64_t Bits) const;
  std::optional<uint64_t> gapBetween(uint64_t From, uint64_t To) const;
  std::optional<Sighting> sight(uint64_t Bits) const;
  bool isLike(uint64_t Bits, ObjectId O, Form As) const;
  bool mayCoincide(const Sighting &X, const Sighting &Y);
  uint64_t refuse(ObjectId Culprit, bool NeedsLayouts = false);
  uint64_t residue(const Sighting &X, uint64_t Modulus);

  // Each returns what to add to the result. \p A is the operand that is \p X.
  uint64_t sum(const Sighting &X, uint64_t Other, bool OtherIsSubtracted,
               uint64_t Result);
  uint64_t subtractFrom(uint64_t Other, const Sighting &X, uint64_t A);
  uint64_t bitwise(ExprKind Kind, const Sighting &X, uint64_t &A,
                   uint64_t Other);
  uint64_t keep(const Sighting &X, uint64_t &A, uint64_t Mask);
  uint64_t makeReal(const Sighting &X, uint64_t &A, uint64_t Bits);
  uint64_t shiftLeft(const Sighting &X, uint64_t &A, uint64_t Count);
  uint64_t shiftRight(const Sighting &X, uint64_t &A, uint64_t Count);
  uint64_t remainder(const Sighting &X, uint64_t &A, uint64_t Divisor);
  uint64_t equality(const Sighting &X, uint64_t A, uint64_t Other);
  uint64_t order(const Sighting &X, uint64_t &A, uint64_t &Other);

  const Program &P;
  AddressSpace &Space;
  Layouts &Places;
  const LayoutId &Current;
  /// How far outside its object an address is still recognised. The less, the
  /// fewer numbers are taken for one, so it grows only as the program strays.
  int64_t Margin = 256;
  /// The object that the current operator is about, if any.
  ObjectId Subject;
  std::optional<Obstacle> First;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_ADDRESSARITHMETIC_H
