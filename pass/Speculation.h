//===- Speculation.h - What the optimiser does ahead of need ----*- C++ -*-===//
//
// The optimiser may compute a value that the source computes only on some
// paths, and discard it on the others:
//
//   r = wanted ? x + 1 : 0;       %x = load i32, ptr @x
//                                 %sum = add nsw i32 %x, 1
//                                 %r = select i1 %wanted, i32 %sum, i32 0
//
// No run can tell. The checker, which is made for source, would object to the
// overflow, and under `robust` to the read.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_SPECULATION_H
#define SISD_PASS_SPECULATION_H

#include "llvm/IR/Module.h"

namespace sisd {

/// Gives each overflow, long shift and conversion in \p F a value, as the
/// processor does.
void definePoison(llvm::Function &F);

/// Whether \p I is a plain load whose value may be discarded.
bool mayBeSpeculativeRead(const llvm::Instruction &I);

/// Whether \p M branches on a value that it has frozen. The optimiser does that
/// where it tests early what may be uninitialised, and either way is right.
bool branchesOnFrozenValue(const llvm::Module &M);

} // namespace sisd

#endif // SISD_PASS_SPECULATION_H
