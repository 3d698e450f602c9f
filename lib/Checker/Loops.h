//===- Loops.h - Cycles in graphs, and loops in code ------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_LOOPS_H
#define SISD_LIB_CHECKER_LOOPS_H

#include "sisd/IR/Program.h"

#include "llvm/ADT/BitVector.h"

namespace sisd {

/// From one vertex to another.
using Arc = std::pair<uint32_t, uint32_t>;

/// Gives two of \p Count vertices one number if each can reach the other. So an
/// arc is on a cycle just if its ends have one number, which is below \p Count.
std::vector<uint32_t> findComponents(size_t Count, llvm::ArrayRef<Arc> Arcs);

/// The statements of \p F from which only a failure or an exception leads out
/// of it. The last bit is for its end.
llvm::BitVector findEndless(const Program &P, FunctionId F);

} // namespace sisd

#endif // SISD_LIB_CHECKER_LOOPS_H
