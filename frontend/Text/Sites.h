//===- Sites.h - The sites that .sisd text leaves unsaid --------*- C++ -*-===//
//
// A program without a `sites` table may be fenced at each plain write, and at
// each point between statements, once:
//
//                                Position         before L1, a join
//   L1: $r := y;                 Read
//                                Position         after L1
//   L2: cbranch($r == 0) L1;     Branch !($r == 0) ------------+
//                                Position         L2 is taken  |
//                                Branch 1, to the join         |
//                                Position         after L2  <--+
//
// A branch that is always taken has no site: the point before it serves. Nor
// has a library function. Every rewrite here keeps `P@L` on the statement L.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_TEXT_SITES_H
#define SISD_FRONTEND_TEXT_SITES_H

#include "sisd/IR/Program.h"

namespace sisd::text {

/// Whether \p S is a branch on a constant other than 0.
bool isJump(const Program &P, const Statement &S);

/// Whether the statement after \p S can run next.
bool fallsThrough(const Program &P, const Statement &S);

/// Gives a program that has no sites those described above. With
/// \p ReadSites, each plain read has one too.
void placeSites(Program &P, bool ReadSites);

/// Removes every site and position; the inverse of `placeSites`.
void removeSites(Program &P);

/// Whether the sites of \p P are just those that `placeSites` makes.
bool hasImpliedSites(const Program &P);

/// Turns the fences \p With into statements, which have no label.
void writeFences(Program &P, const FenceSet &With);

} // namespace sisd::text

#endif // SISD_FRONTEND_TEXT_SITES_H
