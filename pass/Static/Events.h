//===- Events.h - What an instruction means to the rules --------*- C++ -*-===//
//
// An access is racy if it may be shared, and is volatile, atomic, made by
// inline assembly or given to `markRacy`. An atomic access counts whatever
// its ordering, since acquire and release alone do not give sequential
// consistency; the fences that the ordering implies are taken as given.
//
// A call stands for the plain accesses of its callee, if those are all that it
// makes. That is a fact about the source, so it holds for every module's copy
// of an inline function. Any other call is an `UnknownCall`.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_EVENTS_H
#define SISD_PASS_STATIC_EVENTS_H

#include "FlowGraph.h"
#include "Marks.h"
#include "Privacy.h"

namespace sisd {

/// Whether \p F is defined here, and is not a hook or part of <sisd.h>.
bool mayGetFences(const llvm::Function &F);

/// Whether \p Call is assembly that is known to make several accesses, which no
/// fence around it can order.
bool hidesAnOrder(const llvm::CallBase &Call);

class EventFinder {
public:
  explicit EventFinder(const Options &Opts) : Opts(Opts) {}

  /// A quick test, which is false for nearly all that is not racy.
  bool mayBeRacy(const llvm::Instruction &I) const;
  Event of(const llvm::Instruction &I, const Privacy &Memory);
  llvm::SmallVector<llvm::Instruction *> racyIn(llvm::Function &F);

private:
  struct Summary {
    /// What a call of the function stands for.
    Event Does = UnknownCall;
    /// It makes no plain access, and so orders all its own.
    bool IsAllRacy = false;
  };

  Event ofAccess(const llvm::Instruction &I, const Privacy &Memory) const;
  Event ofCall(const llvm::CallBase &Call, const Privacy &Memory);
  Event ofCopy(const llvm::CallBase &Call, bool Fills,
               const Privacy &Memory) const;
  Event ofAsm(const llvm::CallBase &Call, const Privacy &Memory) const;
  Summary summaryOfCallee(const llvm::CallBase &Call);
  bool isDeclaredRacy(const llvm::Instruction &I) const;
  llvm::AtomicOrdering given(const llvm::Instruction &I,
                             llvm::AtomicOrdering Written) const;

  const Options &Opts;
  llvm::DenseMap<const llvm::Function *, Summary> Summaries;
  unsigned Depth = 0;
};

} // namespace sisd

#endif // SISD_PASS_STATIC_EVENTS_H
