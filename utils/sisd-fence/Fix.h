//===- Fix.h - The fix command ----------------------------------*- C++ -*-===//
//
// Finds the source's gaps, synthesises over just those, and proves the edited
// source afresh, as `check` would. Only then is anything written.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_UTILS_SISD_FENCE_FIX_H
#define SISD_UTILS_SISD_FENCE_FIX_H

#include "Invocation.h"

#include "sisd/Report/Report.h"

namespace llvm {
class LLVMContext;
} // namespace llvm

namespace sisd {

/// The report has the edits and their diff. With `--in-place` they are made.
llvm::Expected<Report> fixSources(const Invocation &Call,
                                  llvm::LLVMContext &Context);

} // namespace sisd

#endif // SISD_UTILS_SISD_FENCE_FIX_H
