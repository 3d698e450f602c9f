//===- Aggregates.h - Racy structs that look plain --------------*- C++ -*-===//
//
// Clang drops `volatile` from a struct that is passed by value, and from one
// that is read whole and has a volatile or atomic member:
//
//   volatile struct flag status;
//   is_set(status);                    %0 = load i32, ptr @status
//
// Nothing in the IR tells the first from a plain struct, so each one that is
// passed straight from shared memory counts as racy. The second is known by its
// type, if the module has a volatile or atomic access to a part of it.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_AGGREGATES_H
#define SISD_PASS_STATIC_AGGREGATES_H

#include "Accessors.h"

namespace sisd {

/// Marks those accesses in \p Scope, if \p M is as clang has emitted it. A
/// `byval` argument among them is first copied to a local.
void markRacyAggregates(llvm::Module &M, const FunctionSet &Scope);

} // namespace sisd

#endif // SISD_PASS_STATIC_AGGREGATES_H
