//===- Blocks.h - Sets of a cell's bytes ------------------------*- C++ -*-===//
//
// A block is 1, 2, 4 or 8 bytes that are aligned to their size. Every access,
// fetch and write-back is of one block. Two blocks either have no byte in
// common, or one lies within the other.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_BLOCKS_H
#define SISD_LIB_CHECKER_BLOCKS_H

#include "sisd/IR/Value.h"

#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/bit.h"

#include <cassert>

namespace sisd {

/// One bit for each byte of a cell.
using ByteMask = uint8_t;

constexpr ByteMask bytesAt(unsigned Offset, unsigned Size) {
  return ((1U << Size) - 1) << Offset;
}
constexpr bool overlap(ByteMask A, ByteMask B) { return (A & B) != 0; }
constexpr bool liesWithin(ByteMask Inner, ByteMask Outer) {
  return (Inner & ~Outer) == 0;
}

inline bool isBlock(ByteMask Bytes) {
  unsigned Size = llvm::popcount(Bytes);
  unsigned Offset = llvm::countr_zero(Bytes);
  return llvm::has_single_bit(Size) && Offset % Size == 0 &&
         Bytes == bytesAt(Offset, Size);
}

/// The largest blocks that make up what is left of \p Outer without \p Inner.
inline llvm::SmallVector<ByteMask, 3> blocksAround(ByteMask Inner,
                                                   ByteMask Outer) {
  assert(isBlock(Inner) && isBlock(Outer) && liesWithin(Inner, Outer));
  llvm::SmallVector<ByteMask, 3> Rest;
  while (Inner != Outer) {
    unsigned Size = llvm::popcount(Inner);
    Rest.push_back(bytesAt(llvm::countr_zero(Inner) ^ Size, Size));
    Inner |= Rest.back();
  }
  return Rest;
}

constexpr uint64_t bitsOf(ByteMask Bytes) {
  uint64_t Bits = 0;
  for (unsigned I = 0; I != 8; ++I)
    if ((Bytes >> I & 1) != 0)
      Bits |= uint64_t{UINT8_MAX} << (8 * I);
  return Bits;
}

/// \p Below, with the \p Bytes of \p Top.
constexpr Value blend(Value Below, Value Top, ByteMask Bytes) {
  uint64_t Bits = bitsOf(Bytes);
  return {(Below.Bits & ~Bits) | (Top.Bits & Bits),
          (Below.Undefined & ~Bits) | (Top.Undefined & Bits)};
}
constexpr bool agree(Value A, Value B, ByteMask Bytes) {
  return blend(A, B, Bytes) == A;
}

/// \p V, moved up by \p Offset bytes.
constexpr Value placedAt(Value V, unsigned Offset) {
  return {V.Bits << (8 * Offset), V.Undefined << (8 * Offset)};
}
/// The \p Size bytes of \p V at \p Offset.
constexpr Value partOf(Value V, unsigned Offset, unsigned Size) {
  uint64_t Bits = UINT64_MAX >> (64 - (8 * Size));
  return {V.Bits >> (8 * Offset) & Bits, V.Undefined >> (8 * Offset) & Bits};
}

} // namespace sisd

#endif // SISD_LIB_CHECKER_BLOCKS_H
