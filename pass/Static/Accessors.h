//===- Accessors.h - Racy accesses that hide in small functions -*- C++ -*-===//
//
// Fenced on its own, `std::atomic<int>::load` or `ck_pr_store_int` would assume
// the worst of each caller. So such a function is inlined first:
//
//   ck_pr_store_int(&a, 1);       ssfence; syncwr a
//   ck_pr_store_int(&b, 1);       syncwr b
//
// That also settles the `switch` on a `std::memory_order`. An accessor is small
// and has no loop, one racy access on each path and no other shared access, and
// no other module needs this copy of it.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_ACCESSORS_H
#define SISD_PASS_STATIC_ACCESSORS_H

#include "Events.h"

#include "llvm/ADT/SetVector.h"

namespace sisd {

using FunctionSet = llvm::SetVector<llvm::Function *>;

/// Inlines the accessors in \p Scope into their callers in it, where \p Accepts
/// the call. Those left without a use are erased, and taken out of \p Scope.
void inlineAccessors(FunctionSet &Scope, const Options &Opts,
                     const FencedMark &Fenced,
                     llvm::function_ref<bool(llvm::Instruction &)> Accepts);

} // namespace sisd

#endif // SISD_PASS_STATIC_ACCESSORS_H
