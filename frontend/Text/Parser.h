//===- Parser.h - Reading .sisd text ----------------------------*- C++ -*-===//
//
// docs/sisd-format.md defines the language and its limits. A program that is
// returned keeps every promise of the headers in sisd/IR, so the checker may
// trust it.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_TEXT_PARSER_H
#define SISD_FRONTEND_TEXT_PARSER_H

#include "sisd/IR/Program.h"

#include "llvm/Support/Error.h"
#include "llvm/Support/MemoryBufferRef.h"

namespace sisd {

/// Fails with one `InputError`. Locations are in the file that the buffer's
/// identifier names, unless the text gives others.
llvm::Expected<Program> parseSisd(llvm::MemoryBufferRef File);

} // namespace sisd

#endif // SISD_FRONTEND_TEXT_PARSER_H
