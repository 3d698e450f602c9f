//===- StaleSpins.h - Loops that depend on an eviction ----------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_STALESPINS_H
#define SISD_LIB_CHECKER_STALESPINS_H

#include "RaceFinder.h"

namespace sisd {

/// The racy reads that a thread can repeat without passing anything that makes
/// it fetch the word again. \p Races has observed a whole search.
std::vector<StaleSpin> findStaleSpins(const ThreadGraph &Graph,
                                      const Vocabulary &Names, Fencing &Fences,
                                      const RaceFinder &Races);

} // namespace sisd

#endif // SISD_LIB_CHECKER_STALESPINS_H
