//===- FunctionFlow.h - A function as steps and positions -------*- C++ -*-===//
//
// A block with two events becomes
//
//   position -> event -> position -> event -> position -> its successors
//
// and an edge from a branch to a join has a position of its own.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_FUNCTIONFLOW_H
#define SISD_PASS_STATIC_FUNCTIONFLOW_H

#include "Events.h"

namespace sisd {

struct FunctionFlow {
  struct Origin {
    /// The event; or for a position, what it lies next to in the source.
    llvm::Instruction *Subject = nullptr;
    /// For a position: `Before`, `After` or `OnBranch`.
    Site::Placement Place = Site::Placement::Write;
    /// For a position on an edge, where the edge leads.
    llvm::BasicBlock *To = nullptr;
  };

  std::vector<FlowStep> Steps;
  /// By step.
  std::vector<Origin> Origins;
};

/// \p Allows says whether a fence may go next to an instruction.
FunctionFlow flowOf(llvm::Function &F, EventFinder &Events,
                    llvm::function_ref<bool(llvm::Instruction &)> Allows);

} // namespace sisd

#endif // SISD_PASS_STATIC_FUNCTIONFLOW_H
