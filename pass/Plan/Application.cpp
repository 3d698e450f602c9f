//===- Application.cpp - Fencing a module with plans ----------------------===//

#include "Application.h"

#include "Coverage.h"
#include "Harness.h"
#include "Placing.h"
#include "Planning.h"
#include "RacyWords.h"

#include "Insertion/Insertion.h"
#include "Insertion/Linkage.h"
#include "Sim/Simulation.h"
#include "Static/LibraryCalls.h"
#include "Static/Static.h"
#include "sisd/Support/InputError.h"
#include "LLVM/Library.h"
#include "LLVM/SourceInfo.h"

#include "llvm/ADT/StringExtras.h"

using namespace llvm;
using namespace sisd;

/// Fails if \p P proves less than \p Opts ask for.
static Error adoptSettings(const Plan &P, StringRef Path, Options &Opts) {
  auto Refuse = [&](const Twine &Proved, const Twine &Asked) {
    return inputError({.File = Path.str()},
                      "the plan was proved with " + Proved +
                          ", but this build has " + Asked);
  };
  if (Opts.Lower == LoweringKind::Sim && P.Model != "sisd" && P.Model != "si")
    return Refuse("model=" + P.Model, "lower=sim, which needs sisd or si");
  StringRef Model = nameOf(Opts.Checker.Machine);
  if (is_contained(Opts.Given, "model") && Model != P.Model)
    return Refuse("model=" + P.Model, "model=" + Model);
  if (Error E = Opts.set("model", P.Model))
    return inputError({.File = Path.str()}, toString(std::move(E)));
  // Honouring the orderings only adds fences.
  if (!Opts.HonorOrderings && P.Orderings != "ignore")
    return Refuse("orderings=" + P.Orderings, "orderings=ignore");
  if (Opts.NamesProperties)
    for (StringRef Name : namesOf(Opts.Checker.Wanted))
      if (!is_contained(P.Properties, Name))
        return Refuse("property=" + join(P.Properties, ","),
                      "property=" + Name);
  return Error::success();
}

/// Those that each of \p Plans has proved.
static Properties provedBy(ArrayRef<Plan> Plans) {
  auto All = [&](StringRef Name) {
    return all_of(
        Plans, [&](const Plan &P) { return is_contained(P.Properties, Name); });
  };
  return {.Assertions = All("assertions"),
          .Robust = All("robust"),
          .Progress = All("progress"),
          .Exit = All("exit")};
}

/// What `strategy=none` does, for a module that need not have an entry.
static Expected<Report> lowerGivenFences(Module &M, const Options &Opts) {
  Expected<std::unique_ptr<Lowering>> Target = Lowering::create(M, Opts);
  if (!Target)
    return Target.takeError();
  Report Told{.Machine = Opts.Checker.Machine};
  if (Opts.Lower != LoweringKind::Intrinsic &&
      Opts.Lower != LoweringKind::Sim) {
    FunctionSet All;
    for (llvm::Function &F : M)
      if (mayGetFences(F))
        All.insert(&F);
    FenceWriter Writer(**Target);
    Told.Warnings = fenceLibraryCalls(M, All, Told.Machine, Writer);
    dropBrokenPromises(Writer.changed());
    bindCallsLocally(Writer.changed());
  }
  if (Error E = fenceStatically(M, {}, Opts).takeError())
    return E;
  return Told;
}

namespace {

class Applier {
public:
  Applier(Module &M, Options &Opts, Stage At) : M(M), Opts(Opts), At(At) {}

  Expected<Report> run();

private:
  Error match();
  void markRaces();
  Report checkAtLink();
  PlanSummary summarise() const;
  bool coversAll(const FunctionSet &Covered) const;
  Expected<Report> fenceRest(const FunctionSet &Covered);

  Module &M;
  Options &Opts;
  Stage At;
  std::vector<Plan> Plans;
  std::vector<Match> Matches;
  Placing Places;
  NearMisses Misses;
};

} // namespace

/// Other modules know a racy field only by the name that the plan has for it.
static std::set<std::string> renamedFields(ArrayRef<Match> Matches,
                                           const Plan &P, StringRef Path) {
  std::set<std::string> Warnings;
  for (const Match &In : Matches)
    for (unsigned Number : make_first_range(In.Planned->Pins))
      if (std::optional<PlanWord> Field = fieldOf(*In.Code.instruction(Number));
          Field && !P.Races.contains(*Field))
        Warnings.insert("the plan '" + Path.str() + "' has a racy field of '" +
                        Field->Name +
                        "' by another name, so other modules miss it; make "
                        "the plan again");
  return Warnings;
}

Error Applier::match() {
  for (auto [P, Path] : zip_equal(Plans, Opts.Plans)) {
    Expected<std::vector<Match>> Found = matchPlan(M, P, Path, Plans, Misses);
    if (!Found)
      return Found.takeError();
    if (Error E = Places.add(*Found, P, Path))
      return E;
    // Linking may have given a struct the name of another.
    if (At == Stage::Compile)
      append_range(Misses.Warnings, renamedFields(*Found, P, Path));
    for (Match &In : *Found)
      Matches.push_back(std::move(In));
  }
  return Error::success();
}

/// What races in a harness will race elsewhere, so the static strategy must
/// know of it.
void Applier::markRaces() {
  RacyWords Words;
  for (const Plan &P : Plans)
    Words.Named.insert(P.Races.begin(), P.Races.end());
  for (const Match &In : Matches)
    for (unsigned Number : make_first_range(In.Planned->Pins)) {
      markRacy(*In.Code.instruction(Number));
      Words.add(*In.Code.instruction(Number));
    }
  Words.markIn(M);
}

/// It is too late to apply a plan: the optimiser has changed the functions.
Report Applier::checkAtLink() {
  for (auto [P, Path] : zip_equal(Plans, Opts.Plans))
    for (const auto &[Symbol, Planned] : P.Functions)
      if (const llvm::Function *F = M.getFunction(Symbol.Name);
          F && !F->isDeclarationForLinker() && !Planned.Fences.empty() &&
          !F->hasFnAttribute(PlannedAttribute) && Symbol.Name != Opts.Entry)
        Misses.Warnings.push_back("'" + sourceName(Symbol.Name) +
                                  "' has no fences from the plan '" + Path +
                                  "', which must be given when it is compiled");
  if (Opts.Approach == Strategy::Auto)
    Opts.Approach = Strategy::Static;
  Report Told = fenceByStrategy(M, Opts, At);
  if (Opts.Approach != Strategy::Exact)
    append_range(Told.Warnings, make_range(Misses.Warnings.begin(),
                                           llvm::unique(Misses.Warnings)));
  return Told;
}

PlanSummary Applier::summarise() const {
  PlanSummary Summary{.IsApplied = true, .Files = Opts.Plans};
  for (const Plan &P : Plans)
    append_range(Summary.Harnesses, P.Harnesses);
  FunctionSet Proved;
  std::set<Location> Unreached;
  for (const Match &In : Matches) {
    llvm::Function &F = In.Code.function();
    bool HasRunAlone = !In.Planned->IsUnreached && !In.Planned->IsHelper;
    if ((HasRunAlone || !In.Planned->Fences.empty()) && Proved.insert(&F))
      Summary.Functions.push_back(sourceName(stableName(F)));
    for (unsigned Number : make_first_range(In.Planned->Unreached))
      if (Instruction *Access = In.Code.instruction(Number))
        Unreached.insert(placeOf(*Access));
  }
  Summary.Unreached.assign(Unreached.begin(), Unreached.end());
  return Summary;
}

/// The standard library's functions count with those that use them.
bool Applier::coversAll(const FunctionSet &Covered) const {
  return all_of(M, [&](llvm::Function &F) {
    return !mayGetFences(F) || Covered.contains(&F) ||
           (F.isDiscardableIfUnused() && isStandardLibrary(F));
  });
}

/// The static strategy leaves covered functions alone but for the fences that
/// their library calls imply.
Expected<Report> Applier::fenceRest(const FunctionSet &Covered) {
  FencedMark Fenced(M.getContext(), Opts);
  EventFinder Events(Opts);
  for (llvm::Function *F : Covered)
    for (Instruction *Access : Events.racyIn(*F))
      Fenced.put(*Access);

  Options Rest = Opts;
  if (Opts.Approach != Strategy::None)
    Rest.Approach = Strategy::Static;
  else
    return lowerGivenFences(M, Opts);
  return fenceByStrategy(M, Rest, At);
}

Expected<Report> Applier::run() {
  for (const std::string &Path : Opts.Plans) {
    if (Error E = readPlan(Path).moveInto(Plans.emplace_back()))
      return E;
    if (Error E = adoptSettings(Plans.back(), Path, Opts))
      return E;
  }
  if (At == Stage::FullLink || At == Stage::ThinLink)
    return checkAtLink();
  if (Error E = match())
    return E;

  PlanSummary Summary = summarise();
  for (const Match &In : Matches)
    In.Code.function().addFnAttr(PlannedAttribute);
  markRaces();
  if (Opts.Approach != Strategy::None)
    for (auto &[F, Kinds] : Misses.Instances) {
      Places.addEverywhere(*F, Kinds, Opts);
      F->addFnAttr(PlannedAttribute);
    }
  FunctionSet Covered = separateCovered(Matches, Opts);
  bool IsWhole = coversAll(Covered);
  if (!Matches.empty() || !Places.Unproved.Fences.empty()) {
    if (!Opts.HonorOrderings)
      Places.keepLibraryOrderings(M);
    // What is new is an accessor's copy for a `syncwr`, or one's loop.
    size_t Old = M.size();
    Expected<std::vector<std::string>> More =
        insertFences(M, Places.Extracted, Places.Found, Opts);
    if (!More)
      return More.takeError();
    append_range(Misses.Warnings, *More);
    for (llvm::Function &F : drop_begin(M, Old))
      if (mayGetFences(F))
        Covered.insert(&F);
  }

  Expected<Report> Told = fenceRest(Covered);
  if (!Told || Told->exitCode() != 0)
    return Told;
  append_range(Told->Warnings, Misses.Warnings);
  if (!Places.Unproved.Fences.empty()) {
    Told->Cost += Places.Unproved.Cost;
    append_range(Told->Solutions.front(), Places.Unproved.Fences);
  }
  if (!Summary.Functions.empty()) {
    SetVector<StringRef> Racy(Places.Unproved.Functions.begin(),
                              Places.Unproved.Functions.end());
    for (const RacyAccess &Race : Told->Races)
      Racy.insert(Race.Where.Function);
    if (!Racy.empty())
      Told->Rest = {
          Told->Cost, Told->Solutions.front(), {Racy.begin(), Racy.end()}};
    else if (IsWhole)
      Told->Result = Report::Verdict::Fenced;
    Told->Checked = provedBy(Plans);
    Told->Cost = Places.Found.Cost;
    Told->Solutions = {std::move(Places.Placed)};
  }
  Told->Plans = std::move(Summary);
  return Told;
}

static Expected<Report> planAndFence(Module &M, const Options &Opts, Stage At) {
  Expected<OutputFile> File =
      openPlanFile(Opts, {M.getSourceFileName(), M.getModuleIdentifier()});
  if (!File)
    return File.takeError();
  const llvm::Function *Entry = M.getFunction(Opts.Entry);
  if (At != Stage::Compile || !Entry || Entry->isDeclaration())
    return inputError({}, "the plugin writes a plan only when it compiles a "
                          "whole program; 'sisd-fence synth' takes many files");
  Report Made = writePlan(&M, /*HasLibrary=*/false, Opts, *File);
  if (Made.exitCode() != 0)
    return Made;
  Report Told = fenceByStrategy(M, Opts, At);
  if (Told.exitCode() == 0)
    Told.Plans = std::move(Made.Plans);
  return Told;
}

static Report fenceAsAsked(Module &M, Options &Opts, Stage At) {
  if (Opts.Plans.empty() && Opts.PlanOut.empty())
    return fenceByStrategy(M, Opts, At);
  Expected<Report> Told = Opts.PlanOut.empty() ? Applier(M, Opts, At).run()
                                               : planAndFence(M, Opts, At);
  return Told ? std::move(*Told)
              : Report::of(Told.takeError(), Opts.Checker.Machine);
}

Report sisd::fenceWithPlans(Module &M, Options &Opts, Stage At) {
  if (Opts.Lower != LoweringKind::Sim)
    return fenceAsAsked(M, Opts, At);
  return fenceForSimulator(M, Opts, [&] { return fenceAsAsked(M, Opts, At); });
}

Report sisd::previewPlans(Module &M, Options &Opts) {
  Options Plain = Opts;
  Plain.Lower = LoweringKind::Intrinsic;
  // The properties are what the check is for.
  Plain.NamesProperties = false;
  if (Opts.Approach != Strategy::Static)
    Plain.Approach = Strategy::None;
  Report Told = fenceWithPlans(M, Plain, Stage::Tool);
  Opts.Checker.Machine = Plain.Checker.Machine;
  return Told;
}
