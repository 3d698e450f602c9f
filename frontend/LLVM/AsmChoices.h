//===- AsmChoices.h - What the compiler may do with assembly ----*- C++ -*-===//
//
// The parser gives each operand a register of its own. The compiler need not:
//
//   "movl $1, %0; addl %1, %0" : "=r"(sum) : "r"(x)
//
// has no early clobber, so `%0` and `%1` may be one register, and the sum 2.
// This finds the statements whose meaning depends on such a choice. Where that
// in turn depends on values, the emitter tests them as the statement runs.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_ASMCHOICES_H
#define SISD_FRONTEND_LLVM_ASMCHOICES_H

#include "LLVM/AsmParser.h"

#include "llvm/ADT/StringRef.h"

namespace sisd {

struct AsmChoices {
  /// If not empty, why the statement has no one meaning.
  llvm::StringRef Obstacle{};
  /// Pairs of inputs that may share a register if they are equal. The first is
  /// written while the second is still needed.
  llvm::SmallVector<std::pair<unsigned, unsigned>, 2> MustDiffer{};
  /// By register: the most bytes of it that anything reads.
  std::map<unsigned, unsigned> BytesRead{};
};

AsmChoices findChoices(const AsmBlock &Block);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_ASMCHOICES_H
