//===- Expr.h - Expressions of the formal program ---------------*- C++ -*-===//
//
// An expression computes one 64-bit word from registers and constants. It never
// touches memory. Narrower integers are held zero-extended and spelled with
// casts; C's `a + b` on unsigned and on signed 32-bit integers is
//
//   u32($a + $b)        u32(exact32(s32($a) + s32($b)))
//
// Each bit of a word may be undefined, which is how uninitialised memory is
// followed. Operators pass undefined bits on; a statement that decides
// something by them is a bad state.
//
// Floating point and integers wider than a word are left to Primitive.h.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_IR_EXPR_H
#define SISD_IR_EXPR_H

#include "sisd/Support/Id.h"

#include <array>

namespace sisd {

using ExprId = Id<struct ExprTag>;
using FunctionId = Id<struct FunctionTag>;
using GlobalId = Id<struct GlobalTag>;
using RegisterId = Id<struct RegisterTag>;

/// No expression is nested deeper, so that all may be walked recursively.
constexpr unsigned MaxExprDepth = 256;

enum class ExprKind : uint8_t {
  // No operands. What there is to say is in `Immediate`.
  Constant,
  Undefined,       ///< Every bit is undefined.
  Register,        ///< A register of the running function.
  GlobalAddress,   ///< For a thread-local, the running thread's copy.
  FunctionAddress, ///< What `Call` and `Spawn` take.
  Self,            ///< The running thread's number. The first process is 0.
  StackMark,       ///< The height of the thread's stack, for `Release`.

  // Only in a `bad` line, about the process numbered `Process`.
  At,              ///< It is about to run the statement numbered `Immediate`.
  ProcessRegister, ///< Its register numbered `Immediate`.

  // One operand. The three casts have their width, 1 to 63, in `Immediate`.
  Not,        ///< 1 if the operand is 0, else 0.
  ZeroExtend, ///< The low bits.
  SignExtend, ///< The low bits, as a signed number.
  Exact,      ///< The operand; `unknown` unless it fits that many signed bits.
  Defined,    ///< 1 if no bit of the operand is undefined, else 0.
  ObjectSize, ///< The size of the object that an address points into.
  Room,       ///< The bytes from an address to its object's end, or else -1.
  /// The function that is called first at the `Target` of a running `Call`, if
  /// each branch is taken; or 0. The operand counts such calls from the
  /// nearest.
  Handler,

  // Two operands. A division by zero is a bad state.
  Add, ///< Add, Sub, Mul and Div are signed, and `unknown` if they overflow.
  Sub,
  Mul,
  Div,
  Rem,
  WrappingAdd,
  WrappingSub,
  WrappingMul,
  UnsignedDiv,
  UnsignedRem,
  BitAnd,
  BitOr,
  BitXor,
  ShiftLeft, ///< The three shifts are `unknown` for a count above 63.
  ShiftRight,
  UnsignedShiftRight,
  Below, ///< The first operand; `unknown` unless unsigned-less than the second.
  Aligned, ///< An address; `unknown` unless a multiple of a power of two.
  Offset, ///< An address plus a number of bytes. It never reaches a new object.
  Equal,
  /// Whether undefined bits, such as padding, could make the two equal. No
  /// padding starts a word, so an undefined lowest bit makes it undefined.
  Same,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  UnsignedLess,
  UnsignedLessEqual,
  And, ///< And and Or give 0 or 1, and skip an operand that they do not need.
  Or,

  // Three operands.
  Select, ///< `a ? b : c`. Only the chosen operand is computed.
};

struct Expr {
  ExprKind Kind = ExprKind::Constant;
  /// Those that the kind does not use are none.
  std::array<ExprId, 3> Operands{};
  uint64_t Immediate = 0;
  unsigned Process = 0;
};

} // namespace sisd

#endif // SISD_IR_EXPR_H
