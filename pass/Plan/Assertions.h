//===- Assertions.h - A proved function under NDEBUG ------------*- C++ -*-===//
//
// Harnesses need assertions, and production builds have none. So a plan also
// gets each function as it is without them, with the same fences:
//
//   while (!q->full) {}                   while (!q->full) {}
//   assert(q->open && /*llfence*/ q->n);  llfence;
//   return q->data;                       return q->data;
//
// That needs no second proof if the condition only reads, and ends. A read
// holds nothing up, so any run without it is also a run with it, which passes
// the assertion. What may order other accesses stays: a fence in the condition
// or in what it calls, and the `llfence` of an acquiring load.
//
// The result is a forecast of what clang will write. If it is wrong, no
// function has its fingerprint, and the plan is refused.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_ASSERTIONS_H
#define SISD_PASS_PLAN_ASSERTIONS_H

#include "Harness.h"

namespace sisd {

/// How to verify the library as it is under `NDEBUG`.
constexpr llvm::StringLiteral NdebugAdvice =
    "compile the library with -DNDEBUG for the plan too, and in each harness "
    "write '#define NDEBUG 1' before the includes, and '#undef NDEBUG' and "
    "'#include <assert.h>' after them";

/// The entry for \p F without its assertions. \p P has \p F, and all its
/// fences. None unless each assertion can be left out.
std::optional<std::pair<PlanSymbol, PlanFunction>>
withoutAssertions(Harness &H, llvm::Function &F, const Plan &P);

} // namespace sisd

#endif // SISD_PASS_PLAN_ASSERTIONS_H
