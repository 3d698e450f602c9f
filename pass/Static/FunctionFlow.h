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
  static constexpr unsigned NoEdge = ~0U;

  struct Origin {
    /// The event; or for a position, what it lies next to in the source.
    llvm::Instruction *Subject = nullptr;
    /// For a position: `Before`, `After` or `OnBranch`.
    Site::Placement Place = Site::Placement::Write;
    /// Whether `Subject` is a store or a racy write.
    bool Writes = false;
    /// For a position on an edge, which successor of `Subject` it leads to.
    unsigned Successor = NoEdge;
  };

  FlowGraph Steps;
  /// By step.
  std::vector<Origin> Origins;
};

/// \p Allows says whether a fence may go next to an instruction.
FunctionFlow flowOf(llvm::Function &F, EventFinder &Events,
                    const Privacy &Memory,
                    llvm::function_ref<bool(llvm::Instruction &)> Allows);

} // namespace sisd

#endif // SISD_PASS_STATIC_FUNCTIONFLOW_H
