//===- Loops.h - Cycles in graphs, and loops in code ------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_LOOPS_H
#define SISD_LIB_CHECKER_LOOPS_H

#include "sisd/IR/Program.h"

namespace sisd {

/// From one vertex to another.
using Arc = std::pair<uint32_t, uint32_t>;

/// Gives two of \p Count vertices one number if each can reach the other. So an
/// arc is on a cycle just if its ends have one number, which is below \p Count.
std::vector<uint32_t> findComponents(size_t Count, llvm::ArrayRef<Arc> Arcs);

/// What a branch is to a loop that only a failure or an exception leaves.
enum class Latch : uint8_t {
  None,
  Early, ///< It leads back to the start, perhaps from a wait that begins there.
  Last,  ///< It leads back to the start from the longest way round.
};

/// For each statement of \p F.
std::vector<Latch> findLatches(const Program &P, FunctionId F);

} // namespace sisd

#endif // SISD_LIB_CHECKER_LOOPS_H
