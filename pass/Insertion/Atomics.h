//===- Atomics.h - Keeping the atomics that a proof relies on ---*- C++ -*-===//
//
// A proof takes an ordering as a fence, and a read-modify-write as a step on
// the LLC or as the drain of a store buffer, whatever word they are on. To the
// optimiser they mean nothing on a word that no other thread uses, so it would
// remove the middle store here, and the `ssfence` with it:
//
//   data = 42;
//   atomic_store(&never_read, 1);
//   flag = 1;
//
// So they are pinned like racy accesses, and the calls that lead to them are
// kept. Relaxed loads and stores that do not race are left alone.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_ATOMICS_H
#define SISD_PASS_INSERTION_ATOMICS_H

#include "FenceWriter.h"

namespace sisd {

/// Keeps the atomics and fences of \p Proved and of the functions that they
/// call. It needs nothing from the search, so it serves plans too. Returns
/// all of those functions.
std::vector<llvm::Function *>
keepAtomics(llvm::ArrayRef<llvm::Function *> Proved, FenceWriter &Writer);

} // namespace sisd

#endif // SISD_PASS_INSERTION_ATOMICS_H
