//===- BadLines.h - The `bad` lines of a program ----------------*- C++ -*-===//
//
// A `bad` line looks at where processes are and at their registers, which the
// interpreter would otherwise run past and forget. So a process pauses at each
// statement where a line could hold, and a line is tried only on such pauses.
// For `bad P0@end && P0.$r == 1` that is the end of P0 alone; without the
// `P0@end` it is every statement.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_BADLINES_H
#define SISD_LIB_CHECKER_BADLINES_H

#include "sisd/IR/Program.h"
#include "sisd/IR/Value.h"

#include "llvm/ADT/STLFunctionalExtras.h"

#include <map>

namespace sisd {

class BadLines {
public:
  using Registers = llvm::SmallVector<RegisterId, 4>;

  /// Unless \p Count, it is as if \p P had none.
  BadLines(const Program &P, bool Count);

  bool watches(FunctionId F) const { return Pauses.contains(F); }

  /// If a process pauses at \p Ref, the registers that are looked at there.
  const Registers *pauseAt(StatementRef Ref) const;

  struct Match {
    const BadLine *Line = nullptr;
    /// If not `None`, the line has no value.
    Fault Trouble = Fault::None;
  };

  /// The first line that holds, given where each process has paused, if it has.
  Match find(llvm::function_ref<std::optional<unsigned>(unsigned)> PausedAt,
             llvm::function_ref<Value(unsigned, RegisterId)> Register) const;

private:
  struct Line {
    /// `At` terms without which the line is false.
    llvm::SmallVector<const Expr *, 4> Guards;
    /// The processes whose registers it reads.
    llvm::SmallVector<unsigned, 4> Readers;
  };

  void collectGuards(ExprId Id, Line &L) const;
  void addPauses(ExprId Id, Line &L);
  Registers &pause(unsigned Process, unsigned Statement);

  const Program &P;
  std::vector<Line> Lines;
  std::map<FunctionId, std::map<unsigned, Registers>> Pauses;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_BADLINES_H
