//===- Coverage.h - What plans cover of a module ----------------*- C++ -*-===//
//
// Plans cover a function that their harnesses ran, shared accesses and all, and
// the helpers that it calls. The static strategy is left with the rest.
//
// A helper was proved only as part of its callers. So one that other code uses
// too, such as `std::atomic<int>::load`, is split in two:
//
//   define linkonce_odr i32 @load()    define internal i32 @load.planned()
//                                      define linkonce_odr i32 @load()
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_COVERAGE_H
#define SISD_PASS_PLAN_COVERAGE_H

#include "Matching.h"

#include "Static/Accessors.h"

namespace sisd {

/// Returns the covered functions. It comes before any fence is inserted, and
/// leaves \p Matches valid.
FunctionSet separateCovered(llvm::ArrayRef<Match> Matches, const Options &Opts);

} // namespace sisd

#endif // SISD_PASS_PLAN_COVERAGE_H
