//===- ControlFlow.h - Blocks that can run, and positions -------*- C++ -*-===//
//
// A fence anywhere in a function acts as it would at one of these positions:
// the entry; just after an event; the start of a join or of a branch's target;
// an edge from a branch to a join. The first two need no plan.
//
// The plan leaves out a position that another stands for, or that leads only to
// a failure. So `assert(r == 1)` and `r = a ? 1 : 2` add none after them.
//
// When it optimises, clang sends the ways out of a scope through one block that
// ends the lifetimes of the scope's variables, and sorts them out again with a
// switch. The source has no such join, and a fence there would make the cost
// depend on the optimisation level, so the plan looks through those blocks.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_CONTROLFLOW_H
#define SISD_FRONTEND_LLVM_CONTROLFLOW_H

#include "LLVM/Library.h"

#include "llvm/ADT/DenseSet.h"

namespace sisd {

using Blocks = llvm::SmallVector<llvm::BasicBlock *, 2>;

/// Each once, and not the one that a known condition rules out.
Blocks successorsOf(llvm::BasicBlock &Block, const Library &Symbols);

/// In reverse post-order, which is close to the order of the source.
Blocks reachableBlocks(llvm::Function &F, const Library &Symbols);

struct PositionPlan {
  llvm::DenseSet<const llvm::BasicBlock *> AtStart;
  llvm::DenseSet<std::pair<const llvm::BasicBlock *, const llvm::BasicBlock *>>
      OnEdge;
  llvm::DenseMap<const llvm::BasicBlock *, unsigned> LoopDepth;
};

PositionPlan
planPositions(llvm::Function &F, const Library &Symbols,
              llvm::function_ref<bool(llvm::Instruction &)> IsEvent);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_CONTROLFLOW_H
