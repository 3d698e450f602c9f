//===- Names.h - The names under which a program is printed -----*- C++ -*-===//
//
// A program's own names may be empty or repeat, and its branches have numbers
// for targets. Text needs names that lead back to one thing each. Those that
// already do are kept, so printing what was read changes none.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_TEXT_NAMES_H
#define SISD_FRONTEND_TEXT_NAMES_H

#include "sisd/IR/Program.h"

namespace sisd::text {

/// Renames variables, functions and registers where they clash: `x`, `x.1`.
void makeNamesUnique(Program &P);

/// For each function and statement, its label as it is written, or nothing. One
/// more entry is `end`.
using Labels = Table<FunctionId, std::vector<std::string>>;

/// Labels the statements that something refers to, and with \p All every one
/// outside the library. No fresh label is one of the program's own.
Labels chooseLabels(const Program &P, bool All);

} // namespace sisd::text

#endif // SISD_FRONTEND_TEXT_NAMES_H
