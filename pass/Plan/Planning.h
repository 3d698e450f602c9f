//===- Planning.h - One optimal plan from several harnesses -----*- C++ -*-===//
//
// Finds the cheapest fences with which every harness is correct, proves each
// harness once more with them to learn what it runs, and records the result.
//
//   Expected<OutputFile> File = openPlanFile(Opts, Inputs);
//   Report Told = writePlan({&LockTest, &TryLockTest}, true, Opts, *File);
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_PLANNING_H
#define SISD_PASS_PLAN_PLANNING_H

#include "sisd/Report/OutputFile.h"
#include "sisd/Report/Report.h"

namespace llvm {
class Module;
} // namespace llvm

namespace sisd {

/// Checks `Opts.PlanOut`, and that the other options allow a plan.
llvm::Expected<OutputFile> openPlanFile(const Options &Opts,
                                        llvm::ArrayRef<std::string> Inputs);

/// Each of \p Harnesses is a whole program, and is not changed. \p HasLibrary
/// says that other files were linked to them. Then, unless `only` says where
/// fences go, they stay out of the harnesses' own files if that can be done.
/// \p File is written only if the report is a success.
Report writePlan(llvm::ArrayRef<llvm::Module *> Harnesses, bool HasLibrary,
                 const Options &Opts, const OutputFile &File);

} // namespace sisd

#endif // SISD_PASS_PLAN_PLANNING_H
