//===- LinkTime.h - Keeping a module fit for a later proof ------*- C++ -*-===//
//
// With `-flto` the optimiser runs on each module before the linker sees the
// program. It takes plain accesses to have no races, so it turns
//
//   while (!flag) {}       into       if (!flag) for (;;) {}
//
// and a proof at link time would be about that.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_LINKTIME_H
#define SISD_PASS_STATIC_LINKTIME_H

#include "sisd/Options/Options.h"

#include "llvm/IR/Module.h"

namespace sisd {

/// Makes racy the plain reads of each loop that only another thread can end.
void markSpinningReads(llvm::Module &M, const Options &Opts);

/// Keeps the optimiser away from the functions of \p M, until they are thawed.
void freezeFunctions(llvm::Module &M);
void thawFunctions(llvm::Module &M);

} // namespace sisd

#endif // SISD_PASS_STATIC_LINKTIME_H
