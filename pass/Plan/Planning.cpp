//===- Planning.cpp - One optimal plan from several harnesses -------------===//

#include "Planning.h"

#include "Recorder.h"
#include "SharedSites.h"
#include "Workflow.h"

#include "sisd/Report/Picture.h"
#include "sisd/Report/Progress.h"
#include "sisd/Report/ReportFiles.h"
#include "sisd/Report/Vacuity.h"
#include "sisd/Support/InputError.h"
#include "sisd/Synthesis/Profile.h"

#include "llvm/Config/llvm-config.h"
#include "llvm/Support/FileSystem.h"

using namespace llvm;
using namespace sisd;

namespace {

struct Planned {
  /// Only if the report is a success.
  std::optional<Plan> Made{};
  Report Told{};
};

class PlanMaker {
public:
  PlanMaker(ArrayRef<Module *> Modules, const Options &Opts,
            bool SparesHarnesses)
      : Opts(Opts), SparesHarnesses(SparesHarnesses) {
    for (Module *M : Modules)
      Harnesses.emplace_back(*M, Opts, SparesHarnesses);
  }

  Planned run();

private:
  Report failure(const Program &P, const Outcome &Found, size_t Index) const;
  Plan settings(const Outcome &Found) const;
  void merge(Report &Into, const Report &Part, size_t Index) const;
  void warnOfFencedHarnesses(const Plan &Made, Report &Told) const;

  const Options &Opts;
  bool SparesHarnesses;
  std::deque<Harness> Harnesses;
};

} // namespace

Report PlanMaker::failure(const Program &P, const Outcome &Found,
                          size_t Index) const {
  Report Told = Report::of(P, Found, Opts.Checker.Machine);
  SmallVector<const Program *> All;
  for (const Harness &H : Harnesses)
    All.push_back(&H.Extracted.Formal);
  blameIdleGlobs(Told, All, Opts);
  if (Harnesses.size() > 1)
    Told.Message = "with " + Harnesses[Index].Name + ", " + Told.Message;
  return Told;
}

Plan PlanMaker::settings(const Outcome &Found) const {
  Plan Made{.Llvm = LLVM_VERSION_MAJOR,
            .Model = nameOf(Opts.Checker.Machine).str(),
            .Orderings = Opts.HonorOrderings ? "honor" : "ignore",
            .Only = Opts.Only,
            .Cost = Found.Cost};
  for (StringRef Name : namesOf(Opts.Checker.Wanted))
    Made.Properties.push_back(Name.str());
  for (const Harness &H : Harnesses) {
    Made.Harnesses.push_back(H.Name);
    if (SparesHarnesses)
      Made.Only.push_back("!" + H.Name);
  }
  for (Fence F : Found.Solutions.front())
    Made.Prices[F.Kind] = *Opts.Goal.Costs[static_cast<size_t>(F.Kind)];
  return Made;
}

/// A harness can name the access beside a fence only if it has the fence.
void PlanMaker::merge(Report &Into, const Report &Part, size_t Index) const {
  for (auto [Set, Named] : zip_equal(Into.Solutions, Part.Solutions))
    for (auto [Placed, Other] : zip_equal(Set, Named))
      if (Placed.Variable.empty() && Placed.Callee.empty())
        Placed = Other;
  append_range(Into.Races, Part.Races);
  llvm::sort(Into.Races);
  Into.Races.erase(llvm::unique(Into.Races), Into.Races.end());
  for (const std::string &Warning : Part.Warnings)
    Into.Warnings.push_back(
        (Harnesses.size() > 1 ? "with " + Harnesses[Index].Name + ", " : "") +
        Warning);
}

void PlanMaker::warnOfFencedHarnesses(const Plan &Made, Report &Told) const {
  std::vector<std::string> Fenced;
  bool CoversMore = false;
  for (const auto &[Symbol, F] : Made.Functions) {
    bool IsOwn = any_of(Made.Harnesses, [&](const std::string &Name) {
      return F.Sources.contains(Name);
    });
    if (IsOwn && !F.Fences.empty())
      Fenced.push_back(F.Note.empty() ? Symbol.Name : F.Note);
    CoversMore |= !IsOwn && !F.IsHelper && !F.IsUnreached;
  }
  if (!Fenced.empty() && CoversMore)
    Told.Warnings.push_back(
        "the plan has fences in the harness's own function '" + Fenced.front() +
        "', so it holds only for programs that have that function too; the "
        "option 'only' keeps fences inside a library");
}

Planned PlanMaker::run() {
  Model Machine = Opts.Checker.Machine;
  if (Opts.Checker.Wanted == Properties() &&
      none_of(Harnesses, [](const Harness &H) {
        return H.Extracted.Formal.statesAProperty();
      }))
    return {.Told = Report::of(
                inputError({.File = placeOf(*Harnesses.front().M.getFunction(
                                                Opts.Entry))
                                        .File},
                           "no harness has an assertion, so a plan would "
                           "promise nothing; is NDEBUG defined?"),
                Machine)};

  SharedSites Shared(Harnesses);
  std::vector<std::string> Guessed;
  if (Opts.Goal.Measured)
    if (Error E = Opts.Goal.Measured->checkFits(Shared.Programs.front())
                      .moveInto(Guessed))
      return {.Told = Report::of(std::move(E), Machine)};
  CheckerOptions Watched = Opts.Checker;
  Progress Line(Watched, /*ShowsBound=*/true);
  Outcome Found = synthesize(
      to_vector_of<const Program *>(make_pointer_range(Shared.Programs)),
      Watched, Opts.Goal);
  if (Found.Result != Status::Safe && Found.Result != Status::Fenced)
    return {.Told =
                failure(Shared.Programs[Found.Culprit], Found, Found.Culprit)};

  Plan Made = settings(Found);
  Recorder Record(Made);
  Report Told = Report::of(Shared.Programs.front(), Found, Machine);
  Told.Warnings = std::move(Guessed);
  if (!Opts.Html.empty())
    Told.Shown = Picture::of(
        to_vector_of<const Program *>(make_pointer_range(Shared.Programs)),
        Found, Watched, Opts.Goal);
  bool IsTested = false;
  for (auto [Index, H] : enumerate(Harnesses)) {
    // The search also ran what only a missing fence leads to.
    FenceSet Own = Shared.within(Index, Found.Solutions.front());
    if (Opts.Checker.Limits.Seconds)
      Watched.Limits.Seconds =
          *Opts.Checker.Limits.Seconds - Told.Stats.Seconds;
    Outcome Again = verify(H.Extracted.Formal, Watched, Own);
    if (Again.Result != Status::Safe)
      return {.Told = failure(H.Extracted.Formal, Again, Index)};
    Told.Stats.States += Again.Stats.States;
    Told.Stats.Checks += Again.Stats.Checks;
    Told.Stats.Seconds += Again.Stats.Seconds;
    IsTested |= testsAProperty(H.Extracted.Formal, Again.Proved);
    Record.add(H, Own, Again.Proved);
    Found.Proved = Again.Proved;
    Report Part = Report::of(Shared.Programs[Index], Found, Machine);
    append_range(Part.Warnings,
                 findEmptyChecks(H.Extracted.Formal, Again, Own, Watched));
    merge(Told, Part, Index);
  }
  if (Opts.Checker.Wanted == Properties() && !IsTested)
    return {.Told = Report::of(
                inputError({}, "no run of a harness gets to an assertion, so a "
                               "plan would promise nothing; property=progress "
                               "finds runs that hang"),
                Machine)};
  Told.Plans = {.Files = {Opts.PlanOut},
                .Harnesses = Made.Harnesses,
                .Unreached = Record.finish()};
  if (Error E = Record.addReleaseForms())
    return {.Told = Report::of(std::move(E), Machine)};
  if (all_of(make_second_range(Made.Functions),
             [](const PlanFunction &F) { return F.IsUnreached; }))
    return {.Told = Report::of(
                inputError({}, "no harness runs a function in scope, so a plan "
                               "would promise nothing; see the option 'only'"),
                Machine)};
  warnOfFencedHarnesses(Made, Told);
  return {std::move(Made), std::move(Told)};
}

Expected<OutputFile> sisd::openPlanFile(const Options &Opts,
                                        ArrayRef<std::string> Inputs) {
  StringRef Path = Opts.PlanOut;
  if (!Opts.Plans.empty())
    return inputError({},
                      "the options 'plan' and 'plan-out' exclude each other");
  if (Opts.Approach != Strategy::Exact && Opts.Approach != Strategy::Auto)
    return inputError({}, "a plan needs a proof, and so strategy=exact");
  if (Path == "-")
    return inputError({}, "a plan needs a file of its own, not '" + Path + "'");
  // `--plan-out harness.c lock.c` is a slip, and must not cost the harness.
  uint64_t Size = 0;
  if (!Path.ends_with(".plan") && sys::fs::is_regular_file(Path) &&
      !sys::fs::file_size(Path, Size) && Size != 0 &&
      errorToBool(readPlan(Path).takeError()))
    return inputError({.File = Path.str()},
                      "cannot write: the file exists, and is not a plan");
  return OutputFile::at(Path, filesRead(Opts, Inputs));
}

Report sisd::writePlan(ArrayRef<Module *> Harnesses, bool HasLibrary,
                       const Options &Opts, const OutputFile &File) {
  bool Spares = HasLibrary && Opts.Only.empty();
  Planned Result = PlanMaker(Harnesses, Opts, Spares).run();
  if (Spares && Result.Told.Result == Report::Verdict::Unfixable &&
      !Result.Told.FailsUnderSc)
    Result = PlanMaker(Harnesses, Opts, /*SparesHarnesses=*/false).run();
  if (Result.Made)
    if (Error E =
            File.write([&](raw_ostream &OS) { printPlan(*Result.Made, OS); }))
      return Report::of(std::move(E), Opts.Checker.Machine);
  return std::move(Result.Told);
}
