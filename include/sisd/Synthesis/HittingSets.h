//===- HittingSets.h - Cheapest sets that meet all others -------*- C++ -*-===//
//
// Given elements with weights and some requirements, each a set of elements, a
// hitting set has an element of each requirement. For {a, b}, {b, c} and {d} at
// weight 1 each, the cheapest is {b, d}.
//
// Synthesis asks again after each requirement that it adds, thousands of times
// on small instances; docs/performance.md compares this solver with general
// ones.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_SYNTHESIS_HITTINGSETS_H
#define SISD_SYNTHESIS_HITTINGSETS_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"

#include <optional>
#include <vector>

namespace sisd {

class HittingSets {
public:
  /// Sorted.
  using Set = std::vector<unsigned>;
  using Weights = llvm::ArrayRef<uint64_t>;
  /// Is asked now and then whether to go on.
  using Patience = llvm::function_ref<bool()>;

  /// \p Requirement is sorted and not empty.
  void require(Set Requirement);
  bool isHitBy(const Set &Candidate) const;

  /// A hitting set of the least weight, which is known to be \p AtLeast or
  /// more. None if patience ran out. Every weight is positive.
  std::optional<Set> cheapest(Weights Weight, uint64_t AtLeast,
                              Patience GoesOn) const;

  /// Visits each hitting set of weight \p Least, than which none is lighter.
  /// \p Visit may add requirements, which then count for the rest, and returns
  /// whether to go on. Returns whether all were visited.
  bool forEachCheapest(Weights Weight, uint64_t Least, Patience GoesOn,
                       llvm::function_ref<bool(const Set &)> Visit) const;

  /// The same for each hitting set of which no element can be left out, but an
  /// added requirement only rules sets out.
  bool forEachMinimal(Weights Weight, Patience GoesOn,
                      llvm::function_ref<bool(const Set &)> Visit) const;

private:
  std::vector<Set> Requirements;
};

} // namespace sisd

#endif // SISD_SYNTHESIS_HITTINGSETS_H
