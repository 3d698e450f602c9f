//===- PlanCommand.h - `synth --plan-out` -----------------------*- C++ -*-===//
//
// Each input that defines the entry is a harness, and is linked with all that
// do not.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_UTILS_SISD_FENCE_PLANCOMMAND_H
#define SISD_UTILS_SISD_FENCE_PLANCOMMAND_H

#include "Invocation.h"

#include "Plan/Planning.h"

namespace llvm {
class LLVMContext;
} // namespace llvm

namespace sisd {

/// Fails if the options for plans do not go with the rest of \p Call.
llvm::Error checkPlanUsage(const Invocation &Call);

llvm::Expected<Report> planFromInputs(const Invocation &Call,
                                      llvm::LLVMContext &Context);

} // namespace sisd

#endif // SISD_UTILS_SISD_FENCE_PLANCOMMAND_H
