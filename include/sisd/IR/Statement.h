//===- Statement.h - Statements of the formal program -----------*- C++ -*-===//
//
// Every statement has the same shape: result registers, operand expressions and
// a few small fields. The comment on each opcode gives what it uses, as
// `results <- operands`.
//
// Memory is little-endian. An access has 1 to 8 bytes; one that is not aligned
// to its size, or whose size is no power of two, moves each byte on its own, in
// any order.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_IR_STATEMENT_H
#define SISD_IR_STATEMENT_H

#include "sisd/IR/Expr.h"
#include "sisd/IR/Fence.h"

#include "llvm/ADT/SmallVector.h"

#include <optional>

namespace sisd {

using ShapeId = Id<struct ShapeTag>;

enum class Opcode : uint8_t {
  /// `r... <- value...`, all at once.
  Assign,
  /// `r... <- word...`: the primitive named by `Text`; see Primitive.h.
  Compute,
  /// `r <- low, high`: any signed number from low to high.
  Choose,

  /// `r <- address`: `Size` bytes, zero-extended. With `Sync`, a `syncrd`.
  /// `At` is its site, if any.
  Read,
  /// `<- address, value`. With `Sync`, a `syncwr`. `At` is its site, if any.
  Write,
  /// `<- address, expected, desired`: the paper's `cas`, which waits until the
  /// LLC holds the expected value.
  Cas,
  /// `r <- address, condition, value`: a read-modify-write on the LLC. `r` gets
  /// the old value; then, if the condition holds, the value is stored. Both may
  /// use `r`. A compare-exchange that fails is one whose condition is 0.
  Update,
  /// `<- to, from, length, starts`, which may overlap. It moves pieces, in any
  /// order. Byte `i` starts one if bit `i % 64` of `starts` is set, and each is
  /// cut further into aligned accesses; without `starts`, each byte is a piece.
  /// `At` is its site, if any; with `Sync`, each of its writes is a `syncwr`.
  Copy,
  /// `<- to, byte, length, starts`. The rest is as for `Copy`.
  Fill,
  /// The written fence `Kind`, which is not `SyncWr` or `SyncRd`.
  Fence,
  /// Nothing, unless a fence set has fences for the site `At`.
  Position,

  /// `<- condition`: go to `Target` unless the condition is 0.
  Branch,
  /// `r... <- function, argument...`. Missing arguments and results are
  /// undefined, and spare ones are dropped. `Target`, if any, catches `Unwind`.
  Call,
  /// `<- value...`. Running off the end of a function returns nothing. When its
  /// first function returns, a thread passes an `ssfence` and ends.
  Return,
  /// Leave functions up to the nearest `Call` that has a `Target`. Having none
  /// is a bad state.
  Unwind,
  /// `<- value`: leave every function, and end the thread with that result.
  Exit,
  /// `r <- function, argument...`: an `ssfence`, then a new thread with an
  /// empty L1. `r` gets its number.
  Spawn,
  /// `r <- thread`: wait for its end and get its result, then an `llfence`.
  /// Joining a thread twice, oneself, or no thread is a bad state.
  Join,

  /// `r <- size, alignment`: uninitialised memory that lasts until its function
  /// is left. The alignment is optional. `Text` and `Shape` name it in
  /// messages.
  AllocateStack,
  /// `r <- size, alignment`: the same, until it is freed.
  AllocateHeap,
  /// `<- address`: end a heap object. Anything else, null too, is a bad state.
  Free,
  /// `<- mark`: end the stack objects allocated since `StackMark` gave it.
  Release,

  /// `<- condition`: a bad state if it is 0. `Text` is the whole message.
  /// With `Aborts` it stands for an `abort` or a trap, and states no property.
  Assert,
  /// `<- status`: the low 8 bits are the exit status of the program, which is
  /// about to end. `Properties` says when one that is not 0 is a bad state.
  Status,
  /// `<- condition`: if it is 0, the thread stops here for ever.
  Assume,
  /// Reaching it makes the verdict `unknown`. `Text` is the whole message.
  Unsupported,
};

struct Statement {
  Opcode Op = Opcode::Assign;
  llvm::SmallVector<RegisterId, 1> Results{};
  llvm::SmallVector<ExprId, 3> Operands{};
  uint8_t Size = 8;
  bool Sync = false;
  bool Aborts = false;
  FenceKind Kind = FenceKind::Full;
  /// The number of a statement of this function, or their count for its end.
  std::optional<unsigned> Target{};
  SiteId At{};
  ShapeId Shape{};
  std::string Text{};
  /// If none, as inside a library, the nearest calling statement's is used.
  LocationId Where{};

  bool isAssertion() const { return Op == Opcode::Assert && !Aborts; }
};

struct StatementRef {
  FunctionId Function;
  unsigned Index = 0;

  auto operator<=>(const StatementRef &) const = default;
};

} // namespace sisd

#endif // SISD_IR_STATEMENT_H
