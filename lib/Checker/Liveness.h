//===- Liveness.h - The registers that can still matter ---------*- C++ -*-===//
//
// A thread's state keeps only live registers, so threads that differ in values
// they will never use again are in one state. An assignment to a dead register
// uses nothing, and is not run: a counter that only counts spins costs no
// states.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_LIVENESS_H
#define SISD_LIB_CHECKER_LIVENESS_H

#include "BadLines.h"

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/DenseMap.h"

#include <memory>

namespace sisd {

class Liveness;

/// Analyses each function when it is first asked for.
class ProgramLiveness {
public:
  ProgramLiveness(const Program &P, const BadLines &Bad);
  ~ProgramLiveness();

  Liveness &operator[](FunctionId F) {
    return Analyses[F.index()] ? *Analyses[F.index()] : analyse(F);
  }
  /// False only if \p F certainly ignores its argument \p Index.
  bool usesArgument(FunctionId F, unsigned Index);

  const Program &P;
  const BadLines &Bad;

private:
  Liveness &analyse(FunctionId F);

  std::vector<std::unique_ptr<Liveness>> Analyses;
  /// The functions whose analyses have begun, and wait for their callees'.
  llvm::SmallVector<FunctionId> Open;
};

/// The liveness of one function's registers.
class Liveness {
public:
  Liveness(ProgramLiveness &Whole, FunctionId F);

  /// The registers that are live just before a statement. With \p InCall, those
  /// that are live while the call there runs.
  llvm::ArrayRef<RegisterId> at(unsigned Statement, bool InCall);

  /// Whether an operand must be computed. One is not if it is only assigned to
  /// a dead register, passed to a function that ignores it, or the size of a
  /// local that is never used.
  bool isNeeded(unsigned Statement, unsigned Operand) const {
    return Needed[FirstOperand[Statement] + Operand];
  }

private:
  /// What is live before \p Statement, or with \p InCall during it.
  llvm::BitVector scanBackTo(unsigned Statement, bool InCall);
  void leave(unsigned Index, llvm::BitVector &Live);
  void enter(unsigned Index, llvm::BitVector &Live) const;
  void use(ExprId Id, llvm::BitVector &Live) const;
  bool isConstantAllocation(const Statement &S) const;
  bool mayTrap(ExprId Id) const;

  const Program &P;
  const BadLines &Bad;
  FunctionId F;
  const std::vector<Statement> &Body;

  /// Sets are kept only for statements that are jumped to, and for the end.
  std::map<unsigned, llvm::BitVector> LiveAtTarget;
  std::vector<unsigned> FirstOperand;
  llvm::BitVector Needed;
  llvm::DenseMap<unsigned, std::vector<RegisterId>> Answers;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_LIVENESS_H
