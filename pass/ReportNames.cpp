//===- ReportNames.cpp - A module's file in a folder of reports -----------===//

#include "ReportNames.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/xxhash.h"

using namespace llvm;
using namespace sisd;

/// Whether \p Path is like `/tmp/lock-3fa90c.o`, which clang makes up anew each
/// time that it passes `lock.c` on to an assembler or a linker.
static bool isTemporaryFor(StringRef Path, const Module &M) {
  auto [Stem, Digits] = sys::path::stem(Path).rsplit('-');
  return Stem == sys::path::filename(M.getSourceFileName()).split('.').first &&
         Digits.size() == 6 && all_of(Digits, isHexDigit);
}

/// The absolute path of what this process helps to make. No pass is told that,
/// so it comes from the command line. Empty if that does not say.
static std::string outputOfHost(const Module &M) {
  ErrorOr<std::unique_ptr<MemoryBuffer>> Line =
      MemoryBuffer::getFileAsStream("/proc/self/cmdline");
  if (!Line)
    return "";
  SmallVector<const char *> Words;
  for (const char *Word = (*Line)->getBufferStart();
       Word < (*Line)->getBufferEnd(); Word += StringRef(Word).size() + 1)
    Words.push_back(Word);
  BumpPtrAllocator Memory;
  consumeError(cl::ExpansionContext(Memory, cl::TokenizeGNUCommandLine)
                   .expandResponseFiles(Words));

  auto ValueOf = [&](StringRef Option) -> StringRef {
    for (size_t At = Words.size(); At > 1; --At)
      if (Words[At - 2] == Option)
        return Words[At - 1];
    return "";
  };
  SmallString<128> Output = ValueOf("-o");
  // Where clang links too, this is the program's name and a dash.
  if (isTemporaryFor(Output, M))
    Output = ValueOf("-dumpdir");
  if (Output.empty() || Output == "-" || sys::fs::make_absolute(Output))
    return "";
  sys::path::remove_dots(Output, /*remove_dot_dot=*/true);
  return Output.str().str();
}

/// What tells two builds apart where their outputs are not known. The linker
/// gives all programs one name, so for those it is their functions.
static std::string traitsOf(const Module &M, Stage At) {
  uint64_t Hash = 0;
  if (At == Stage::FullLink)
    for (const llvm::Function &F : M)
      Hash = Hash * 31 + xxh3_64bits(F.getName()) + F.getInstructionCount();
  return utostr(M.getPICLevel()) + utostr(M.getPIELevel()) + utostr(Hash);
}

Error sisd::openReports(ReportFiles &Reports, const Module &M, Stage At,
                        const Options &Opts) {
  if (Opts.Report.empty() && Opts.Sarif.empty() && Opts.Html.empty())
    return Error::success();
  std::string Output = outputOfHost(M);
  return Reports.open(Opts,
                      {At == Stage::FullLink ? "lto" : M.getSourceFileName(),
                       M.getModuleIdentifier()},
                      ":" + (Output.empty() ? traitsOf(M, At) : Output));
}
