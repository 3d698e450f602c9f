//===- Conditions.h - Assertions that only look -----------------*- C++ -*-===//
//
// Finds the code of an `assert` in the IR as clang writes it, and judges
// whether that only reads and always ends. It may call functions and write its
// own temporaries, but it may not loop.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_CONDITIONS_H
#define SISD_PASS_PLAN_CONDITIONS_H

#include "Harness.h"

namespace llvm {
class DominatorTree;
} // namespace llvm

namespace sisd {

/// The code from `Start` up to `Passed`, or up to the call `Failure`.
struct Assertion {
  llvm::Instruction *Failure = nullptr;
  llvm::Instruction *Start = nullptr;
  llvm::BasicBlock *Passed = nullptr;
  llvm::SmallPtrSet<const llvm::Instruction *, 16> Code{};
  /// The fences that it may pass in its loads and in its callees.
  std::set<FenceKind> Fences{};
};

/// The assertion that fails with \p Failure, if it only looks. \p P has the
/// fences of the functions that it calls.
std::optional<Assertion>
removableAssertion(llvm::Instruction &Failure,
                   const llvm::DominatorTree &Dominators, Harness &H,
                   const Plan &P);

} // namespace sisd

#endif // SISD_PASS_PLAN_CONDITIONS_H
