//===- Main.cpp - The sisd-fence tool -------------------------------------===//
//
// Every run, a failed one too, ends in one report. Destinations are checked
// first and written last, so a failure leaves existing files alone.
//
//===----------------------------------------------------------------------===//

#include "Fix.h"
#include "Invocation.h"
#include "PlanCommand.h"

#include "Plan/Application.h"
#include "Rmm/Parser.h"
#include "Rmm/Printer.h"
#include "Sim/Simulation.h"
#include "Text/Graphviz.h"
#include "Text/Parser.h"
#include "Text/Printer.h"
#include "Validation.h"
#include "sisd/Report/ReportFiles.h"
#include "sisd/Support/InputError.h"
#include "Clang/Loader.h"

#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/IR/Module.h"

#include <atomic>
#include <csignal>

using namespace llvm;
using namespace sisd;

using Command = Invocation::Command;
using Format = Invocation::Format;

static std::atomic<bool> Interrupted = false;

namespace {

class Tool {
public:
  int run(ArrayRef<const char *> Words) {
    Error Usage = Call.read(Words);
    if (!Usage && Call.Does == Command::Help) {
      printHelp(outs());
      return 0;
    }
    if (!Usage && Call.Does == Command::Version) {
      outs() << "sisd-fence " SISD_VERSION " (LLVM " LLVM_VERSION_STRING ")\n";
      return 0;
    }
    Usage = firstError(std::move(Usage), chooseDestinations());
    Expected<Report> Told = Usage ? Expected<Report>(std::move(Usage)) : work();
    return tell(Told ? std::move(*Told) : failure(Told.takeError()));
  }

private:
  Report failure(Error E) const {
    Report Failed = Report::of(std::move(E), Call.Opts.Checker.Machine);
    // Ctrl-C reaches clang too, which then fails.
    if (Interrupted)
      return {.Result = Report::Verdict::Unknown,
              .Machine = Failed.Machine,
              .Message = "interrupted"};
    return Failed;
  }

  /// The search then ends with what it has.
  void stopGentlyOnCtrlC() {
    std::signal(SIGINT, [](int) { Interrupted = true; });
    Call.Opts.Checker.Monitor = [](const Statistics &) { return !Interrupted; };
  }

  Error chooseDestinations() {
    std::vector<std::string> Inputs = Call.Inputs;
    if (!Call.Database.empty())
      Inputs.insert(Inputs.end(),
                    {Call.Database, Call.Database + "/compile_commands.json"});
    Error First = Reports.open(Call.Opts, Inputs);
    if (Call.Output.empty())
      return First;
    if (Error E = OutputFile::at(Call.Output, filesRead(Call.Opts, Inputs))
                      .moveInto(ProgramFile))
      return firstError(std::move(First), std::move(E));
    return firstError(std::move(First),
                      Reports.keepApartFrom(*ProgramFile, "-o", Call.Output));
  }

  Expected<Report> work() {
    if (Error E = checkPlanUsage(Call))
      return E;
    if (Call.Does != Command::Extract)
      stopGentlyOnCtrlC();
    if (Call.readsText()) {
      Expected<std::unique_ptr<MemoryBuffer>> File =
          readInput(Call.Inputs.front());
      if (!File)
        return File.takeError();
      bool IsRmm = StringRef(Call.Inputs.front()).ends_with_insensitive(".rmm");
      auto *Parse = !IsRmm                              ? parseSisd
                    : Call.Opts.Checker.Wanted.Progress ? parseRmmForProgress
                                                        : parseRmm;
      Expected<Program> P = Parse(**File, Call.Opts.offersSyncRd());
      if (!P)
        return P.takeError();
      return workOnProgram(*P, [&](Task T) {
        return T == Task::Check ? solve(*P, T, Call.Opts)
                                : solveByStrategy(*P, Call.Opts);
      });
    }

    // Never destroyed: the process is about to end, and a damaged input may
    // have left the context in any state.
    static auto *Context = new LLVMContext;
    if (Call.Does == Command::Fix)
      return fix(*Context);
    if (!Call.Opts.PlanOut.empty())
      return planFromInputs(Call, *Context);
    Expected<std::unique_ptr<Module>> M =
        loadAndLink(Call.Files, *Context, errs());
    if (!M)
      return M.takeError();
    if (Call.Does == Command::Synth &&
        (Call.Opts.mayBeStatic() || !Call.Opts.Plans.empty() ||
         (ProgramFile && Call.Writes == Format::Ir)))
      return writeFencedModule(**M);
    if (!Call.Opts.Plans.empty())
      if (Report Told = previewPlans(**M, Call.Opts); Told.exitCode() != 0)
        return Told;
    Expected<Extraction> Extracted = extractProgram(**M, Call.Opts);
    if (!Extracted)
      return Extracted.takeError();
    return workOnProgram(Extracted->Formal, [&](Task T) {
      Answer Result = solve(**M, *Extracted, T, Call.Opts);
      if (T == Task::Synthesize && Call.Opts.Validate) {
        fenceModule(**M, *Extracted, Call.Opts, Result);
        validate(**M, Result.Told);
      }
      return Result;
    });
  }

  void validate(Module &Fenced, Report &Told) const {
    std::optional<Validator> Check = Validator::after(Told, Fenced, Call.Opts);
    if (!Check)
      return;
    Expected<std::unique_ptr<Module>> Optimised = optimise(Fenced);
    if (Optimised)
      Check->run(**Optimised, Told);
    else
      Told = failure(Optimised.takeError());
  }

  Expected<Report> workOnProgram(const Program &P,
                                 function_ref<Answer(Task)> Solve) {
    Answer Result{std::nullopt, {.Machine = Call.Opts.Checker.Machine}};
    if (Call.Does != Command::Extract)
      Result =
          Solve(Call.Does == Command::Check ? Task::Check : Task::Synthesize);
    if (Result.Told.exitCode() != 0)
      return Result.Told;

    FenceSet With;
    if (Call.Does == Command::Synth && Result.Found)
      With = Result.Found->Solutions.front();
    std::variant<Unfolding, Doubt> Automata;
    if (Call.Writes == Format::Rmm)
      Automata = unfold(P, With, Call.Opts.Checker.Limits);
    if (const auto *Obstacle = std::get_if<Doubt>(&Automata))
      return Report{.Result = Report::Verdict::Unknown,
                    .Machine = Call.Opts.Checker.Machine,
                    .Message = "cannot write .rmm: " + Obstacle->Reason,
                    .Where = Obstacle->Where};
    auto Print = [&](raw_ostream &OS) {
      if (Call.Writes == Format::Rmm)
        printRmm(P, std::get<Unfolding>(Automata), OS);
      else if (Call.Writes == Format::Dot)
        printDot(P, OS, With);
      else
        printSisd(P, OS, With);
    };
    if (Call.Does == Command::Extract && !ProgramFile) {
      if (Reports.usesStandardOutput()) {
        raw_string_ostream OS(Result.Told.ProgramText);
        Print(OS);
      } else {
        ProgramFile = OutputFile::standardOutput();
      }
    }
    if (ProgramFile)
      if (Error E = ProgramFile->write(Print))
        return E;
    return Result.Told;
  }

  Expected<Report> fix(LLVMContext &Context) {
    Expected<Report> Told = fixSources(Call, Context);
    if (!ProgramFile && !Call.InPlace && !Reports.usesStandardOutput())
      ProgramFile = OutputFile::standardOutput();
    if (Told && Told->exitCode() == 0 && ProgramFile)
      if (Error E =
              ProgramFile->write([&](raw_ostream &OS) { OS << Told->Diff; }))
        return E;
    return Told;
  }

  Expected<Report> writeFencedModule(Module &M) {
    Report Told = fenceWithPlans(M, Call.Opts, Stage::Tool);
    validate(M, Told);
    instrument(M, Told);
    if (Told.exitCode() != 0 || !ProgramFile)
      return Told;
    if (Call.Writes != Format::Ir) {
      Expected<Extraction> Fenced = extractProgram(M, Call.Opts);
      if (!Fenced)
        return Fenced.takeError();
      return workOnProgram(Fenced->Formal,
                           [&](Task) { return Answer{std::nullopt, Told}; });
    }
    if (Error E = checkWellFormed(M, Call.Output))
      return E;
    if (Error E = ProgramFile->write([&](raw_ostream &OS) {
          if (Call.Output.ends_with(".bc"))
            WriteBitcodeToFile(M, OS);
          else
            M.print(OS, nullptr);
        }))
      return E;
    return Told;
  }

  int tell(Report Told) const {
    auto PrintText = [&](raw_ostream &OS) {
      printText(Told, Call.Opts.CacheSteps, OS);
    };
    auto Failed = [&] { return Told.Result == Report::Verdict::Error; };

    for (const std::string &Flag : Call.UnknownFlags)
      Told.Warnings.push_back("clang does not know '" + Flag +
                              "', so it is left out of the compile commands");
    for (const std::string &Warning : Told.Warnings)
      errs() << Call.Inputs.front() << ": warning: " << Warning << '\n';
    if (!Failed() && Call.Does != Command::Extract &&
        !Reports.usesStandardOutput()) {
      if (ProgramFile && ProgramFile->isStandardOutput())
        PrintText(errs());
      else if (Error E = OutputFile::standardOutput().write(PrintText))
        Told = failure(std::move(E));
    }
    if (!Call.Inputs.empty())
      Told.Subject = Call.Inputs.front();
    Reports.write(Told);
    if (Failed() || (Call.Does == Command::Extract && Told.exitCode() != 0))
      PrintText(errs() << (Told.Where.File.empty() ? "sisd-fence: " : ""));
    return Told.exitCode();
  }

  Invocation Call;
  std::optional<OutputFile> ProgramFile;
  ReportFiles Reports;
};

} // namespace

int main(int Count, const char **Words) {
  return Tool().run(ArrayRef(Words, Count).drop_front());
}
