//===- Validation.cpp - Checking a proof after the optimiser --------------===//

#include "Validation.h"

#include "Insertion/Insertion.h"
#include "Insertion/Lowering.h"
#include "Sim/Simulation.h"
#include "Speculation.h"
#include "Workflow.h"

#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace sisd;

static bool definesEntry(const Module &M, const Options &Opts) {
  const llvm::Function *Entry = M.getFunction(Opts.Entry);
  return Entry && !Entry->isDeclaration();
}

/// Whether every fence in \p M is a call that stays one. The others are known
/// by a tag or by their function, and the optimiser keeps neither: it drops
/// metadata, and inlines the library's atomics into the user's code.
static bool fencesByHooks(const Module &M, const Options &Opts) {
  return is_contained({LoweringKind::Call, LoweringKind::Sim}, Opts.Lower) &&
         none_of(M, [](const llvm::Function &F) {
           return !F.isDeclaration() && F.getName().starts_with(HookPrefix);
         });
}

static void leaveOpen(Report &Told, const Twine &Because, const Report &Why) {
  std::string Place = describe(Why.Where);
  Told.Validation = Report::Verdict::Unknown;
  Told.Warnings.push_back(("the optimised code is not validated: " + Because +
                           (Place.empty() ? "" : Place + ": ") +
                           (Why.Run ? Why.Run->Failure : Why.Message))
                              .str());
}

std::optional<Validator> Validator::after(Report &Told, const Module &Fenced,
                                          const Options &Opts) {
  if (!Opts.Validate || Told.exitCode() != 0 || !Told.Checked ||
      !definesEntry(Fenced, Opts))
    return std::nullopt;

  Validator Result(Opts);
  Result.Opts.Checker.Machine = Told.Machine;
  Result.Opts.Checker.Wanted = *Told.Checked;
  Result.Opts.NamesProperties = true;
  Result.Opts.HonorOrderings |= !fencesByHooks(Fenced, Opts);
  Result.Opts.Html.clear();
  if (!Told.Plans || !Told.Plans->IsApplied)
    return Result;
  Report Before = Result.check(Fenced);
  if (Before.Result == Report::Verdict::Safe)
    return Result;
  if (Before.Result == Report::Verdict::Violated)
    leaveOpen(Told, "the plans do not prove this program: ", Before);
  return std::nullopt;
}

static Report undecided(const Twine &Why, Location Where = {}) {
  return {.Result = Report::Verdict::Unknown,
          .Message = Why.str(),
          .Where = std::move(Where)};
}

/// \p Failed is a violation among whose properties is `robust`. It stands
/// unless it may come from nothing but a read that the optimiser has added.
static Report judgeRobustness(const Extraction &Extracted, Options Opts,
                              const Report &Failed) {
  Opts.Checker.Wanted.Robust = false;
  Answer Rest = solve(Extracted.Formal, Task::Check, Opts);
  if (Rest.Told.Result != Report::Verdict::Safe)
    return Rest.Told;
  for (const RacyAccess &Race : Rest.Found->Proved.Races)
    if (const Instruction *Access = instructionOf(Race.Statement, Extracted);
        Access && mayBeSpeculativeRead(*Access))
      return undecided("robustness is left open, as the optimiser may read '" +
                           Race.Variable + "' here where the source does not",
                       Race.Where);
  return Failed;
}

Report Validator::check(const Module &M) const {
  if (!definesEntry(M, Opts))
    return undecided("the optimiser has removed '" + Opts.Entry + "'");
  std::unique_ptr<Module> Copy = CloneModule(M);
  removeSimulatorCalls(*Copy);
  for (llvm::Function &F : *Copy)
    if (!F.isDeclaration()) {
      splitMaskedAccesses(F);
      definePoison(F);
    }

  Extraction Extracted = extract(*Copy, extractorOptions(Opts));
  Report Told = solve(Extracted.Formal, Task::Check, Opts).Told;
  if (Told.Result == Report::Verdict::Violated && Opts.Checker.Wanted.Robust)
    Told = judgeRobustness(Extracted, Opts, Told);
  if (Told.Run && StringRef(Told.Run->Failure).contains("uninitialised") &&
      branchesOnFrozenValue(M))
    return undecided("the optimiser may test an uninitialised value here "
                     "where the source does not",
                     Told.Where);
  return Told;
}

void Validator::run(const Module &Optimised, Report &Told) const {
  Report After = check(Optimised);
  if (After.Result == Report::Verdict::Violated) {
    After.Warnings = std::move(Told.Warnings);
    After.Subject = std::move(Told.Subject);
    Told = std::move(After);
    Told.Validation = Report::Verdict::Violated;
  } else if (After.Result == Report::Verdict::Safe) {
    Told.Validation = Report::Verdict::Safe;
  } else {
    leaveOpen(Told, "", After);
  }
}
