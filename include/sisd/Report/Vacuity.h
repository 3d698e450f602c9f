//===- Vacuity.h - Proofs that say less than they seem to -------*- C++ -*-===//
//
// A program whose every run hangs before its assertions is safe, and says
// nothing. In C an assertion is a branch around an `assert 0`, and so its test
// is that branch. `if (a) assert(b);` cannot be told from `assert(!a || b);`,
// and counts as tested once `a` is.
//
// A proof also says little if its assertions hold whatever the caches do to the
// data, or if `main` ends the threads before they can be seen to hang. Telling
// that takes another search, which gets a fraction of the proof's states.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_REPORT_VACUITY_H
#define SISD_REPORT_VACUITY_H

#include "sisd/Synthesis/Synthesis.h"

namespace sisd {

/// Whether \p P has a `bad` line, or a run got to the test of an assertion.
bool testsAProperty(const Program &P, const Proof &Proved);

/// Warnings about \p Found, a proof of \p P with \p Fences. \p IsAutomatic says
/// that it takes the place of conservative fences.
std::vector<std::string> findEmptyChecks(const Program &P, const Outcome &Found,
                                         const FenceSet &Fences,
                                         const CheckerOptions &Options,
                                         bool IsAutomatic = false);

} // namespace sisd

#endif // SISD_REPORT_VACUITY_H
