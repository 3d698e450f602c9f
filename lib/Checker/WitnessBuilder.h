//===- WitnessBuilder.h - From a trace to a literal run ---------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_WITNESSBUILDER_H
#define SISD_LIB_CHECKER_WITNESSBUILDER_H

#include "Search.h"

#include "sisd/Checker/Witness.h"

namespace sisd {

/// Puts back the fetches and evictions that the search leaves out, and names
/// everything. \p Run may have been found with more fences than \p Fences; it
/// is shown with these alone.
Witness buildWitness(const Trace &Run, const ThreadGraph &Graph,
                     const Vocabulary &Names, Model Machine,
                     const Fencing &Fences);

} // namespace sisd

#endif // SISD_LIB_CHECKER_WITNESSBUILDER_H
