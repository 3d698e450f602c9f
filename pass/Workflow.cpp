//===- Workflow.cpp - Steps that the tool and the passes share ------------===//

#include "Workflow.h"

#include "Insertion/Insertion.h"
#include "sisd/Report/Picture.h"
#include "sisd/Report/Progress.h"
#include "sisd/Report/Vacuity.h"
#include "sisd/Support/InputError.h"
#include "sisd/Synthesis/Profile.h"
#include "LLVM/WrittenOrderings.h"

#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

ExtractorOptions sisd::extractorOptions(const Options &Opts) {
  return {.Entry = Opts.Entry,
          .HonorOrderings = Opts.HonorOrderings,
          .Allows = Opts.allowedPlaces(),
          .ReadSites = Opts.offersSyncRd(),
          .Arguments = Opts.Arguments,
          .ForTso = Opts.Checker.Machine == Model::Tso,
          .ForProgress = Opts.Checker.Wanted.Progress};
}

Expected<Extraction> sisd::extractProgram(Module &M, const Options &Opts) {
  const llvm::Function *Entry = M.getFunction(Opts.Entry);
  if (!Entry || Entry->isDeclaration())
    return inputError({.File = M.getSourceFileName()},
                      "no function '" + Opts.Entry +
                          "' is defined; a proof needs a whole program, and "
                          "the option 'entry' says where it starts");
  ExtractorOptions Wanted = extractorOptions(Opts);
  // A profile counts the executions of each copy.
  Wanted.SharesSites = !Opts.Goal.Measured;
  return extract(M, Wanted);
}

void sisd::blameIdleGlobs(Report &Told, ArrayRef<const Program *> Programs,
                          const Options &Opts) {
  if (Told.Result != Report::Verdict::Unfixable || Told.FailsUnderSc)
    return;
  for (const std::string &Glob : Opts.Only) {
    Options Alone;
    Alone.Only = {Glob};
    if (!Glob.starts_with("!") && none_of(Programs, [&](const Program *P) {
          return any_of(P->Locations, Alone.allowedPlaces());
        }))
      Told.Message += "; only='" + Glob + "' matches no file or function";
  }
}

Answer sisd::solve(const Program &P, Task Wanted, const Options &Opts) {
  Model Machine = Opts.Checker.Machine;
  if (Wanted == Task::Synthesize && Opts.Approach == Strategy::None)
    return {std::nullopt, Report{.Machine = Machine}};

  std::vector<std::string> Warnings;
  if (Wanted == Task::Synthesize && Opts.Goal.Measured)
    if (Error E = Opts.Goal.Measured->checkFits(P).moveInto(Warnings))
      return {std::nullopt, Report::of(std::move(E), Machine)};

  SynthesisOptions Goal = Opts.Goal;
  Goal.Allows = Opts.allowedPlaces();
  CheckerOptions Watched = Opts.Checker;
  Progress Line(Watched, /*ShowsBound=*/Wanted == Task::Synthesize);
  Outcome Found =
      Wanted == Task::Check ? verify(P, Watched) : synthesize(P, Watched, Goal);
  Report Told = Report::of(P, Found, Machine);
  blameIdleGlobs(Told, &P, Opts);
  if (!Opts.Html.empty())
    Told.Shown = Picture::of(&P, Found, Watched, Goal);
  append_range(Told.Warnings, Warnings);
  if (Told.exitCode() == 0)
    append_range(
        Told.Warnings,
        findEmptyChecks(
            P, Found,
            Found.Solutions.empty() ? FenceSet() : Found.Solutions.front(),
            Opts.Checker,
            Wanted == Task::Synthesize && Opts.Approach == Strategy::Auto));
  return {std::move(Found), std::move(Told)};
}

/// What each kind of written fence costs. It is free where the model has no use
/// for it. One that is switched off costs as much as what would stand in for
/// it.
static FencePrices pricesUnder(const Options &Opts) {
  auto Cost = [](const SynthesisOptions &Goal, FenceKind Kind, unsigned Else) {
    return Goal.Costs[static_cast<size_t>(Kind)].value_or(Else);
  };
  auto Half = [&](FenceKind Kind) {
    return Cost(Opts.Goal, Kind,
                Cost(Opts.Goal, FenceKind::Full, Cost({}, Kind, 0)));
  };
  unsigned Ss = Half(FenceKind::Ss);
  unsigned Ll = Half(FenceKind::Ll);
  unsigned SyncWr = Cost(Opts.Goal, FenceKind::SyncWr, Ss);
  switch (Opts.Checker.Machine) {
  case Model::SiSd:
    return {SyncWr, Cost(Opts.Goal, FenceKind::Full, Ss + Ll), Ss, Ll};
  case Model::Si:
    return {0, Ll, 0, Ll};
  case Model::Sd:
  case Model::Tso:
  case Model::Pso:
    return {SyncWr, Ss, Ss, 0};
  case Model::Sc:
    return {};
  }
  llvm_unreachable("every model has prices");
}

Answer sisd::solve(Module &M, const Extraction &Extracted, Task Wanted,
                   const Options &Opts) {
  Answer Result = solve(Extracted.Formal, Wanted, Opts);
  if (Opts.HonorOrderings || Opts.Goal.Measured || Wanted != Task::Synthesize ||
      Result.Told.Solutions.empty())
    return Result;
  Extraction Honored =
      extract(M, {.Entry = Opts.Entry,
                  .Arguments = Opts.Arguments,
                  .ForTso = Opts.Checker.Machine == Model::Tso});
  WrittenCost &Written = Result.Told.Written.emplace();
  for (const auto &[Where, Cost] : priceOrderings(Honored, pricesUnder(Opts))) {
    Written.Total += Cost;
    Written.Places.push_back({Where, Cost});
  }
  return Result;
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
