//===- CellMemory.cpp - What all memory models share ----------------------===//

#include "CellMemory.h"

using namespace sisd;

FactSets::Fact CellMemory::dirtied(Access A, ValueId V) {
  assert(partOf(Values[V], 0, A.Size) == Values[V]);
  if (A.Offset != 0)
    V = Values.intern(placedAt(Values[V], A.Offset));
  return FactSets::fact(A.In, V, A.mask(), A.IsPiece);
}

ValueId CellMemory::overlay(Fact Top, ValueId Below) {
  if (Top.Bytes == 0 || isWhole(Top))
    return Top.Bytes == 0 ? Below : Top.value();
  return Values.intern(blend(Values[Below], Values[Top.value()], Top.Bytes));
}

ValueId CellMemory::extract(Access A, ValueId Whole) {
  return isWhole(A) ? Whole
                    : Values.intern(partOf(Values[Whole], A.Offset, A.Size));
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
