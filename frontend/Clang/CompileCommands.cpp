//===- CompileCommands.cpp - Each file's own flags ------------------------===//

#include "Clang/CompileCommands.h"

#include "sisd/Support/InputError.h"
#include "sisd/Support/JsonFile.h"
#include "Clang/Loader.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace sisd;

static std::string resolvedIn(StringRef Directory, StringRef Path) {
  SmallString<128> Result(sys::path::is_absolute(Path) ? "" : Directory);
  sys::path::append(Result, Path);
  if (SmallString<128> Here;
      sys::path::is_relative(Result) && !sys::fs::current_path(Here))
    return resolvedIn(Here, Result);
  // After a symbolic link, `..` is not the folder that the text suggests.
  SmallString<128> Short = Result;
  sys::path::remove_dots(Short, /*remove_dot_dot=*/true);
  return std::string(sys::fs::equivalent(Short, Result) ? Short : Result);
}

/// Splits as a POSIX shell does. LLVM's tokenizer would also take a backslash
/// in single quotes for an escape. None if a quote is left open.
static std::optional<std::vector<std::string>> splitCommand(StringRef Command) {
  std::vector<std::string> Words;
  bool InWord = false;
  char Quote = 0;
  for (size_t I = 0; I < Command.size(); ++I) {
    char C = Command[I];
    if (Quote == 0 && isSpace(C)) {
      InWord = false;
      continue;
    }
    if (!std::exchange(InWord, true))
      Words.emplace_back();
    if (C == '\\' && I + 1 < Command.size() && Quote != '\'' &&
        (Quote == 0 || StringRef("\"\\$`").contains(Command[I + 1])))
      Words.back() += Command[++I];
    else if (Quote == 0 ? C == '"' || C == '\'' : C == Quote)
      Quote = Quote == 0 ? C : 0;
    else
      Words.back() += C;
  }
  return Quote == 0 ? std::optional(Words) : std::nullopt;
}

/// Returns what is wrong with \p Item, or nothing.
static StringRef readEntry(const json::Value &Item, StringRef Base,
                           InputFile &Entry) {
  const json::Object *Fields = Item.getAsObject();
  if (Fields == nullptr)
    return "is not an object";
  std::optional<StringRef> Directory = Fields->getString("directory");
  std::optional<StringRef> File = Fields->getString("file");
  if (!Directory || !File)
    return R"(needs the strings "directory" and "file")";
  Entry.Directory = resolvedIn(Base, *Directory);
  Entry.Path = resolvedIn(Entry.Directory, *File);

  if (const json::Array *Arguments = Fields->getArray("arguments")) {
    for (const json::Value &Argument : *Arguments) {
      if (!Argument.getAsString())
        return "has an argument that is not a string";
      Entry.Flags.emplace_back(*Argument.getAsString());
    }
  } else if (std::optional<StringRef> Command = Fields->getString("command")) {
    std::optional<std::vector<std::string>> Words = splitCommand(*Command);
    if (!Words)
      return "has a quote that is not closed";
    Entry.Flags = std::move(*Words);
  }
  return Entry.Flags.empty() ? R"(needs a "command" or "arguments")" : "";
}

Expected<std::vector<InputFile>> sisd::readCompileCommands(StringRef Path) {
  SmallString<128> Name(Path);
  if (sys::fs::is_directory(Path))
    sys::path::append(Name, "compile_commands.json");
  auto Refuse = [&](const Twine &Cause) {
    return inputError({.File = std::string(Name)}, Cause);
  };
  Expected<std::string> Text = readTextFile(Name);
  if (!Text)
    return Text.takeError();
  Expected<json::Value> Root = parseJson(*Text, Name);
  if (!Root)
    return Root.takeError();
  if (Root->getAsArray() == nullptr)
    return Refuse("expected an array of compile commands");

  std::vector<InputFile> Entries;
  for (auto [Index, Item] : enumerate(*Root->getAsArray())) {
    InputFile Entry;
    StringRef Flaw = readEntry(Item, sys::path::parent_path(Name), Entry);
    if (!Flaw.empty())
      return Refuse("entry " + Twine(Index + 1) + " " + Flaw);
    if (isSource(Entry.Path))
      Entries.push_back(std::move(Entry));
  }
  return Entries;
}

/// How many of \p Words, from the first on, have no place in our compilation.
static size_t unwantedAtFront(ArrayRef<const char *> Words) {
  StringRef Word = Words[0];
  StringRef Next = Words.size() > 1 ? Words[1] : "";
  if (Word == "-Xclang" && Next == "-include-pch")
    return 4;
  if (is_contained({"-o", "-MF", "-MT", "-MQ", "-MJ", "-include-pch",
                    "--serialize-diagnostics"},
                   Word) ||
      (Word == "-mllvm" && Next.ltrim('-').starts_with("sisd-")))
    return 2;
  if (is_contained({"-c", "-S", "-E", "--", "-pg", "-fsyntax-only",
                    "--coverage", "-ftest-coverage", "-fcoverage-mapping",
                    "-fno-fat-lto-objects"},
                   Word))
    return 1;
  if (Word.starts_with("-fplugin=") || Word.starts_with("-fpass-plugin="))
    return Word.contains("SisdFence");
  if (Word.starts_with("-g"))
    return !Word.starts_with("-gcc-");
  return any_of(ArrayRef<StringRef>{"-o", "-M", "-Wp,-M", "-Werror", "-Rpass",
                                    "-flto", "-save-temps", "-fsanitize",
                                    "-fprofile-", "-ftime-trace",
                                    "-fsave-optimization-record",
                                    "-fdebug-prefix-map", "-ffile-prefix-map"},
                [&](StringRef Prefix) { return Word.starts_with(Prefix); });
}

/// What the name of \p Compiler implies, as in `aarch64-linux-gnu-g++-12`.
static std::vector<std::string> flagsImpliedBy(StringRef Compiler) {
  std::vector<std::string> Flags;
  StringRef Name = sys::path::filename(Compiler).rtrim("-.0123456789");
  if (Name.ends_with("++"))
    Flags.emplace_back("--driver-mode=g++");
  if (Name.count('-') >= 2)
    Flags.push_back(("--target=" + Name.rsplit('-').first).str());
  return Flags;
}

Error sisd::adaptFlags(InputFile &Entry) {
  auto Refuse = [&](const Twine &Cause) {
    return inputError({.File = Entry.Path}, "its compile command: " + Cause);
  };
  if (!sys::fs::is_directory(Entry.Directory))
    return Refuse("there is no folder '" + Entry.Directory + "'");
  SmallVector<const char *> Expanded;
  for (const std::string &Word : Entry.Flags)
    Expanded.push_back(Word.c_str());
  BumpPtrAllocator Memory;
  if (Error E = cl::ExpansionContext(Memory, cl::TokenizeGNUCommandLine)
                    .setCurrentDir(Entry.Directory)
                    .expandResponseFiles(Expanded))
    return Refuse(toString(std::move(E)));

  ArrayRef<const char *> Words = Expanded;
  while (Words.size() > 1 && Words[1][0] != '-' &&
         is_contained({"ccache", "sccache", "distcc", "icecc"},
                      sys::path::filename(Words[0])))
    Words = Words.drop_front();
  if (Words.empty())
    return Refuse("it is empty");
  std::vector<std::string> Flags = flagsImpliedBy(Words[0]);
  Flags.emplace_back("-Wno-unknown-warning-option");
  for (Words = Words.drop_front(); !Words.empty();) {
    StringRef Word = Words[0];
    size_t Unwanted = unwantedAtFront(Words);
    // One command may compile several files.
    if (!Word.starts_with("-") && isSource(Word) && Flags.back() != "-include")
      Unwanted = 1;
    // What is passed on to another tool is not ours to judge.
    size_t Kept = Word.starts_with("-X") || Word == "-mllvm" ? 2 : 1;
    if (Unwanted == 0)
      append_range(Flags, Words.take_front(Kept));
    Words = Words.drop_front(
        std::min(Unwanted == 0 ? Kept : Unwanted, Words.size()));
  }
  Entry.Flags = std::move(Flags);
  return Error::success();
}
