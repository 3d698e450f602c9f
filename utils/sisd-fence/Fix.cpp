//===- Fix.cpp - The fix command ------------------------------------------===//

#include "Fix.h"

#include "Workflow.h"
#include "sisd/Support/InputError.h"
#include "Clang/Fix/Patch.h"
#include "Clang/Fix/Probe.h"
#include "Clang/Loader.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"

#include <list>
#include <set>

using namespace llvm;
using namespace sisd;

namespace {

class Fixer {
public:
  Fixer(const Invocation &Call, LLVMContext &Context)
      : Call(Call), Context(Context) {}

  Expected<Report> run();

private:
  using ModuleOrError = Expected<std::unique_ptr<Module>>;

  Expected<std::string> saveTemporary(StringRef Text);
  ModuleOrError loadEdited(ArrayRef<FileEdits> Changes,
                           std::vector<std::string> Flags);
  ModuleOrError loadProbe(std::optional<Probe> &Marks);
  bool closeFunctionAt(const Location &Where);
  Expected<Report> search();
  Error recheck(Report &Told);

  const Invocation &Call;
  LLVMContext &Context;
  EditableFiles Files;
  std::list<FileRemover> Temporaries;
  std::vector<std::string> Warnings;
};

} // namespace

Expected<std::string> Fixer::saveTemporary(StringRef Text) {
  SmallString<128> Path;
  int FD = -1;
  std::error_code EC = sys::fs::createTemporaryFile("sisd", "h", FD, Path);
  if (!EC) {
    Temporaries.emplace_back(Path);
    raw_fd_ostream OS(FD, /*shouldClose=*/true);
    OS << Text;
    OS.close();
    EC = OS.has_error() ? OS.error() : sys::fs::make_absolute(Path);
    OS.clear_error();
  }
  if (EC)
    return inputError({}, "cannot create a temporary file: " + EC.message());
  return std::string(Path);
}

/// The compiler reads the edited text in place of each file, under its name.
Fixer::ModuleOrError Fixer::loadEdited(ArrayRef<FileEdits> Changes,
                                       std::vector<std::string> Flags) {
  for (const FileEdits &File : Changes) {
    if (StringRef(File.Path).contains(';'))
      return inputError({.File = File.Path},
                        "a file with a ';' in its path cannot be edited");
    Expected<std::string> Copy =
        saveTemporary(applyEdits(Files.at(File.Path).Text.bytes(), File.Edits));
    if (!Copy)
      return Copy.takeError();
    Flags.insert(Flags.end(), {"-Xclang", "-remap-file", "-Xclang",
                               File.Path + ";" + *Copy});
  }
  std::vector<InputFile> Inputs = Call.Files;
  for (InputFile &Input : Inputs)
    append_range(Input.Flags, Flags);
  return loadAndLink(Inputs, Context, nulls());
}

/// Forgets the gaps of the function at \p Where. False if it has none.
bool Fixer::closeFunctionAt(const Location &Where) {
  for (EditableFile &File : make_second_range(Files)) {
    auto IsThere = [&](const auto &Entry) {
      Span Body = Entry.second.Function;
      return File.Text.locate(Body.Begin).Line <= Where.Line &&
             Where.Line <= File.Text.locate(Body.End).Line;
    };
    if (sys::fs::equivalent(File.Path, Where.File))
      return std::erase_if(File.Gaps, IsThere) != 0;
  }
  return false;
}

/// A function that does not compile with more statements does without them.
Fixer::ModuleOrError Fixer::loadProbe(std::optional<Probe> &Marks) {
  Expected<std::string> Prelude = saveTemporary(Probe::prelude());
  if (!Prelude)
    return Prelude.takeError();
  while (true) {
    ModuleOrError M =
        loadEdited(Marks.emplace(Files).edits(), {"-w", "-include", *Prelude});
    if (M)
      return M;
    Report Failed = Report::of(M.takeError(), Call.Opts.Checker.Machine);
    if (!closeFunctionAt(Failed.Where))
      return inputError(Failed.Where, Failed.Message);
    Warnings.push_back("no fence can be written in the function at " +
                       describe(Failed.Where) + ": " + Failed.Message);
  }
}

Expected<Report> Fixer::search() {
  std::optional<Probe> Marks;
  ModuleOrError M = loadProbe(Marks);
  if (!M)
    return M.takeError();
  // `only` applies to the new sites, and source cannot express a `syncrd`.
  Options Everywhere = Call.Opts;
  Everywhere.Only.clear();
  Everywhere.Goal.Costs[unsigned(FenceKind::SyncRd)].reset();
  Expected<Extraction> Extracted = extractProgram(**M, Everywhere);
  if (!Extracted)
    return Extracted.takeError();
  Marks->adopt(Extracted->Formal);

  Answer Result = solve(Extracted->Formal, Task::Synthesize, Call.Opts);
  Report &Told = Result.Told;
  Told.InSource = true;
  if (Told.Result == Report::Verdict::Unfixable && !Told.FailsUnderSc)
    Told.Message += "; 'fix' cannot write a fence inside an expression, a "
                    "macro or a system header, but 'synth' and the plugin can";
  if (Told.exitCode() == 0)
    Told.Edits = editsFor(Marks->inSource(Result.Found->Solutions.front()));
  return Told;
}

/// The variables whose racy accesses an optimiser may move, merge or drop.
static std::set<std::string> plainRaces(const Extraction &Extracted,
                                        const Proof &Proved) {
  std::set<std::string> Variables;
  for (const RacyAccess &Race : Proved.Races) {
    ArrayRef<Instruction *> Origins =
        Extracted.Functions[Race.Statement.Function].Instructions;
    Instruction *I = Race.Statement.Index < Origins.size()
                         ? Origins[Race.Statement.Index]
                         : nullptr;
    if (I == nullptr || I->isVolatile() || I->isAtomic())
      continue;
    auto *Call = dyn_cast<CallBase>(I);
    if (Call == nullptr || Call->getIntrinsicID() != 0)
      Variables.insert("'" + Race.Variable.substr(0, Race.Variable.find('[')) +
                       "'");
  }
  return Variables;
}

/// Unless the edited program is safe, \p Told becomes `unknown`.
Error Fixer::recheck(Report &Told) {
  ModuleOrError M = loadEdited(Told.Edits, {});
  if (!M)
    return inputError({}, "the edited program does not compile, so nothing is "
                          "written: " +
                              toString(M.takeError()));
  Expected<Extraction> Extracted = extractProgram(**M, Call.Opts);
  if (!Extracted)
    return Extracted.takeError();
  Options Left = Call.Opts;
  if (Left.Checker.Limits.Seconds)
    *Left.Checker.Limits.Seconds -= Told.Stats.Seconds;
  Answer Again = solve(Extracted->Formal, Task::Check, Left);
  Told.Stats.States += Again.Told.Stats.States;
  Told.Stats.Checks += Again.Told.Stats.Checks;
  Told.Stats.Seconds += Again.Told.Stats.Seconds;

  if (Again.Told.Result != Report::Verdict::Safe) {
    Told = {.Result = Report::Verdict::Unknown,
            .Machine = Told.Machine,
            .Message =
                "the edited program is not proved, so nothing is written: " +
                (Again.Told.Run ? Again.Told.Run->Failure : Again.Told.Message),
            .Stats = Told.Stats};
    return Error::success();
  }
  std::set<std::string> Plain = plainRaces(*Extracted, Again.Found->Proved);
  if (!Plain.empty())
    Warnings.push_back(
        "racy accesses to " + join(Plain, ", ") +
        " are neither volatile nor atomic, so an optimiser may undo the proof; "
        "declare them so, or compile the whole program with the plugin");
  return Error::success();
}

Expected<Report> Fixer::run() {
  for (const InputFile &Input : Call.Files) {
    if (Error E = readInput(Input.Path).takeError())
      return E;
    StringRef Path = Input.Path;
    if (isSource(Path) && !Path.ends_with(".i") && !Path.ends_with(".ii"))
      if (Error E = findGaps(Input, Call.Opts.HonorOrderings, Files))
        return E;
  }
  if (Files.empty())
    return inputError({}, "'fix' needs a C or C++ source file to edit");

  Expected<Report> Told = search();
  if (!Told)
    return Told;
  if (Told->exitCode() == 0)
    if (Error E = recheck(*Told))
      return E;
  std::string Root = rootOfPatch(Told->Edits);
  Told->Diff = unifiedDiff(Told->Edits, Files, Root);
  if (Call.InPlace) {
    if (Error E = writeInPlace(Told->Edits, Files))
      return E;
  } else if (!sys::fs::equivalent(Root, ".")) {
    Warnings.push_back("the diff's paths start at '" + Root +
                       "'; apply it there");
  }
  append_range(Told->Warnings, Warnings);
  return Told;
}

Expected<Report> sisd::fixSources(const Invocation &Call,
                                  LLVMContext &Context) {
  return Fixer(Call, Context).run();
}
