//===- Placing.h - A plan's fences, in this module --------------*- C++ -*-===//
//
// Turns the steps and edges of matched functions back into instructions and
// blocks, in the form that a proof of this module would have had.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_PLACING_H
#define SISD_PASS_PLAN_PLACING_H

#include "Matching.h"

#include "sisd/Options/Options.h"
#include "sisd/Report/Report.h"

namespace sisd {

class Placing {
public:
  /// Fails if the plan has a step that a function lacks.
  llvm::Error add(llvm::ArrayRef<Match> Matches, const Plan &P,
                  llvm::StringRef Path);

  /// For \p F, another instance of a template whose proved ones have \p Kinds.
  /// Those may serve accesses in other functions, which the static strategy
  /// leaves alone. So \p F gets them wherever they might be needed.
  void addEverywhere(llvm::Function &F, const std::set<FenceKind> &Kinds,
                     const Options &Opts);

  /// Even where orderings are ignored, a proof relies on the C++ library's own.
  void keepLibraryOrderings(llvm::Module &M);

  /// It has the sites and the racy accesses, but no program to run.
  Extraction Extracted;
  Outcome Found{.Result = Status::Fenced, .Solutions = {FenceSet()}};
  std::vector<PlacedFence> Placed;
  /// What `addEverywhere` has placed.
  ConservativeFences Unproved;

private:
  bool add(const Match &In, const Plan &P);
  std::optional<SiteOrigin::Access> follow(const Outline &Code,
                                           const PlanPath &Path) const;
  void addSite(FenceKind Kind, const SiteOrigin &At, const Location &Where);

  llvm::DenseMap<const llvm::Function *, const Outline *> Outlines;
  /// Several plans, or two matches of one function, may ask for the same.
  std::set<std::pair<FenceKind, std::vector<const llvm::Value *>>> Taken;
};

} // namespace sisd

#endif // SISD_PASS_PLAN_PLACING_H
