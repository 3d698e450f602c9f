//===- ReportNames.h - A module's file in a folder of reports ---*- C++ -*-===//
//
// A build may compile one source twice, as libtool does with and without -fPIC,
// and each object needs a report of its own. A rebuild must replace that one,
// whatever has changed. So a report is named after the source, and after the
// file that the compiler or the linker is making.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_REPORTNAMES_H
#define SISD_PASS_REPORTNAMES_H

#include "Strategy.h"

#include "sisd/Report/ReportFiles.h"

namespace sisd {

llvm::Error openReports(ReportFiles &Reports, const llvm::Module &M, Stage At,
                        const Options &Opts);

} // namespace sisd

#endif // SISD_PASS_REPORTNAMES_H
