//===- SharedSites.h - Paying once for one place in the source --*- C++ -*-===//
//
// One place in the source is several sites if several harnesses have its
// function, if several files have a copy of it, or if it is in a template. This
// gives the harnesses' programs one table of sites, with one for each place.
//
// Merging cannot make a proof wrong: a fence goes to every site that was
// merged.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_SHAREDSITES_H
#define SISD_PASS_PLAN_SHAREDSITES_H

#include "Harness.h"

#include <deque>

namespace sisd {

struct SharedSites {
  explicit SharedSites(std::deque<Harness> &Harnesses);

  /// \p Fences, at the sites that the harness \p Index has of its own.
  FenceSet within(size_t Index, const FenceSet &Fences) const;

  /// By harness: its program with the shared sites, and which of those each of
  /// its own has become. A site that no plan can name has become none.
  std::vector<Program> Programs;
  std::vector<Table<SiteId, SiteId>> Renamed;
};

} // namespace sisd

#endif // SISD_PASS_PLAN_SHAREDSITES_H
