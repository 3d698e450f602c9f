//===- Output.h - The runtime's messages ------------------------*- C++ -*-===//
//
// They bypass stdio, whose buffers and locks are the program's.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_OUTPUT_H
#define SISD_LIB_SIM_OUTPUT_H

#include "sisd/Sim/Hooks.h"

#include <string>
#include <string_view>

namespace sisd::sim {

/// As in the tool: bad usage, and a run that could not be finished.
constexpr int ExitUsage = 2;
constexpr int ExitStopped = 3;

bool writeAll(int File, std::string_view Text);

/// Prints a line on standard error, after "sisd-sim: ".
void say(const std::string &Message);

/// Ends the process with an error of usage.
[[noreturn]] void refuse(const std::string &Message);

/// "mp.c:8:3 in producer", or as much of it as is known.
std::string describe(const Site &At);

} // namespace sisd::sim

#endif // SISD_LIB_SIM_OUTPUT_H
