//===- Expressions.h - LLVM values as lists of expressions ------*- C++ -*-===//
//
// An LLVM value is one expression for each scalar in it, or for each word of a
// wide one, zero-extended:
//
//   { i8, i128, <2 x float> }   is five words, of 8, 64, 64, 32 and 32 bits.
//
// The builders drop what is plainly redundant, such as `u32(s32($a))`'s inner
// cast, and never an operation that can fail.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_EXPRESSIONS_H
#define SISD_FRONTEND_LLVM_EXPRESSIONS_H

#include "sisd/IR/Program.h"

#include "llvm/ADT/ArrayRef.h"

namespace llvm {
class DataLayout;
class Type;
} // namespace llvm

namespace sisd {

using Words = llvm::SmallVector<ExprId, 2>;

/// Where one word of a value lies in memory, in bits.
struct Part {
  uint64_t Offset = 0;
  unsigned Bits = 0;

  unsigned bytes() const { return (Bits + 7) / 8; }
  bool operator==(const Part &) const = default;
};
using Parts = llvm::SmallVector<Part, 2>;

/// Whether values of \p Type can be held in registers. The others have no
/// parts.
bool isModelled(llvm::Type *Type);
Parts partsOf(llvm::Type *Type, const llvm::DataLayout &Layout);
Parts partsOfInteger(uint64_t Bits);
/// The same, but each starts on a byte: a vector of bits is one integer.
Parts accessesOf(llvm::Type *Type, const llvm::DataLayout &Layout);

class Expressions {
public:
  using enum ExprKind;

  explicit Expressions(Program &Formal) : Formal(Formal) {}

  ExprId number(uint64_t Bits) { return Formal.constant(Bits); }
  ExprId undefined() { return Formal.leaf(ExprKind::Undefined); }
  ExprId use(RegisterId R) { return Formal.use(R); }

  /// These take any width up to 64.
  ExprId low(unsigned Bits, ExprId A);
  ExprId signExtend(unsigned Bits, ExprId A);
  ExprId exact(unsigned Bits, ExprId A);

  ExprId negation(ExprId A);
  ExprId apply(ExprKind Kind, ExprId A, ExprId B);
  ExprId apply(ExprKind Kind, ExprId A, uint64_t B) {
    return apply(Kind, A, number(B));
  }
  ExprId select(ExprId Condition, ExprId A, ExprId B);
  ExprId equal(llvm::ArrayRef<ExprId> A, llvm::ArrayRef<ExprId> B);

  /// The same bits, cut into other parts. Those that \p From lacks are zero.
  Words reshape(llvm::ArrayRef<ExprId> Value, llvm::ArrayRef<Part> From,
                llvm::ArrayRef<Part> To);

  std::optional<uint64_t> valueOf(ExprId A) const;
  std::optional<RegisterId> registerOf(ExprId A) const;
  /// Whether it is a leaf or a fixed address, and so costs nothing to repeat.
  bool isTrivial(ExprId A) const;
  unsigned sizeOf(ExprId A) const;
  bool mentions(ExprId A, llvm::function_ref<bool(RegisterId)> Wanted) const;

protected:
  Program &Formal;

private:
  /// How many low bits of it can be other than zero.
  unsigned widthOf(ExprId A) const;
  ExprId foldRight(ExprKind Kind, ExprId A, uint64_t B);
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_EXPRESSIONS_H
