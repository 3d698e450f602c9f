//===- CellMemory.cpp - What all memory models share ----------------------===//

#include "CellMemory.h"

using namespace sisd;

FactSets::Fact CellMemory::dirtied(Access A, ValueId V) {
  if (A.Offset != 0)
    V = Values.intern({Values[V].Bits << (8 * A.Offset),
                       Values[V].Undefined << (8 * A.Offset)});
  return FactSets::fact(A.In, V, A.mask());
}

ValueId CellMemory::overlay(Fact Top, ValueId Below) {
  if (Top.Bytes == 0 || isWhole(Top))
    return Top.Bytes == 0 ? Below : Top.value();
  uint64_t Kept = 0;
  for (unsigned I = 0; I != 8; ++I)
    if ((Top.Bytes >> I & 1) == 0)
      Kept |= uint64_t{0xff} << (8 * I);
  Value Upper = Values[Top.value()];
  Value Lower = Values[Below];
  return Values.intern({Upper.Bits | (Lower.Bits & Kept),
                        Upper.Undefined | (Lower.Undefined & Kept)});
}

ValueId CellMemory::extract(Access A, ValueId Whole) {
  if (A.Size == Space[A.In].Size)
    return Whole;
  auto Mask = llvm::maskTrailingOnes<uint64_t>(8 * A.Size);
  Value V = Values[Whole];
  return Values.intern(
      {V.Bits >> (8 * A.Offset) & Mask, V.Undefined >> (8 * A.Offset) & Mask});
}

void CellMemory::reset(State &S, ObjectId O) {
  for (CellId C : Space[O].Cells)
    if (peek(S, C) != Space[C].Initial)
      poke(S, C, Space[C].Initial);
}

uint32_t CellMemory::hashOf(Fact F) const {
  Value V = Values[F.value()];
  return sisd::hashOf({F.Cell, F.Bytes, llvm::Lo_32(V.Bits),
                       llvm::Hi_32(V.Bits), llvm::Lo_32(V.Undefined)});
}
