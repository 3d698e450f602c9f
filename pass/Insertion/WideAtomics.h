//===- WideAtomics.h - Wide loads and stores, on the LLC --------*- C++ -*-===//
//
// A proof takes an atomic load or store of more than a word as a
// read-modify-write. The back end or libatomic may make it a plain move, which
// would stay in the L1. So it is rewritten:
//
//   store atomic i128 %v, ptr @x       atomicrmw xchg ptr @x, i128 %v
//   load atomic i128, ptr @x           cmpxchg ptr @x, i128 0, i128 0
//
// A compare-exchange faults on read-only memory. A load that may read such
// memory stays a load, after a fence that makes it go to the LLC.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_WIDEATOMICS_H
#define SISD_PASS_INSERTION_WIDEATOMICS_H

#include "FenceWriter.h"

namespace sisd {

/// \p IsWhole says that the module has all of the program's variables.
void rewriteWideAtomics(llvm::ArrayRef<llvm::Function *> Proved, bool IsWhole,
                        const Options &Opts, FenceWriter &Writer);

} // namespace sisd

#endif // SISD_PASS_INSERTION_WIDEATOMICS_H
