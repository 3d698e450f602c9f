//===- Invocation.cpp - The tool's command line ---------------------------===//

#include "Invocation.h"

#include "sisd/Support/InputError.h"
#include "Clang/CompileCommands.h"
#include "Clang/Loader.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/FileSystem.h"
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
With -p FOLDER, each source gets its flags from compile_commands.json there, and
no FILE means all that it lists.

Commands:
  check     give the verdict, and a run that fails if there is one
  synth     find optimal fences; -o OUT writes the fenced program
  extract   print the formal program, or write it to -o OUT
  fix       print a diff that writes optimal fences into the source;
            --in-place applies it, and -o DIFF saves it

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
                                     .Case("fix", Command::Fix)
                                     .Case("help", Command::Help)
                                     .Default(std::nullopt);
  if (!Known)
    return usageError("expected check, synth, extract or fix, not '" + Word +
                      "'");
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

/// Gives \p File the flags of its first entry.
static Error lookUpFlags(InputFile &File, ArrayRef<InputFile> Entries,
                         Invocation &Call) {
  const auto *Entry = find_if(Entries, [&](const InputFile &Listed) {
    return sys::fs::equivalent(Listed.Path, File.Path);
  });
  if (Entry != Entries.end()) {
    File = *Entry;
    if (Error E = adaptFlags(File))
      return E;
    for (std::string &Flag : dropUnknownFlags(File))
      Call.UnknownFlags.insert(std::move(Flag));
    return Error::success();
  }
  if (Call.CompilerFlags || !sys::fs::exists(File.Path))
    return Error::success();
  return inputError({.File = File.Path},
                    "'" + Call.Database +
                        "' has no compile command for it; add --, and then any "
                        "flags that it needs");
}

static Error findFiles(Invocation &Call) {
  std::vector<InputFile> Entries;
  if (!Call.Database.empty()) {
    if (Error E = readCompileCommands(Call.Database).moveInto(Entries))
      return E;
    if (Call.Inputs.empty() && Entries.empty())
      return inputError({.File = Call.Database}, "it lists no C or C++ file");
    if (Call.Inputs.empty())
      for (const InputFile &Entry : Entries)
        if (!is_contained(Call.Inputs, Entry.Path))
          Call.Inputs.push_back(Entry.Path);
  }
  for (const std::string &Input : Call.Inputs) {
    InputFile &File = Call.Files.emplace_back(InputFile{.Path = Input});
    if (!Call.Database.empty() && isSource(Input))
      if (Error E = lookUpFlags(File, Entries, Call))
        return E;
    if (Call.CompilerFlags)
      append_range(File.Flags, *Call.CompilerFlags);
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

static Error checkFix(const Invocation &Call, bool HasFormat) {
  if (Call.readsText())
    return inputError({.File = Call.Inputs.front()},
                      "'fix' edits C and C++; for this, use 'synth -o'");
  if (HasFormat)
    return usageError("'fix' writes a diff, so it takes no --format");
  if (isLoadable(Call.Output) ||
      sys::path::extension(Call.Output).starts_with(".h"))
    return inputError({.File = Call.Output},
                      "'fix' writes a diff, which cannot have the name of a "
                      "program; --in-place edits the source");
  if (Call.Opts.Approach != Strategy::Exact &&
      Call.Opts.Approach != Strategy::Auto)
    return usageError("'fix' writes only fences that are proved, so it needs "
                      "strategy=exact");
  if (Call.Opts.Goal.Measured)
    return usageError("'fix' takes no profile, which does not count the places "
                      "between statements");
  return Error::success();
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
    if (Word == "--in-place") {
      InPlace = true;
      Words = Words.drop_front();
      continue;
    }
    if (Word.starts_with("--") && Word != "--") {
      Note(Opts.readFirst(Words));
      continue;
    }
    Words = Words.drop_front();
    if (Word == "--") {
      CompilerFlags.emplace(Words.begin(), Words.end());
      break;
    }
    bool TakesName = Word == "-o" || Word == "-p";
    if (TakesName && (Words.empty() || *Words.front() == '\0')) {
      Note(usageError(Word + " needs a file name"));
    } else if (TakesName) {
      (Word == "-o" ? Output : Database) = Words.front();
      Words = Words.drop_front();
    } else if (Word.size() > 3 && Word.consume_front("-p=")) {
      Database = Word;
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
  if (Error E = findFiles(*this))
    return E;
  if (Error E = checkInputs(*this))
    return E;
  if (Does == Command::Fix)
    return checkFix(*this, AskedFormat.has_value());
  if (InPlace)
    return usageError("only 'fix' takes --in-place");
  return chooseFormat(*this, AskedFormat);
}
