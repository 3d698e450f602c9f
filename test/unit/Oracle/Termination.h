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

namespace oracle {

/// Whether each instruction has a path to its thread's end.
bool loopsHaveExits(const Toy &P);

/// None if finding out takes more than \p MaxStates configurations.
std::optional<bool> makesProgress(const Toy &P, Rules Under, size_t MaxStates);

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_TERMINATION_H
