//===- Replay.h - Running a witness on the literal machine ------*- C++ -*-===//

#ifndef SISD_TEST_UNIT_ORACLE_REPLAY_H
#define SISD_TEST_UNIT_ORACLE_REPLAY_H

#include "Machine.h"

#include "sisd/Checker/Witness.h"

namespace oracle {

/// The label of a fence step that is no instruction of the program. It must be
/// enabled, and then does nothing.
constexpr const char *UnplacedFence = "(added)";

/// Returns what is wrong with \p Run, or nothing if each step is enabled, is
/// what it claims to be, and the last leaves a bad configuration if \p P has
/// `bad` lines. Steps that touch only registers, which a witness leaves out,
/// are filled in.
std::string replay(const Toy &P, Rules Under, const sisd::Witness &Run);

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_REPLAY_H
