//===- Outline.h - A function, the same in every build ----------*- C++ -*-===//
//
// An outline is the graph of a function's instructions without its scaffolding
// and its jumps, numbered in the order of a walk from the entry:
//
//   while (!flag) {}        0  the entry            -> 1
//   return data;            1  load @flag           -> 2
//                           2  icmp ne 1, 0         -> 3
//                           3  br 2                 -> 4, 1
//                           4  load @data           -> 5
//                           5  ret 4
//
// A position for a fence is then a set of edges: the end of that loop is way 0
// out of step 3. Builds that give the same outline run the same steps in the
// same order, however their blocks differ.
//
// A destructor that several ways out of a scope share is a step for each, so
// the outline needs no record of which way is being taken.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_OUTLINE_H
#define SISD_PASS_PLAN_OUTLINE_H

#include "Scaffolding.h"

#include "sisd/Plan/Plan.h"
#include "LLVM/Extractor.h"

namespace sisd {

class Outline {
public:
  struct Way {
    /// Step 0 for a loop that does nothing for ever.
    unsigned To = 0;
    /// The blocks that it enters.
    llvm::SmallVector<llvm::BasicBlock *, 2> Blocks{};
  };

  struct Step {
    /// Null for the entry.
    llvm::Instruction *Does = nullptr;
    llvm::SmallVector<Way, 1> Ways{};
    bool Throws = false;
  };

  /// Whether clang writes `invoke` for a call that cannot throw depends on what
  /// else its module holds. So this says which exceptions are followed.
  using ThrowTest =
      llvm::function_ref<bool(unsigned Number, const llvm::CallBase &)>;

  Outline(llvm::Function &F, ThrowTest Throws);

  llvm::Function &function() const { return F; }
  const Scaffolding &scaffolding() const { return Ignored; }
  llvm::ArrayRef<Step> steps() const { return Steps; }
  /// The first step that is \p I, or 0 if none is.
  unsigned numberOf(const llvm::Instruction *I) const;
  /// Null if there is no such step.
  llvm::Instruction *instruction(unsigned Number) const {
    return Number < Steps.size() ? Steps[Number].Does : nullptr;
  }
  bool has(PlanEdge Edge) const {
    return Edge.From < Steps.size() && Edge.Way < Steps[Edge.From].Ways.size();
  }

  /// The edges that pass the position \p At.
  std::set<PlanEdge> edgesThrough(const SiteOrigin &At) const;
  /// Positions that \p Edge passes, in that order. There is at least one.
  std::vector<SiteOrigin> positionsOn(PlanEdge Edge) const;

private:
  /// The values of the selectors that will yet be read.
  using Selection = std::map<const llvm::Value *, llvm::ConstantInt *>;
  using Place = std::pair<llvm::Instruction *, Selection>;

  bool build(ThrowTest Throws, size_t MaxSteps);
  Place advance(PlanEdge Edge, Selection Known);
  llvm::BasicBlock *targetOf(llvm::Instruction &Last,
                             const Selection &Known) const;

  llvm::Function &F;
  Scaffolding Ignored;
  std::vector<Step> Steps;
  llvm::DenseMap<const llvm::Instruction *, llvm::SmallVector<unsigned, 1>>
      Numbers;
  llvm::DenseMap<const llvm::BasicBlock *, llvm::SmallVector<PlanEdge, 2>>
      Entering;
};

} // namespace sisd

#endif // SISD_PASS_PLAN_OUTLINE_H
