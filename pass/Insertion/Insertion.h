//===- Insertion.h - From a proof to a module that keeps it -----*- C++ -*-===//
//
// Inserts the fences that synthesis chose, spells out those that the proof took
// as given, pins the racy accesses, and makes sure that the linker keeps the
// result. docs/lowering.md gives the reasons.
//
// A module that has been through this once is not changed by a second time.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_INSERTION_H
#define SISD_PASS_INSERTION_INSERTION_H

#include "sisd/Options/Options.h"
#include "LLVM/Extractor.h"

namespace sisd {

/// \p Found is a `Safe` or `Fenced` outcome for \p Extracted, or none if only
/// the given fences are wanted. Returns warnings. Afterwards \p Extracted no
/// longer matches \p M, and after an error \p M is of no use.
llvm::Expected<std::vector<std::string>>
insertFences(llvm::Module &M, const Extraction &Extracted,
             const std::optional<Outcome> &Found, const Options &Opts);

/// Null if the statement stands for none.
llvm::Instruction *instructionOf(StatementRef Step,
                                 const Extraction &Extracted);

} // namespace sisd

#endif // SISD_PASS_INSERTION_INSERTION_H
