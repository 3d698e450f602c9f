//===- Strategy.cpp - From the option `strategy` to fences ----------------===//

#include "Strategy.h"

#include "Static/FormalFlow.h"
#include "Static/LinkTime.h"
#include "Static/Listed.h"
#include "Static/Remainder.h"
#include "Static/Static.h"
#include "LLVM/SourceInfo.h"

#include "llvm/Transforms/Utils/Cloning.h"

#include <chrono>

using namespace llvm;
using namespace sisd;

/// An attribute of the entry function.
static constexpr StringLiteral ProvedMark = "sisd-proved";
/// A flag of a module that has been fenced before its link.
static constexpr StringLiteral FencedFlag = "sisd-fenced";

/// What follows a call is only there in case `exit` or the like returns.
static bool looksClosed(const Program &P) {
  auto IsGap = [](const Statement &Before, const Statement &S) {
    return S.Op == Opcode::Unsupported && Before.Op != Opcode::Call;
  };
  return all_of(P.Functions, [&](const sisd::Function &F) {
    return F.Library ||
           std::ranges::adjacent_find(F.Body, IsGap) == F.Body.end();
  });
}

static bool asksForProof(const Program &P, const Options &Opts) {
  return P.statesAProperty() || Opts.Checker.Wanted != Properties();
}

/// Whether `auto` goes on with the static strategy. A proof that nobody asked
/// for must not stop a build: the probes of a `configure` script are full of
/// bugs.
static bool fallsBack(const Report &Told, const Program &P,
                      const Options &Opts) {
  return Told.Result == Report::Verdict::Unknown ||
         (Told.Result == Report::Verdict::Unfixable && !asksForProof(P, Opts));
}

/// The options with which `auto` tries to prove \p P. None if it does not try.
static std::optional<Options> automaticProof(const Program &P,
                                             const Options &Opts) {
  bool IsAsked = asksForProof(P, Opts);
  if (!IsAsked && (Opts.NamesProperties || !looksClosed(P)))
    return std::nullopt;
  Options Proving = Opts;
  // Where there is no assertion to stand for the data, robustness does.
  Proving.Checker.Wanted.Robust |=
      Opts.Checker.Wanted.Assertions && !P.statesAProperty();
  // A build is waiting, and there is another way to fence it.
  if (!is_contained(Opts.Given, "max-states"))
    Proving.Checker.Limits.MaxStates = IsAsked ? 2'000'000 : 200'000;
  return Proving;
}

static void noteFallback(Report &Told, const Report &GaveUp, bool Warns) {
  std::string Place = describe(GaveUp.Where);
  Told.Fallback = (Place.empty() ? "" : Place + ": ") + GaveUp.Message;
  Told.Stats.States = GaveUp.Stats.States;
  Told.Stats.Checks = GaveUp.Stats.Checks;
  Told.Stats.Seconds += GaveUp.Stats.Seconds;
  if (Warns)
    Told.Warnings.push_back("falling back to the static strategy: " +
                            Told.Fallback);
}

Answer sisd::solveByStrategy(const Program &P, const Options &Opts) {
  if (!Opts.mayBeStatic())
    return solve(P, Task::Synthesize, Opts);
  std::optional<Answer> Exact;
  if (Opts.Approach == Strategy::Auto)
    if (std::optional<Options> Proving = automaticProof(P, Opts))
      Exact = solve(P, Task::Synthesize, *Proving);
  if (Exact && !fallsBack(Exact->Told, P, Opts))
    return *Exact;

  Outcome Found = placeStatically(P, Opts);
  Report Told = Report::of(P, Found, Opts.Checker.Machine);
  Told.Warnings.clear();
  if (Found.Result == Status::Fenced)
    Told.Result = Report::Verdict::Conservative;
  if (Exact)
    noteFallback(Told, Exact->Told, /*Warns=*/true);
  return {std::move(Found), std::move(Told)};
}

static llvm::Function *entryOf(const Module &M, const Options &Opts) {
  llvm::Function *Entry = M.getFunction(Opts.Entry);
  return Entry && !Entry->isDeclarationForLinker() ? Entry : nullptr;
}

bool sisd::isProved(const Module &M, const Options &Opts) {
  const llvm::Function *Entry = entryOf(M, Opts);
  return Entry && Entry->hasFnAttribute(ProvedMark);
}

bool sisd::addsNothing(const Module &M, Stage At, const Report &Told) {
  return At == Stage::ThinLink && M.getModuleFlag(FencedFlag) &&
         Told.Result == Report::Verdict::Conservative && Told.Races.empty();
}

/// Whether clang is compiling \p M for `-flto` or `-flto=thin`.
static bool awaitsLinking(const Module &M, Stage At) {
  return At == Stage::Compile && M.getModuleFlag("EnableSplitLTOUnit");
}

static bool awaitsFullLink(const Module &M, Stage At) {
  return awaitsLinking(M, At) && M.getModuleFlag("ThinLTO");
}

namespace {

class ModuleFencer {
public:
  ModuleFencer(Module &M, const Options &Given, Stage At)
      : M(M), Opts(Given), At(At) {
    // A part of a program cannot be proved, and must not stop the build.
    if (Opts.Approach == Strategy::Exact && awaitsFullLink(M, At))
      Opts.Approach = Strategy::Auto;
    if (Opts.Approach != Strategy::None && At == Stage::ThinLink)
      Opts.Approach = Strategy::Static;
  }

  Expected<Report> run() {
    if (Opts.mayBeStatic())
      if (Error E = applyLists())
        return E;
    if (Opts.Approach == Strategy::Auto && awaitsFullLink(M, At))
      markSpinningReads(M, Opts);
    if (Opts.Approach == Strategy::Static ||
        (Opts.Approach == Strategy::Auto && !entryOf(M, Opts)))
      return fenceAll();

    // Conservative fences go only once it is certain that a proof replaces
    // them.
    if (At == Stage::FullLink && Opts.Approach != Strategy::None &&
        hasStaticFences(M)) {
      std::unique_ptr<Module> Trial = CloneModule(M);
      removeStaticFences(*Trial);
      if (Error E = attempt(*Trial))
        return E;
      if (!Exact || Exact->Told.exitCode() != 0)
        return giveUp();
      removeStaticFences(M);
    }
    if (Error E = attempt(M))
      return E;
    return Exact && Exact->Told.exitCode() == 0 ? keepProof() : giveUp();
  }

  std::vector<std::string> Warnings;

private:
  Error applyLists() {
    Expected<std::vector<RacyEntry>> Entries =
        readRacyLists(Opts.RacyLists, Warnings);
    if (!Entries)
      return Entries.takeError();
    Expected<std::vector<std::string>> Doubts =
        markListed(M, *Entries,
                   {.IsWhole = At == Stage::Tool,
                    .WasFenced = M.getModuleFlag(FencedFlag) != nullptr});
    if (!Doubts)
      return Doubts.takeError();
    append_range(Warnings, *Doubts);
    return Error::success();
  }

  Error attempt(Module &Whole) {
    Exact.reset();
    if (Error E = extractProgram(Whole, Opts).moveInto(Extracted))
      return E;
    std::optional<Options> Proving =
        Opts.Approach == Strategy::Auto ? automaticProof(Extracted.Formal, Opts)
                                        : Opts;
    if (!Proving)
      return Error::success();
    const GlobalValue *Open =
        Opts.Approach == Strategy::Auto && At == Stage::Compile
            ? findReplaceable(Extracted)
            : nullptr;
    if (Open)
      Exact = {std::nullopt,
               {.Result = Report::Verdict::Unknown,
                .Message = "another module may replace this one's '" +
                           sourceName(Open->getName()) + "'"}};
    else
      Exact = solve(Whole, Extracted, Task::Synthesize, *Proving);
    return Error::success();
  }

  Expected<Report> giveUp() {
    bool Interrupted = Opts.Checker.Monitor && !Opts.Checker.Monitor({});
    if (Exact && (Opts.Approach != Strategy::Auto || Interrupted ||
                  !fallsBack(Exact->Told, Extracted.Formal, Opts)))
      return Exact->Told;
    Expected<Report> Told = fenceAll();
    // A full link will try again, with the whole program.
    if (Told && Exact)
      noteFallback(*Told, Exact->Told, /*Warns=*/!awaitsFullLink(M, At));
    return Told;
  }

  Expected<Report> fenceAll() {
    auto Start = std::chrono::steady_clock::now();
    FunctionSet All;
    for (llvm::Function &F : M)
      if (mayGetFences(F))
        All.insert(&F);
    Expected<StaticResult> Result = fenceStatically(M, std::move(All), Opts);
    if (!Result)
      return Result.takeError();

    Report Told{.Machine = Opts.Checker.Machine};
    if (Result->Obstacles.empty()) {
      Told = Report::of(std::move(Result->Added), std::move(Result->Races),
                        Opts.Checker.Machine);
      Told.Warnings = std::move(Result->Warnings);
    } else {
      Told.Result = Report::Verdict::Unknown;
      std::tie(Told.Where, Told.Message) = Result->Obstacles.front();
    }
    Told.Stats.Seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - Start)
            .count();
    return Told;
  }

  Expected<Report> keepProof() {
    // What a link has lost of its conservative fences must be made up for.
    std::optional<Remainder> Rest;
    if (Exact->Found &&
        (Opts.Approach == Strategy::Auto || At == Stage::FullLink)) {
      Rest.emplace(M, Extracted, Exact->Found->Proved, Opts,
                   isProved(M, Opts) && At != Stage::FullLink);
      append_range(Warnings, Rest->warnings());
      entryOf(M, Opts)->addFnAttr(ProvedMark);
    }
    fenceModule(M, Extracted, Opts, *Exact);
    Report &Told = Exact->Told;
    FunctionSet Scope = Rest ? Rest->finish(M, Opts) : FunctionSet();
    if (Told.exitCode() != 0 || Scope.empty())
      return Told;

    Expected<StaticResult> Result = fenceStatically(M, std::move(Scope), Opts);
    if (!Result)
      return Result.takeError();
    append_range(Told.Warnings, Result->Warnings);
    for (const auto &[Where, Reason] : Result->Obstacles)
      Told.Warnings.push_back("outside the proof, '" + Where.Function +
                              "' is left unfenced: " + describe(Where) + ": " +
                              Reason);
    if (!Result->Added.Functions.empty())
      Told.Rest = std::move(Result->Added);
    return Told;
  }

  Module &M;
  Options Opts;
  Stage At;
  Extraction Extracted;
  std::optional<Answer> Exact;
};

} // namespace

Report sisd::fenceByStrategy(Module &M, const Options &Opts, Stage At) {
  if (At != Stage::Compile)
    thawFunctions(M);
  ModuleFencer Fencer(M, Opts, At);
  Expected<Report> Told = Fencer.run();
  if (!Told)
    return Report::of(Told.takeError(), Opts.Checker.Machine);
  append_range(Told->Warnings, Fencer.Warnings);
  if (Opts.Approach == Strategy::Exact && awaitsFullLink(M, At) &&
      Told->Result == Report::Verdict::Conservative)
    freezeFunctions(M);
  if (awaitsLinking(M, At))
    M.setModuleFlag(Module::Max, FencedFlag, 1);
  return std::move(*Told);
}
