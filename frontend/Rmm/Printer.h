//===- Printer.h - Writing .rmm text ----------------------------*- C++ -*-===//
//
// Each access of the source stays one statement, so that a fence costs in
// Memorax what it costs here. `$s` says in which of its local states the thread
// runs that statement, and `$v` holds the value that is read or to be written:
//
//   S2: /* mp.c:16:12 */
//     read: $v := data;
//     either {
//       assume: $s = 1 && $v = 0; goto BAD
//     or
//       ...
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_RMM_PRINTER_H
#define SISD_FRONTEND_RMM_PRINTER_H

#include "sisd/Checker/Unfolding.h"

#include "llvm/Support/raw_ostream.h"

namespace sisd {

/// \p Automata is an unfolding of \p P.
void printRmm(const Program &P, const Unfolding &Automata,
              llvm::raw_ostream &OS);

} // namespace sisd

#endif // SISD_FRONTEND_RMM_PRINTER_H
