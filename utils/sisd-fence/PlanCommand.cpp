//===- PlanCommand.cpp - `synth --plan-out` -------------------------------===//

#include "PlanCommand.h"

#include "Plan/RacyWords.h"
#include "sisd/Support/InputError.h"
#include "Clang/Loader.h"

#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace sisd;

Error sisd::checkPlanUsage(const Invocation &Call) {
  const Options &Opts = Call.Opts;
  if (Opts.PlanOut.empty() && Opts.Plans.empty())
    return Error::success();
  if (Call.readsText())
    return inputError({.File = Call.Inputs.front()},
                      "plans are for C, C++ and LLVM IR");
  if (Call.Does == Invocation::Command::Fix)
    return inputError({}, "'fix' neither reads nor writes plans");
  if (!Opts.PlanOut.empty() && Call.Does != Invocation::Command::Synth)
    return inputError({}, "only 'synth' takes --plan-out");
  if (!Opts.PlanOut.empty() && !Call.Output.empty())
    return inputError({}, "--plan-out does not go with -o; for a fenced "
                          "program, apply the plan with --plan");
  return Error::success();
}

/// A plan must know of each call that an optimising build finds unable to
/// throw, for which clang needs the bodies of extern templates. Macros stay as
/// they were asked for.
static void askForBodies(std::vector<std::string> &Flags) {
  auto Backwards = reverse(Flags);
  auto Level =
      find_if(Backwards, [](StringRef Flag) { return Flag.starts_with("-O"); });
  if (Level == Backwards.end() || *Level == "-O0")
    Flags.insert(Flags.end(), {"-O1", "-U__OPTIMIZE__", "-D__NO_INLINE__"});
}

/// With the inline functions that nothing uses, so that a plan can list them.
/// They need not compile: one in clang 19's <immintrin.h> lacks a feature.
static Expected<std::unique_ptr<Module>>
loadForPlan(InputFile Input, LLVMContext &Context,
            std::vector<std::string> &Warnings) {
  askForBodies(Input.Flags);
  // For the members that a class template declares and nothing uses.
  Input.Flags.emplace_back("-fstandalone-debug");
  InputFile Whole = Input;
  for (const char *Flag : {"-femit-all-decls", "-mamx-int8"}) {
    Whole.Flags.insert(Whole.Flags.begin(), Flag);
    Expected<std::unique_ptr<Module>> M = loadAndLink(Whole, Context, errs());
    if (M || !isSource(Input.Path))
      return M;
    consumeError(M.takeError());
  }
  Warnings.push_back("the plan does not list the unused inline functions of '" +
                     Input.Path + "', since some of them do not compile");
  return loadAndLink(Input, Context, errs());
}

Expected<Report> sisd::planFromInputs(const Invocation &Call,
                                      LLVMContext &Context) {
  const Options &Opts = Call.Opts;
  Expected<OutputFile> File = openPlanFile(Opts, Call.Inputs);
  if (!File)
    return File.takeError();

  std::vector<std::string> Warnings;
  std::vector<std::unique_ptr<Module>> Harnesses;
  std::vector<std::unique_ptr<Module>> Library;
  for (const InputFile &Input : Call.Files) {
    Expected<std::unique_ptr<Module>> M = loadForPlan(Input, Context, Warnings);
    if (!M)
      return M.takeError();
    keepFieldNames(**M);
    const llvm::Function *Entry = (*M)->getFunction(Opts.Entry);
    (Entry && !Entry->isDeclaration() ? Harnesses : Library)
        .push_back(std::move(*M));
  }
  if (Harnesses.empty())
    return inputError({.File = Call.Inputs.front()},
                      "a plan needs a harness, but no input defines '" +
                          Opts.Entry + "'");

  std::vector<Module *> Linked;
  for (const std::unique_ptr<Module> &Harness : Harnesses) {
    for (const std::unique_ptr<Module> &Part : Library)
      if (Error E = linkInto(*Harness, CloneModule(*Part)))
        return E;
    Linked.push_back(Harness.get());
  }
  Report Told = writePlan(Linked, /*HasLibrary=*/!Library.empty(), Opts, *File);
  append_range(Told.Warnings, Warnings);
  return Told;
}
