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

namespace sisd {

/// The liveness of one function's registers.
class Liveness {
public:
  Liveness(const Program &P, const BadLines &Bad, FunctionId F);

  /// The registers that are live just before a statement. With \p InCall, those
  /// that are live while the call there runs.
  llvm::ArrayRef<RegisterId> at(unsigned Statement, bool InCall);

  /// Whether result \p Result of the `Assign` at \p Statement must be computed.
  bool isNeeded(unsigned Statement, unsigned Result) const {
    return Needed[FirstResult[Statement] + Result];
  }

private:
  /// What is live before \p Statement, or with \p InCall during it.
  llvm::BitVector scanBackTo(unsigned Statement, bool InCall);
  void leave(unsigned Index, llvm::BitVector &Live);
  void enter(unsigned Index, llvm::BitVector &Live) const;
  void use(ExprId Id, llvm::BitVector &Live) const;
  bool mayTrap(ExprId Id) const;

  const Program &P;
  const BadLines &Bad;
  FunctionId F;
  const std::vector<Statement> &Body;

  /// Sets are kept only for statements that are jumped to, and for the end.
  std::map<unsigned, llvm::BitVector> LiveAtTarget;
  std::vector<unsigned> FirstResult;
  llvm::BitVector Needed;
  llvm::DenseMap<unsigned, std::vector<RegisterId>> Answers;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_LIVENESS_H
