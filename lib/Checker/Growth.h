//===- Growth.h - What made a search too large ------------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_GROWTH_H
#define SISD_LIB_CHECKER_GROWTH_H

#include "ThreadGraph.h"

#include "sisd/Checker/Checker.h"

namespace sisd {

/// A sentence on the variable, allocation or loop that accounts for most of
/// \p Graph, with its place. If none stands out, it blames the interleavings.
Doubt explainGrowth(const ThreadGraph &Graph, const Vocabulary &Names);

} // namespace sisd

#endif // SISD_LIB_CHECKER_GROWTH_H
