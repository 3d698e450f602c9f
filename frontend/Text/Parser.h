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

/// A text with more of any of these is refused.
namespace text_limits {
constexpr size_t Processes = 64;
constexpr size_t Variables = 100'000;
constexpr size_t Functions = 100'000;
constexpr size_t Statements = 1'000'000;
/// Operators and operands, in all expressions together.
constexpr size_t Terms = 4'000'000;
/// The names of files and functions count once for each location.
constexpr size_t LocationMiB = 256;
} // namespace text_limits

/// Fails with one `InputError`. Locations are in the file that the buffer's
/// identifier names, unless the text gives others. With \p ReadSites, the
/// sites that the text leaves unsaid include one for each read.
llvm::Expected<Program> parseSisd(llvm::MemoryBufferRef File,
                                  bool ReadSites = false);

} // namespace sisd

#endif // SISD_FRONTEND_TEXT_PARSER_H
