//===- Diagnostics.h - A report as the compiler's own messages --*- C++ -*-===//
//
// Fences and the verdict are remarks (-Rpass), racy accesses are analysis
// remarks (-Rpass-analysis), and whatever would make the tool fail is an error.
// The host may exit on an error, so this must be a pass's last step.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_DIAGNOSTICS_H
#define SISD_PASS_DIAGNOSTICS_H

#include "sisd/Report/Report.h"

namespace llvm {
class Module;
} // namespace llvm

namespace sisd {

/// \p PassName must outlive the module.
void diagnose(const llvm::Module &M, const char *PassName, const Report &R,
              const Options &Opts);
/// The same without the remarks.
void diagnoseProblems(const llvm::Module &M, const char *PassName,
                      const Report &R, const Options &Opts);

} // namespace sisd

#endif // SISD_PASS_DIAGNOSTICS_H
