//===- Application.h - Fencing a module with plans --------------*- C++ -*-===//
//
// The functions that the plans have get their fences and pins, with no search.
// Unless `strategy` is `none`, the static strategy then takes what they do not
// cover. The report says `fenced` only if they cover the whole module.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_APPLICATION_H
#define SISD_PASS_PLAN_APPLICATION_H

#include "Strategy.h"

namespace sisd {

/// `fenceByStrategy`, after it writes `Opts.PlanOut` or applies `Opts.Plans`,
/// whose model replaces one that was not given. A link only takes the model,
/// since its modules got their fences when they were compiled. If a plan is
/// refused, \p M is as it was. Under `lower=sim`, `instrument` must follow.
Report fenceWithPlans(llvm::Module &M, Options &Opts, Stage At);

/// The same before a program is checked or printed. The fences stay readable,
/// and the rest gets none unless `strategy` is `static`.
Report previewPlans(llvm::Module &M, Options &Opts);

} // namespace sisd

#endif // SISD_PASS_PLAN_APPLICATION_H
