//===- StaleCopies.h - What an L1 may hold of one cell ----------*- C++ -*-===//
//
// The stale set of one thread and one cell, taken out to be changed. A member
// is a block with a value, and also stands for every block within it. So the
// halves of a cell go stale apart, while a read of both gets one snapshot:
//
//   the LLC has 1:1, and had 0:0     {0:0}
//   a read of the left half gives 1  {-:0}   the right half may still be 0,
//                                            but no wide read gives 1:0
//
// The LLC's own bytes are never a member, nor is what a larger member implies.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_STALECOPIES_H
#define SISD_LIB_CHECKER_STALECOPIES_H

#include "CellMaps.h"

namespace sisd {

class StaleCopies {
public:
  using Fact = FactSets::Fact;

  StaleCopies(ValuePool &Values, CellId C, FactSets::Facts Members)
      : Values(Values), C(C), Members(Members) {}

  /// A member without bytes. It says that a piece in fixed order has replaced
  /// what the thread may still read.
  static Fact traceOfPiece(CellId C) {
    return FactSets::fact(C, ValueId(0), 0);
  }

  /// What a read of \p Block may find, but for the LLC's value. There is one
  /// for each value of the bytes in \p Clean. Their order depends on no id.
  llvm::SmallVector<Value, 8> valuesOf(ByteMask Block, ByteMask Clean) const;
  /// The copy of \p Block that a quiet cache has settled on, if any.
  std::optional<Value> heldValueOf(ByteMask Block) const;

  void add(Fact Member) { Members.push_back(Member); }
  /// A read of \p Block has found the \p Clean bytes of \p Copy.
  void keepAgreeing(ByteMask Block, ByteMask Clean, Value Copy);
  /// The L1 drops \p Block, and keeps the rest of a larger copy.
  void evict(ByteMask Block);
  /// The thread has written all of \p Block.
  void dropWithin(ByteMask Block);
  /// The thread's own write has reached the LLC, and stays in every copy.
  void overlay(Fact Written);
  /// A quiet cache keeps this copy from now on.
  void hold(ByteMask Block, Value Copy);

  /// The members in normal form, given what the LLC has.
  FactSets::Facts normalise(Value Llc);

private:
  Fact member(ByteMask Block, Value Whole, bool IsHeld);
  void split(ByteMask Block, llvm::function_ref<bool(Fact)> Survives);

  ValuePool &Values;
  CellId C;
  llvm::SmallVector<Fact, 8> Members;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_STALECOPIES_H
