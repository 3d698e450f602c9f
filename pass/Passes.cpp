//===- Passes.cpp - The plugin's passes -----------------------------------===//

#include "Passes.h"

#include "Diagnostics.h"
#include "Plan/Application.h"
#include "ReportNames.h"
#include "Sim/Simulation.h"

#include "Text/Printer.h"

#include "llvm/IR/Module.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Target/TargetMachine.h"
#include "llvm/Transforms/Utils/Cloning.h"

#include <deque>

using namespace llvm;
using namespace sisd;

namespace {

/// The option table as LLVM options: -sisd-model=si. Values are only collected
/// here, so that they are judged like those of every other spelling.
class CommandLineOptions {
public:
  CommandLineOptions() {
    for (const OptionSpec &Spec : optionTable()) {
      StringRef Name = Names.emplace_back(("sisd-" + Spec.Name).str());
      Lists.emplace_back(Name, cl::desc(Spec.Help), cl::value_desc(Spec.Values),
                         cl::cat(Category),
                         Spec.Values.empty() ? cl::ValueOptional
                                             : cl::ValueRequired);
    }
  }

  Error readInto(Options &Opts) const {
    Error First = Error::success();
    for (auto [Spec, List] : zip_equal(optionTable(), Lists))
      for (const std::string &Value : List)
        First = firstError(
            std::move(First),
            Opts.set(Spec.Name,
                     Spec.Values.empty() && Value.empty() ? "true" : Value));
    return First;
  }

private:
  cl::OptionCategory Category{"SisdFence options"};
  std::deque<std::string> Names;
  std::deque<cl::list<std::string>> Lists;
};

} // namespace

static CommandLineOptions FromCommandLine;

/// By `SisdPass::Kind`.
static constexpr const char *PassNames[] = {"sisd-fence", "sisd-check",
                                            "print<sisd-program>"};

static Report runOn(Module &M, SisdPass::Kind Does, Stage At, Options &Opts) {
  if (Does == SisdPass::Kind::Fence)
    return fenceWithPlans(M, Opts, At);
  // These two passes change nothing, so plans go into a copy.
  std::unique_ptr<Module> Planned;
  if (!Opts.Plans.empty()) {
    Planned = CloneModule(M);
    if (Report Applied = previewPlans(*Planned, Opts); Applied.exitCode() != 0)
      return Applied;
  }
  Model Machine = Opts.Checker.Machine;
  Expected<Extraction> Extracted = extractProgram(Planned ? *Planned : M, Opts);
  if (!Extracted)
    return Report::of(Extracted.takeError(), Machine);
  if (Does == SisdPass::Kind::Print) {
    printSisd(Extracted->Formal, errs());
    return {.Machine = Machine};
  }
  return solve(Extracted->Formal, Task::Check, Opts).Told;
}

/// \p M after the pipeline of `opt -O2`, which has none of these passes.
static std::unique_ptr<Module> optimisedCopy(const Module &M) {
  std::string Ignored;
  const auto &Name = M.getTargetTriple();
  std::unique_ptr<TargetMachine> Machine;
  if (const Target *Known = TargetRegistry::lookupTarget(Name, Ignored))
    Machine.reset(Known->createTargetMachine(Name, "", "", {}, std::nullopt));
  PipelineTuningOptions Tuning;
  Tuning.SLPVectorization = true;
  PassBuilder Builder(Machine.get(), Tuning);

  std::unique_ptr<Module> Copy = CloneModule(M);
  LoopAnalysisManager Loops;
  FunctionAnalysisManager Functions;
  CGSCCAnalysisManager Cycles;
  ModuleAnalysisManager Modules;
  Builder.registerLoopAnalyses(Loops);
  Builder.registerFunctionAnalyses(Functions);
  Builder.registerCGSCCAnalyses(Cycles);
  Builder.registerModuleAnalyses(Modules);
  Builder.crossRegisterProxies(Loops, Functions, Cycles, Modules);
  Builder.buildPerModuleDefaultPipeline(OptimizationLevel::O2)
      .run(*Copy, Modules);
  return Copy;
}

PreservedAnalyses SisdPass::run(Module &M, ModuleAnalysisManager &) {
  Options Opts{.Approach = Strategy::Auto};
  Error Usage = Opts.readEnvironment();
  Usage = firstError(std::move(Usage), FromCommandLine.readInto(Opts));
  Usage = firstError(std::move(Usage), Opts.readParameters(Parameters));

  // A link leaves alone an empty module, and one that needs no other.
  if (!Usage && ((At == Stage::FullLink && M.empty()) ||
                 (At == Stage::ThinLink && isProved(M, Opts))))
    return PreservedAnalyses::all();

  if (!Usage && Does == Kind::Fence && isForSimulator(M))
    return PreservedAnalyses::all();

  ReportFiles Reports;
  if (Does != Kind::Print)
    Usage = firstError(std::move(Usage), openReports(Reports, M, At, Opts));

  Model Machine = Opts.Checker.Machine;
  Report Told =
      Usage ? Report::of(std::move(Usage), Machine) : runOn(M, Does, At, Opts);
  std::optional<Validator> Check;
  if (Does == Kind::Fence)
    Check = Validator::after(Told, M, Opts);
  if (Does == Kind::Fence && !Pending) {
    if (Check)
      Check->run(*optimisedCopy(M), Told);
    instrument(M, Told);
  }
  if (addsNothing(M, At, Told))
    return PreservedAnalyses::none();
  Told.Subject = M.getSourceFileName();
  if (Check && Pending)
    *Pending = {*Check, Told, std::move(Reports), Opts};
  else
    Reports.write(Told);
  diagnose(M, PassNames[unsigned(Does)], Told, Opts);
  return Does == Kind::Fence ? PreservedAnalyses::none()
                             : PreservedAnalyses::all();
}

/// The proof's own remarks and warnings have been given.
static void validate(Module &M, PendingProof &Proof) {
  size_t Given = Proof.Told.Warnings.size();
  Proof.Check.run(M, Proof.Told);
  Proof.Reports.write(Proof.Told);
  std::vector<std::string> &Warnings = Proof.Told.Warnings;
  Warnings.erase(Warnings.begin(),
                 Warnings.begin() + std::min(Given, Warnings.size()));
  diagnoseProblems(M, PassNames[0], Proof.Told, Proof.Opts);
}

PreservedAnalyses FinishPass::run(Module &M, ModuleAnalysisManager &) {
  if (std::optional<PendingProof> Proof = std::exchange(*Pending, std::nullopt))
    validate(M, *Proof);
  if (!isForSimulator(M))
    return PreservedAnalyses::all();
  Report Told;
  instrument(M, Told);
  diagnoseProblems(M, PassNames[0], Told, {});
  return PreservedAnalyses::none();
}

std::optional<SisdPass> SisdPass::parse(StringRef Text) {
  for (auto [Index, Name] : enumerate(PassNames)) {
    StringRef Rest = Text;
    if (Rest.consume_front(Name) &&
        (Rest.empty() || (Rest.consume_front("<") && Rest.consume_back(">"))))
      return SisdPass(static_cast<Kind>(Index), Rest);
  }
  return std::nullopt;
}

void SisdPass::printPipeline(raw_ostream &OS,
                             function_ref<StringRef(StringRef)>) {
  OS << PassNames[unsigned(Does)];
  if (!Parameters.empty())
    OS << '<' << Parameters << '>';
}
