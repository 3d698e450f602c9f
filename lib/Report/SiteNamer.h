//===- SiteNamer.h - The access that a fence lies next to -------*- C++ -*-===//
//
// Without line numbers, a variable is all that tells a user where a fence went.
// A racy access has the name that the proof saw; any other has one only if its
// address is plainly a global's. The call of an accessor stands for its access.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_REPORT_SITENAMER_H
#define SISD_LIB_REPORT_SITENAMER_H

#include "sisd/Report/Report.h"

#include <map>

namespace sisd {

class SiteNamer {
public:
  SiteNamer(const Program &P, const Proof &Proved);

  PlacedFence place(Fence F) const;

private:
  std::optional<StatementRef> accessOf(StatementRef Ref,
                                       unsigned Depth = 0) const;
  std::string variableOf(StatementRef Outer, StatementRef Access) const;
  std::string globalIn(ExprId Address, uint64_t Size) const;

  const Program &P;
  std::map<StatementRef, std::vector<std::string>> Raced;
  /// A statement that names the site, or that calls the accessor which does.
  std::map<SiteId, StatementRef> Homes;
};

} // namespace sisd

#endif // SISD_LIB_REPORT_SITENAMER_H
