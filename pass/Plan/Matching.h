//===- Matching.h - Which of a module's functions a plan has ----*- C++ -*-===//
//
// A function matches if its name and its fingerprint are in the plan. If only
// its name is, it has changed, unless it is a namesake: a `static` function of
// some other file, or another program's `main`. Whatever might be either counts
// as changed. So does one that has the qualified name of a function with fences
// or pins, and a signature that no plan has. Where that is another function,
// such as another instance of a template, there is a warning.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_MATCHING_H
#define SISD_PASS_PLAN_MATCHING_H

#include "Fingerprint.h"

#include "llvm/ADT/MapVector.h"

namespace sisd {

/// Marks a function that has the fences of a plan, and so no longer matches.
constexpr llvm::StringLiteral PlannedAttribute = "sisd-planned";

struct Match {
  const PlanFunction *Planned = nullptr;
  Outline Code;
  Fingerprint Print;
};

/// What a module has that plans do not, but come close to.
struct NearMisses {
  std::vector<std::string> Warnings;
  /// Instances of templates that no harness ran, with the kinds of fence that
  /// other instances have.
  llvm::MapVector<llvm::Function *, std::set<FenceKind>> Instances;
};

/// A function may match more than once. The error names those that have
/// changed, and the plan by its \p Path. \p All are the build's plans.
llvm::Expected<std::vector<Match>> matchPlan(llvm::Module &M, const Plan &P,
                                             llvm::StringRef Path,
                                             llvm::ArrayRef<Plan> All,
                                             NearMisses &Misses);

} // namespace sisd

#endif // SISD_PASS_PLAN_MATCHING_H
