//===- Invocation.cpp - The tool's command line ---------------------------===//

#include "Invocation.h"

#include "sisd/Support/InputError.h"
#include "Clang/Loader.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace sisd;

using Command = Invocation::Command;
using Format = Invocation::Format;

static Error usageError(const Twine &Cause) { return inputError({}, Cause); }

void sisd::printHelp(raw_ostream &OS) {
  OS << R"(Usage: sisd-fence COMMAND FILE... [options] [-- compiler flags]

Proves a concurrent program correct on self-invalidating, self-downgrading
caches, and finds the cheapest fences that make it so. FILE is C, C++, .ll or
.bc (several are linked into one program), or one .sisd or .rmm file.

Commands:
  check     give the verdict, and a run that fails if there is one
  synth     find optimal fences; -o OUT writes the fenced program
  extract   print the formal program, or write it to -o OUT

OUT is .sisd, .rmm (for Memorax) or .dot (for Graphviz), and for synth also .ll
or .bc. On standard output, --format=sisd|rmm|dot chooses.

Options (default in brackets), also read from SISD_FENCE_OPTIONS:
)";
  printOptions(OS);
  OS << R"(  --help, --version

Exit code: 0 safe or fenced, 1 violated or unfixable, 2 bad input, 3 unknown.
)";
}

static Error readCommand(StringRef Word, Command &Does) {
  std::optional<Command> Known = StringSwitch<std::optional<Command>>(Word)
                                     .Case("check", Command::Check)
                                     .Case("synth", Command::Synth)
                                     .Case("extract", Command::Extract)
                                     .Case("help", Command::Help)
                                     .Default(std::nullopt);
  if (Word == "fix")
    return usageError("'fix' is not supported by this version");
  if (!Known)
    return usageError("expected check, synth or extract, not '" + Word + "'");
  Does = *Known;
  return Error::success();
}

static bool isText(StringRef Path) {
  return Path.ends_with_insensitive(".sisd") ||
         Path.ends_with_insensitive(".rmm");
}

static Error checkInputs(const Invocation &Call) {
  if (Call.Inputs.empty())
    return usageError("no input file; see sisd-fence --help");
  for (const std::string &Input : Call.Inputs) {
    if (!isText(Input) && !isLoadable(Input))
      return inputError({.File = Input},
                        "expected a .c, .cpp, .ll, .bc, .sisd or .rmm file");
    if (isText(Input) && Call.Inputs.size() > 1)
      return inputError({.File = Input},
                        "a " + sys::path::extension(Input) +
                            " file cannot be linked with other files");
  }
  return Error::success();
}

static std::optional<Format> formatNamed(StringRef Name) {
  return StringSwitch<std::optional<Format>>(Name)
      .CaseLower("sisd", Format::Sisd)
      .CaseLower("rmm", Format::Rmm)
      .CaseLower("dot", Format::Dot)
      .CaseLower("gv", Format::Dot)
      .Default(std::nullopt);
}

/// \p Asked is the value of `--format`.
static Error chooseFormat(Invocation &Call, std::optional<StringRef> Asked) {
  StringRef Output = Call.Output;
  if (Call.Does == Command::Check && (Asked || !Output.empty()))
    return usageError(Twine("'check' writes no program, so it takes no ") +
                      (Output.empty() ? "--format" : "-o"));
  if (Asked && !formatNamed(*Asked))
    return usageError("--format: expected sisd, rmm or dot, not '" + *Asked +
                      "'");
  if (Asked && Call.Does == Command::Synth && Output.empty())
    return usageError("'synth' writes a program only with -o");

  bool HasIr = Call.Does == Command::Synth && !Call.readsText();
  if (Output.empty() || Output == "-" || Output == "/dev/null") {
    Call.Writes = Asked   ? *formatNamed(*Asked)
                  : HasIr ? Format::Ir
                          : Format::Sisd;
    return Error::success();
  }
  std::optional<Format> Named =
      formatNamed(sys::path::extension(Output).substr(1));
  if (HasIr && (Output.ends_with(".ll") || Output.ends_with(".bc")))
    Named = Format::Ir;
  if (!Named)
    return inputError(
        {.File = Call.Output},
        HasIr ? "the output must be a .sisd, .rmm, .dot, .ll or .bc file"
              : "the output must be a .sisd, .rmm or .dot file");
  if (Asked && formatNamed(*Asked) != Named)
    return inputError({.File = Call.Output},
                      "the name does not go with --format=" + *Asked);
  Call.Writes = *Named;
  return Error::success();
}

bool Invocation::readsText() const { return isText(Inputs.front()); }

Error Invocation::read(ArrayRef<const char *> Words) {
  Error First = Opts.readEnvironment();
  auto Note = [&](Error E) {
    First = firstError(std::move(First), std::move(E));
  };

  bool HasCommand = false;
  std::optional<StringRef> AskedFormat;
  while (!Words.empty()) {
    StringRef Word = Words.front();
    if (Word == "--help" || Word == "-h" || Word == "--version") {
      Does = Word == "--version" ? Command::Version : Command::Help;
      consumeError(std::move(First));
      return Error::success();
    }
    if (Word == "--format" || Word.starts_with("--format=")) {
      bool IsNext = Word == "--format" && Words.size() > 1;
      AskedFormat = IsNext ? Words[1] : Word.split('=').second;
      Words = Words.drop_front(IsNext ? 2 : 1);
      continue;
    }
    if (Word.starts_with("--") && Word != "--") {
      Note(Opts.readFirst(Words));
      continue;
    }
    Words = Words.drop_front();
    if (Word == "--") {
      CompilerFlags.assign(Words.begin(), Words.end());
      break;
    }
    if (Word == "-o" && (Words.empty() || *Words.front() == '\0')) {
      Note(usageError("-o needs a file name"));
    } else if (Word == "-o") {
      Output = Words.front();
      Words = Words.drop_front();
    } else if (Word.starts_with("-")) {
      Note(usageError("unknown option '" + Word +
                      "'; compiler flags go after --"));
    } else if (std::exchange(HasCommand, true)) {
      Inputs.emplace_back(Word);
    } else if (Error E = readCommand(Word, Does)) {
      // It may be an input, which the report must not overwrite.
      Inputs.emplace_back(Word);
      Note(std::move(E));
    }
  }

  if (!HasCommand)
    Note(usageError("no command; see sisd-fence --help"));
  if (First || Does == Command::Help)
    return First;
  if (Error E = checkInputs(*this))
    return E;
  return chooseFormat(*this, AskedFormat);
}
