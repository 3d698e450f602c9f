//===- Printer.h - Writing .sisd text ---------------------------*- C++ -*-===//
//
// Any program prints as text that reads back with the same verdict and the same
// optimal cost. What the paper's language can say is said in it. Shapes are
// left out, so messages about the copy have `nodes+24` for `nodes[1].next`.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_TEXT_PRINTER_H
#define SISD_FRONTEND_TEXT_PRINTER_H

#include "sisd/IR/Program.h"

#include "llvm/Support/raw_ostream.h"

namespace sisd {

/// Prints \p P with the fences \p With written into it.
void printSisd(const Program &P, llvm::raw_ostream &OS,
               const FenceSet &With = {});

/// The text of a program in pieces, for those who lay it out otherwise.
struct Listing {
  /// By statement. Only those that something refers to have a label.
  Table<FunctionId, std::vector<std::string>> Labels{};
  Table<FunctionId, std::vector<std::string>> Statements{};
  /// The condition of each `bad` line.
  std::vector<std::string> Bad{};
};

/// \p P has unique names.
Listing listingOf(const Program &P);

} // namespace sisd

#endif // SISD_FRONTEND_TEXT_PRINTER_H
