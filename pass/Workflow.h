//===- Workflow.h - Steps that the tool and the passes share ----*- C++ -*-===//
//
//   Expected<Extraction> Extracted = extractProgram(M, Opts);
//   Answer Result = solve(M, *Extracted, Task::Synthesize, Opts);
//   fenceModule(M, *Extracted, Opts, Result);
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_WORKFLOW_H
#define SISD_PASS_WORKFLOW_H

#include "sisd/Report/Report.h"
#include "LLVM/Extractor.h"

namespace sisd {

enum class Task : uint8_t { Check, Synthesize };

struct Answer {
  /// None under `strategy=none`.
  std::optional<Outcome> Found;
  Report Told;
};

ExtractorOptions extractorOptions(const Options &Opts);

/// Fails if the module does not define the entry function.
llvm::Expected<Extraction> extractProgram(llvm::Module &M, const Options &Opts);

Answer solve(const Program &P, Task Wanted, const Options &Opts);
/// The same for a module. Beside an optimum that ignores the written orderings,
/// the report gets their cost.
Answer solve(llvm::Module &M, const Extraction &Extracted, Task Wanted,
             const Options &Opts);

/// Makes \p M keep a successful answer, whose report gets any warning or error.
void fenceModule(llvm::Module &M, const Extraction &Extracted,
                 const Options &Opts, Answer &Result);

/// If \p Told is that no allowed fence helps, adds each glob of `only` that
/// matches nothing in \p Programs.
void blameIdleGlobs(Report &Told, llvm::ArrayRef<const Program *> Programs,
                    const Options &Opts);

} // namespace sisd

#endif // SISD_PASS_WORKFLOW_H
