//===- Completion.h - A thread graph that lacks no step ---------*- C++ -*-===//
//
// A check stops at the first bad state, and its reductions skip steps that
// cannot change the verdict. Those steps matter again once a fence has taken
// that bad state away, so the search here is a plain one that goes on.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_COMPLETION_H
#define SISD_LIB_CHECKER_COMPLETION_H

#include "Fencing.h"
#include "ThreadGraph.h"

namespace sisd {

/// Gives \p Graph every step that some run under SiSd takes before it turns
/// bad. Returns false if that needs more than \p Limits or \p MaxEdges.
bool completeGraph(std::optional<ThreadGraph> &Graph, Vocabulary &Names,
                   Fencing &Fences, const Budget &Limits, size_t MaxEdges);

} // namespace sisd

#endif // SISD_LIB_CHECKER_COMPLETION_H
