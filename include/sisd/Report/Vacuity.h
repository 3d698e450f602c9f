//===- Vacuity.h - Proofs that never met an assertion -----------*- C++ -*-===//
//
// A program whose every run hangs before its assertions is safe, and says
// nothing. In C an assertion is a branch around an `assert 0`, and so its test
// is that branch. `if (a) assert(b);` cannot be told from `assert(!a || b);`,
// and counts as tested once `a` is.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_REPORT_VACUITY_H
#define SISD_REPORT_VACUITY_H

#include "sisd/Checker/Proof.h"
#include "sisd/IR/Program.h"

namespace sisd {

/// Whether \p P has a `bad` line, or a run got to the test of an assertion.
bool testsAProperty(const Program &P, const Proof &Proved);

} // namespace sisd

#endif // SISD_REPORT_VACUITY_H
