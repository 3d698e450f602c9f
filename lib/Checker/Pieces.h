//===- Pieces.h - How a copy falls apart, and how far it has come -*- C++ -*-=//
//
// A copy reads and writes its pieces in any order. Trying every order takes
// time exponential in their number, and can only show something new where the
// copy races. So the pieces on bytes that are known to race go first, in every
// order, and the others follow in a fixed one. If one of those then races too,
// the search is repeated. docs/engine.md has the argument.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_PIECES_H
#define SISD_LIB_CHECKER_PIECES_H

#include "Interner.h"

namespace sisd {

/// Where the pieces of one copy lie. Positions count from its first byte.
struct Cuts {
  /// The value of `Starts` with which each byte is a piece.
  static constexpr uint64_t EachByte = UINT64_MAX;

  uint32_t Length = 0;
  /// As for `Opcode::Copy`.
  uint64_t Starts = EachByte;
  /// The offsets of the two ranges in their objects.
  uint32_t To = 0;
  uint32_t From = 0;

  /// The size of the piece that starts at \p Start.
  unsigned sizeAt(uint32_t Start) const;
  /// The size of the piece that ends at \p End.
  unsigned sizeBefore(uint32_t End) const;
};

struct Piece {
  enum class Stage : uint8_t { Unread, Read, Written };

  uint32_t Start = 0;
  uint8_t Size = 0;
  Stage Reached = Stage::Unread;
  bool ReadRaces = false;
  bool WriteRaces = false;
  /// Between its read and its write.
  Value Data{};
};

/// A statement that takes several actions is run again after each. This says
/// how far a copy has come, and is empty between statements.
struct CopyProgress {
  bool HasBegun = false;
  /// Those that go in any order, by position.
  llvm::SmallVector<Piece, 4> Racy{};
  /// One more than the index of the racy piece whose turn it is, or 0.
  uint32_t Chosen = 0;
  /// How many bytes the fixed order has passed, and the piece that it is at.
  uint32_t BytesDone = 0;
  Piece Current{};
  /// For a misaligned read: what it has got so far.
  Value Gathered{};

  /// Appends the state to \p Out, and the values that it holds to \p Roots.
  void save(llvm::SmallVectorImpl<uint32_t> &Out, ValuePool &Values,
            llvm::SmallVectorImpl<Value> &Roots) const;
  /// Takes up the state at \p Next, and moves that past it.
  void restore(const uint32_t *&Next, const ValuePool &Values);
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_PIECES_H
