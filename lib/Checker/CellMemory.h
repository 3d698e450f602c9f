//===- CellMemory.h - What all memory models share --------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_CELLMEMORY_H
#define SISD_LIB_CHECKER_CELLMEMORY_H

#include "CellMaps.h"
#include "MemoryModel.h"

namespace sisd {

/// A model's memory proper, and writes to some of a cell's bytes.
class CellMemory : public MemoryModel {
public:
  ValueId peek(const State &S, CellId C) const final {
    return Llc.get(S.Memory, C);
  }
  void poke(State &S, CellId C, ValueId V) final {
    S.Memory = Llc.set(S.Memory, C, V);
  }

protected:
  using Fact = FactSets::Fact;

  CellMemory(Vocabulary &Names, Journal &Log)
      : Values(Names.Values), Space(Names.Space), Log(Log), Llc(Space) {}

  bool isWhole(Fact F) const { return F.Bytes == Space[F.cell()].mask(); }
  bool isWhole(Access A) const { return A.Size == Space[A.In].Size; }
  /// A write of \p V, with its bytes in their places.
  Fact dirtied(Access A, ValueId V);
  ValueId overlay(Fact Top, ValueId Below);
  ValueId extract(Access A, ValueId Whole);
  void logWriteBack(State &S, unsigned T, Fact F) {
    Log.record(S, {.What = Event::Kind::WriteBack,
                   .Thread = T,
                   .Of = F.cell(),
                   .Bytes = static_cast<ByteMask>(F.Bytes)});
  }
  /// Gives \p O's cells the values that they started with.
  void reset(State &S, ObjectId O);
  /// It depends on \p F's value, and not on the id that this has.
  uint32_t hashOf(Fact F) const;

  ValuePool &Values;
  const AddressSpace &Space;
  Journal &Log;
  CellValues Llc;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_CELLMEMORY_H
