//===- Workflow.cpp - Steps that the tool and the passes share ------------===//

#include "Workflow.h"

#include "Insertion/Insertion.h"
#include "sisd/Support/InputError.h"

#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

Expected<Extraction> sisd::extractProgram(Module &M, const Options &Opts) {
  const llvm::Function *Entry = M.getFunction(Opts.Entry);
  if (!Entry || Entry->isDeclaration())
    return inputError({.File = M.getSourceFileName()},
                      "no function '" + Opts.Entry +
                          "' is defined; a proof needs a whole program, and "
                          "the option 'entry' says where it starts");
  return extract(M, {.Entry = Opts.Entry,
                     .HonorOrderings = Opts.HonorOrderings,
                     .Allows = Opts.allowedPlaces(),
                     .ReadSites = Opts.offersSyncRd(),
                     .Arguments = Opts.Arguments});
}

Answer sisd::solve(const Program &P, Task Wanted, const Options &Opts) {
  Model Machine = Opts.Checker.Machine;
  if (Wanted == Task::Synthesize && Opts.Approach == Strategy::None)
    return {std::nullopt, Report{.Machine = Machine}};

  SynthesisOptions Goal = Opts.Goal;
  Goal.Allows = Opts.allowedPlaces();
  Outcome Found = Wanted == Task::Check ? verify(P, Opts.Checker)
                                        : synthesize(P, Opts.Checker, Goal);
  Report Told = Report::of(P, Found, Machine);
  return {std::move(Found), std::move(Told)};
}

void sisd::fenceModule(Module &M, const Extraction &Extracted,
                       const Options &Opts, Answer &Result) {
  if (Result.Told.exitCode() != 0)
    return;
  Expected<std::vector<std::string>> Warnings =
      insertFences(M, Extracted, Result.Found, Opts);
  if (Warnings)
    append_range(Result.Told.Warnings, *Warnings);
  else
    Result.Told = Report::of(Warnings.takeError(), Opts.Checker.Machine);
}
