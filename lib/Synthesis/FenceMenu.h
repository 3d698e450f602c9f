//===- FenceMenu.h - The fences on offer, and their prices ------*- C++ -*-===//

#ifndef SISD_LIB_SYNTHESIS_FENCEMENU_H
#define SISD_LIB_SYNTHESIS_FENCEMENU_H

#include "sisd/Synthesis/HittingSets.h"
#include "sisd/Synthesis/Synthesis.h"

namespace sisd {

/// Numbers the allowed fences, so that they can be elements of hitting sets.
struct FenceMenu {
  using Set = HittingSets::Set;

  FenceMenu(const Program &P, const SynthesisOptions &Goal);

  FenceSet fencesOf(const Set &Chosen) const;
  Set numbersOf(const FenceSet &Fences) const;
  uint64_t costOf(const Set &Chosen) const;
  uint64_t rankOf(const Set &Chosen) const;

  FenceSet Allowed;
  FenceSet CheapestFirst;
  std::vector<uint64_t> Costs;
  /// The costs, with ties broken against fences in loops, and then against many
  /// fences.
  std::vector<uint64_t> Ranks;
};

} // namespace sisd

#endif // SISD_LIB_SYNTHESIS_FENCEMENU_H
