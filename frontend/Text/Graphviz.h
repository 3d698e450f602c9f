//===- Graphviz.h - Drawing the formal program ------------------*- C++ -*-===//
//
// Each function outside the library is a cluster, and each run of statements
// without a branch is a box of their `.sisd` text.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_TEXT_GRAPHVIZ_H
#define SISD_FRONTEND_TEXT_GRAPHVIZ_H

#include "sisd/IR/Program.h"

#include "llvm/Support/raw_ostream.h"

namespace sisd {

/// Prints \p P, with the fences \p With written into it, as input for `dot`.
void printDot(const Program &P, llvm::raw_ostream &OS,
              const FenceSet &With = {});

} // namespace sisd

#endif // SISD_FRONTEND_TEXT_GRAPHVIZ_H
