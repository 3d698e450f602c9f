//===- Growth.h - What made a search too large ------------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_GROWTH_H
#define SISD_LIB_CHECKER_GROWTH_H

#include "ThreadGraph.h"

#include "sisd/Checker/Checker.h"

namespace sisd {

/// A sentence on the variable, allocation or loop that accounts for most of
/// \p Graph, with its place. Or it blames the interleavings, if the \p States
/// far outnumber the graph's nodes; or it is empty.
Doubt explainGrowth(const ThreadGraph &Graph, const Vocabulary &Names,
                    uint64_t States = 0);

} // namespace sisd

#endif // SISD_LIB_CHECKER_GROWTH_H
