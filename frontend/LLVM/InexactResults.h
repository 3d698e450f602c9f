//===- InexactResults.h - Results that a model cannot give ------*- C++ -*-===//
//
// Nobody knows what `printf("%p", p)` returns, and hardly any program cares.
// Such a model is marked `SISD_INEXACT` and returns `SomeCount`, which stands
// for any number that is not negative. A caller that can tell those apart must
// not go on with it.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_INEXACTRESULTS_H
#define SISD_FRONTEND_LLVM_INEXACTRESULTS_H

#include "LLVM/Sharing.h"

namespace sisd {

/// `SISD_SOME_COUNT` of Models/Primitives.h.
constexpr uint64_t SomeCount = INT32_MAX;

inline bool isInexact(const llvm::Function &F) {
  return F.getSection() == "sisd.inexact";
}

/// False if the result of \p Call is only dropped or tested for failure, there
/// and in the callers that it is returned to.
bool dependsOnCount(llvm::CallBase &Call, Sharing &Pointers);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_INEXACTRESULTS_H
