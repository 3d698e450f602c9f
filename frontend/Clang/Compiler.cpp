//===- Compiler.cpp - From C and C++ to bitcode ---------------------------===//

#include "Clang/Compiler.h"

#include "sisd/Support/InputError.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"

using namespace llvm;
using namespace sisd;

/// Finds the first "file:line:column: error: cause" in clang's output.
static Error firstErrorIn(StringRef Output, const InputFile &Source,
                          StringRef Fallback) {
  for (StringRef Line : split(Output, '\n')) {
    auto [Place, Cause] = Line.split("error: ");
    Place.consume_back("fatal ");
    if (Cause.empty() || Place.contains(": warning: ") ||
        !(Place.empty() || Place.consume_back(": ")))
      continue;
    auto [FileAndLine, Column] = Place.rsplit(':');
    auto [File, Number] = FileAndLine.rsplit(':');
    Location Where{.File = File.str()};
    if (Number.getAsInteger(10, Where.Line) ||
        Column.getAsInteger(10, Where.Column))
      Where = {.File = Source.Path};
    else if (!Source.Directory.empty() && !File.starts_with("/"))
      Where.File = Source.Directory + "/" + Where.File;
    return inputError(Where, Cause);
  }
  return inputError({.File = Source.Path}, SISD_CLANG " failed: " + Fallback);
}

/// Beside the tool's own folder, in a build as in an installed tree.
static std::string headerFolder() {
  std::string Tool = sys::fs::getMainExecutable("sisd-fence", nullptr);
  return (sys::path::parent_path(sys::path::parent_path(Tool)) + "/include")
      .str();
}

std::vector<std::string> sisd::compilerCommand(const InputFile &Source) {
  std::vector<std::string> Command = {SISD_CLANG, "-g", "-Qunused-arguments",
                                      "-fno-discard-value-names"};
  if (!Source.Directory.empty())
    Command.push_back("-working-directory=" + Source.Directory);
  append_range(Command, Source.Flags);
  Command.insert(Command.end(), {"-I", headerFolder()});
  return Command;
}

/// If clang cannot be asked, the compilation that follows says why.
std::vector<std::string> sisd::dropUnknownFlags(InputFile &Source) {
  SmallString<128> Messages;
  if (sys::fs::createTemporaryFile("sisd", "txt", Messages))
    return {};
  FileRemover MessagesRemover(Messages);
  std::vector<std::string> Command = compilerCommand(Source);
  SmallVector<StringRef> Arguments(Command.begin(), Command.end());
  Arguments.append({"-fno-color-diagnostics", "-###", "-c", Source.Path});
  sys::ExecuteAndWait(Arguments[0], Arguments, std::nullopt,
                      {StringRef(""), Messages.str(), Messages.str()});
  ErrorOr<std::unique_ptr<MemoryBuffer>> Output =
      MemoryBuffer::getFile(Messages);
  StringRef Said = Output ? (*Output)->getBuffer() : "";

  std::vector<std::string> Unknown;
  for (const std::string &Flag : Source.Flags)
    if (Said.contains("error: unknown argument: '" + Flag + "'") ||
        Said.contains("error: unknown argument '" + Flag + "'"))
      Unknown.push_back(Flag);
  erase_if(Source.Flags, [&](const std::string &Flag) {
    return is_contained(Unknown, Flag);
  });
  return Unknown;
}

static Error noTemporaryFile(std::error_code EC) {
  return inputError({}, "cannot create a temporary file: " + EC.message());
}

static Expected<std::unique_ptr<MemoryBuffer>>
runClang(const InputFile &Source, ArrayRef<std::string> Command,
         raw_ostream &Log) {
  SmallString<128> Bitcode;
  SmallString<128> Messages;
  std::error_code EC = sys::fs::createTemporaryFile("sisd", "bc", Bitcode);
  FileRemover BitcodeRemover(Bitcode, !EC);
  if (!EC)
    EC = sys::fs::createTemporaryFile("sisd", "txt", Messages);
  FileRemover MessagesRemover(Messages, !EC);
  if (!EC)
    EC = sys::fs::make_absolute(Bitcode);
  if (EC)
    return noTemporaryFile(EC);

  SmallVector<StringRef> Arguments(Command.begin(), Command.end());
  Arguments.append({"-fno-color-diagnostics", "-fno-caret-diagnostics",
                    "-fno-crash-diagnostics", "-ferror-limit=1", "-c",
                    "-emit-llvm", "-o", Bitcode, Source.Path});
  std::string Failure;
  int Status = sys::ExecuteAndWait(
      Arguments[0], Arguments, std::nullopt,
      {StringRef(""), Messages.str(), Messages.str()}, 0, 0, &Failure);

  ErrorOr<std::unique_ptr<MemoryBuffer>> Output =
      MemoryBuffer::getFile(Messages);
  StringRef Said = Output ? (*Output)->getBuffer() : "";
  if (Status != 0)
    return firstErrorIn(Said, Source, Failure);
  Log << Said;

  ErrorOr<std::unique_ptr<MemoryBuffer>> Result =
      MemoryBuffer::getFile(Bitcode);
  if (!Result || (*Result)->getBufferSize() == 0)
    return inputError({.File = Source.Path},
                      "with these flags the compiler writes no bitcode");
  return std::move(*Result);
}

Expected<std::unique_ptr<MemoryBuffer>>
sisd::compileToBitcode(const InputFile &Source, raw_ostream &Log) {
  std::vector<std::string> Command = compilerCommand(Source);
  Command.insert(Command.end(), {"-Xclang", "-disable-llvm-passes", "-Xclang",
                                 "-disable-O0-optnone"});
  return runClang(Source, Command, Log);
}

Expected<std::unique_ptr<MemoryBuffer>>
sisd::optimiseBitcode(StringRef Bitcode, StringRef Triple) {
  SmallString<128> Path;
  int Descriptor = 0;
  if (std::error_code EC =
          sys::fs::createTemporaryFile("sisd", "bc", Descriptor, Path))
    return noTemporaryFile(EC);
  FileRemover Remover(Path);
  raw_fd_ostream OS(Descriptor, /*shouldClose=*/true);
  OS << Bitcode;
  OS.close();
  if (std::error_code EC = OS.error()) {
    OS.clear_error();
    return noTemporaryFile(EC);
  }
  std::vector<std::string> Command = {SISD_CLANG, "-O2",
                                      "-fno-discard-value-names"};
  if (!Triple.empty())
    Command.push_back(("--target=" + Triple).str());
  return runClang({.Path = Path.str().str()}, Command, nulls());
}
