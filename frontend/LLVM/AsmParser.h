//===- AsmParser.h - Reads x86 inline assembly ------------------*- C++ -*-===//
//
// Turns a template in AT&T syntax and its constraints into instructions over
// numbered registers. An operand in memory is an offset from a register that
// starts with its address:
//
//   "lock xaddl %1, %0" : "+m"(*p), "+q"(d)      r0 = p, r1 = d
//                                                lock xadd.4 r1, 0(r0)
//                                                result r1
//
// It knows the integer moves, arithmetic, exchanges, bit tests, local jumps and
// fences that lock libraries use. On other targets it knows only the empty
// template and the hints for spin loops.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_ASMPARSER_H
#define SISD_FRONTEND_LLVM_ASMPARSER_H

#include "sisd/IR/Program.h"

#include <map>

namespace llvm {
class CallBase;
class Value;
} // namespace llvm

namespace sisd {

enum class AsmOp : uint8_t {
  Mov,
  MovZeroExtend,
  MovSignExtend,
  Xchg,
  Xadd,
  Cmpxchg,
  Cmpxchg16b,
  Add,
  Sub,
  And,
  Or,
  Xor,
  Inc,
  Dec,
  Neg,
  Not,
  Cmp,
  Test,
  Bt,
  Bts,
  Btr,
  Btc,
  Set,
  Jump,
  Fence,
  Trap,
};

struct AsmCondition {
  enum class Kind : uint8_t {
    Always,
    Overflow,
    Carry,
    Zero,
    CarryOrZero,
    Sign,
    Less,
    LessOrEqual,
  };

  Kind Tests = Kind::Always;
  bool Negated = false;
};

struct AsmOperand {
  enum class Kind : uint8_t { Immediate, Register, Memory };

  Kind Is = Kind::Immediate;
  unsigned Register = 0;
  /// The immediate, or the offset from the register.
  int64_t Number = 0;
  /// A register's size in bytes, as it is named here.
  unsigned Size = 0;
};

struct AsmInstruction {
  AsmOp Op = AsmOp::Mov;
  /// The destination is last. At most one is in memory.
  llvm::SmallVector<AsmOperand, 2> Operands{};
  unsigned Size = 0;
  /// Differs from `Size` in a move that extends.
  unsigned SourceSize = 0;
  /// Otherwise the size is that of an operand.
  bool HasSuffix = false;
  bool Locked = false;
  AsmCondition Condition{};
  /// The number of the instruction to jump to, or their count for the end.
  unsigned Target = 0;
  FenceKind Kind = FenceKind::Full;

  bool isBitTest() const { return Op >= AsmOp::Bt && Op <= AsmOp::Btc; }
  bool onlyLooks() const {
    return Op == AsmOp::Bt || Op == AsmOp::Cmp || Op == AsmOp::Test;
  }
};

/// What the constraints let the compiler do with an operand or a named
/// register.
struct AsmBinding {
  bool IsInput = false;
  bool IsOutput = false;
  /// The register holds the address of the operand.
  bool IsAddress = false;
  bool IsEarlyClobber = false;
  bool IsClobbered = false;
  bool MayBeRegister = false;
  bool MayBeMemory = false;
  /// The values for which it may be an immediate.
  std::optional<Interval> Immediates{};
  /// Of the operand, in bytes.
  unsigned Size = 0;

  bool isImmediate() const { return !MayBeRegister && !MayBeMemory; }
};

struct AsmBlock {
  /// The registers that `cmpxchg` and `cmpxchg16b` use without naming them.
  static constexpr unsigned Rax = 0, Rbx = 1, Rcx = 2, Rdx = 3;
  /// From this one on, the compiler chooses what a register stands for.
  static constexpr unsigned FirstOperand = 16;

  struct Input {
    unsigned Register;
    llvm::Value *Value;
  };
  struct Output {
    unsigned Register = 0;
    /// If set, the output is this condition and not a register.
    std::optional<AsmCondition> Flag{};
  };

  const llvm::CallBase *Call = nullptr;
  std::vector<Input> Inputs;
  std::vector<AsmInstruction> Instructions;
  /// It had a `lock addl $0,(%rsp)`, which is not among those.
  bool HasIdleLock = false;
  /// The parts of the call's result.
  std::vector<Output> Outputs;
  std::map<unsigned, AsmBinding> Bindings;
  bool ClobbersMemory = false;
  /// An operand may be a named or a tied register, or else something else.
  bool HasOpenChoice = false;
  /// An instruction that sets the flags is not among `Instructions`.
  bool DropsFlags = false;

  AsmBinding bindingOf(unsigned Register) const;

  /// Null if the register is no input.
  llvm::Value *initialValueOf(unsigned Register) const;
};

/// Returns none if any part of the inline assembly \p Call is not modelled.
std::optional<AsmBlock> parseAsm(const llvm::CallBase &Call);

struct AsmStore {
  llvm::Value *Address = nullptr;
  /// An integer, a pointer or a floating-point number of `Size` bytes, or an
  /// integer constant of any width, which is sign-extended or truncated.
  llvm::Value *Value = nullptr;
  unsigned Size = 0;
};

/// The store that \p Call makes, if it is inline assembly that does no more.
/// Only such assembly has a site for a `syncwr`.
std::optional<AsmStore> plainAsmStore(const llvm::CallBase &Call);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_ASMPARSER_H
