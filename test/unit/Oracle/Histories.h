//===- Histories.h - Robustness by listing every trace ----------*- C++ -*-===//
//
// The literal machine runs twice in step: once on the program's values, and
// once on values that name the writes. That gives each run's reads-from and
// write order, in which Shasha and Snir's cycle is then sought.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_ORACLE_HISTORIES_H
#define SISD_TEST_UNIT_ORACLE_HISTORIES_H

#include "Machine.h"

namespace oracle {

/// Whether no trace of \p P, which has no loop, has a cycle. None if finding
/// out takes more than \p MaxStates configurations.
std::optional<bool> isRobust(const Toy &P, Rules Under, size_t MaxStates);

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_HISTORIES_H
