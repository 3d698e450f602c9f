//===- Parser.h - Reading Memorax's .rmm text -------------------*- C++ -*-===//
//
//   text -> Preprocessor -> Parser -> one Automaton a process -> Lowering
//
// docs/memorax.md says what the language means here, and lists its limits.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_RMM_PARSER_H
#define SISD_FRONTEND_RMM_PARSER_H

#include "Text/Parser.h"

namespace sisd {

/// Those of `text_limits` hold too, after macros have been expanded.
namespace rmm_limits {
/// Of statements, of expressions, and of macro calls. The rest of
/// `MaxExprDepth` is for the tests of domains.
constexpr size_t Depth = 250;
/// In one process.
constexpr size_t Registers = 1000;
/// That all macro calls yield together.
constexpr size_t MacroTokens = 4'000'000;
} // namespace rmm_limits

/// Fails with one `InputError`. The processes are called P0, P1 and so on.
/// With \p ReadSites, each plain read may become a `syncrd`.
llvm::Expected<Program> parseRmm(llvm::MemoryBufferRef File,
                                 bool ReadSites = false);
/// The same, with more states, so that a process waits only when the model's
/// does.
llvm::Expected<Program> parseRmmForProgress(llvm::MemoryBufferRef File,
                                            bool ReadSites = false);

} // namespace sisd

#endif // SISD_FRONTEND_RMM_PARSER_H
