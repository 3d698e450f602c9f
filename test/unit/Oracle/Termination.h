//===- Termination.h - Progress by looking for an end -----------*- C++ -*-===//
//
// Takes every configuration that the literal machine reaches, and from each
// allows only the cache steps that a thread's next instruction needs. For a
// program whose loops all have a way out, progress means that all threads can
// then still end.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_ORACLE_TERMINATION_H
#define SISD_TEST_UNIT_ORACLE_TERMINATION_H

#include "Machine.h"

#include "llvm/ADT/ArrayRef.h"

namespace oracle {

/// Whether each instruction has a path to its thread's end.
bool loopsHaveExits(const Toy &P);

/// Whether each state has a path to one of \p Goals. \p Before lists the states
/// that have a step to each.
bool allLeadTo(std::vector<unsigned> Goals,
               llvm::ArrayRef<llvm::SmallVector<unsigned, 4>> Before);

/// None if finding out takes more than \p MaxStates configurations.
std::optional<bool> makesProgress(const Toy &P, Rules Under, size_t MaxStates);

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_TERMINATION_H
