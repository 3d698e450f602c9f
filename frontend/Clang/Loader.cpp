//===- Loader.cpp - From source and IR files to one module ----------------===//

#include "Clang/Loader.h"

#include "sisd/Support/InputError.h"

#include "llvm/AsmParser/Parser.h"
#include "llvm/Bitcode/BitcodeReader.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/ModuleSummaryIndex.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Linker/Linker.h"
#include "llvm/Support/CrashRecoveryContext.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace sisd;

using ModuleOrError = Expected<std::unique_ptr<Module>>;

static Error errorIn(StringRef Path, const Twine &Cause) {
  return inputError({.File = Path.str()}, Cause);
}

Expected<std::unique_ptr<MemoryBuffer>> sisd::readInput(StringRef Path) {
  sys::fs::file_status Status;
  if (std::error_code EC = sys::fs::status(Path, Status))
    return errorIn(Path, "cannot read: " + EC.message());
  if (!sys::fs::is_regular_file(Status))
    return errorIn(Path, "cannot read: it is not a regular file");
  if (Status.getSize() > MaxInputMiB << 20)
    return errorIn(Path, "the file is larger than the limit of " +
                             Twine(MaxInputMiB) + " MiB");
  ErrorOr<std::unique_ptr<MemoryBuffer>> Buffer = MemoryBuffer::getFile(Path);
  if (!Buffer)
    return errorIn(Path, "cannot read: " + Buffer.getError().message());
  return std::move(*Buffer);
}

bool sisd::isSource(StringRef Path) {
  return is_contained<StringRef>({".c", ".i", ".cpp", ".cc", ".cxx", ".ii"},
                                 sys::path::extension(Path));
}

bool sisd::isLoadable(StringRef Path) {
  return isSource(Path) || Path.ends_with(".ll") || Path.ends_with(".bc") ||
         Path.ends_with(".o");
}

Error sisd::checkWellFormed(const Module &M, StringRef Path) {
  std::string Complaints;
  raw_string_ostream OS(Complaints);
  if (!verifyModule(M, &OS))
    return Error::success();
  return errorIn(Path, "the IR is invalid: " +
                           StringRef(Complaints).split('\n').first);
}

static Error checkNesting(MemoryBufferRef File) {
  Location Where{.File = File.getBufferIdentifier().str(), .Line = 1};
  unsigned Depth = 0;
  char Closer = 0; // Of the string or the comment that is being skipped.
  for (char C : File.getBuffer()) {
    Where.Line += C == '\n';
    if (Closer != 0)
      Closer = C == Closer ? 0 : Closer;
    else if (C == '"' || C == ';')
      Closer = C == '"' ? '"' : '\n';
    else if (StringRef(")]}>").contains(C))
      Depth -= Depth != 0;
    else if (StringRef("([{<").contains(C) && ++Depth > MaxBracketDepth)
      return inputError(Where, "brackets are nested deeper than the limit of " +
                                   Twine(MaxBracketDepth));
  }
  return Error::success();
}

static ModuleOrError parseText(MemoryBufferRef File, LLVMContext &Context) {
  if (Error E = checkNesting(File))
    return E;
  // Upgrading debug information would run the verifier, and abort if it fails.
  SMDiagnostic Problem;
  StringRef Path = File.getBufferIdentifier();
  std::unique_ptr<Module> M =
      parseAssemblyFileWithIndexNoUpgradeDebugInfo(
          Path, Problem, Context, nullptr,
          [](StringRef, StringRef) { return std::nullopt; })
          .Mod;
  if (M)
    return M;
  return inputError({.File = Path.str(),
                     .Line = unsigned(std::max(Problem.getLineNo(), 0)),
                     .Column = unsigned(Problem.getColumnNo() + 1)},
                    Problem.getMessage());
}

static ModuleOrError parseAndVerify(MemoryBufferRef File, StringRef Path,
                                    LLVMContext &Context) {
  std::unique_ptr<Module> M;
  if (Path.ends_with(".ll")) {
    if (Error E = parseText(File, Context).moveInto(M))
      return E;
  } else if (Error E = parseBitcodeFile(File, Context).moveInto(M)) {
    return errorIn(Path, "cannot read the bitcode: " + toString(std::move(E)));
  }
  M->setModuleIdentifier(Path);
  if (Error E = checkWellFormed(*M, Path))
    return E;
  return M;
}

/// LLVM's readers trust their input, and may abort or crash on a damaged file.
static ModuleOrError parseSafely(MemoryBufferRef File, StringRef Path,
                                 LLVMContext &Context) {
  std::string Cause = "LLVM cannot read it";
  auto GiveUp = [](void *Saved, const char *Reason, bool) {
    *static_cast<std::string *>(Saved) = Reason;
    sys::Process::Exit(1); // This only leaves `RunSafely`.
  };
  ScopedFatalErrorHandler OnFatalError(GiveUp, &Cause);
  install_bad_alloc_error_handler(GiveUp, &Cause);

  std::optional<ModuleOrError> Result;
  CrashRecoveryContext::Enable();
  CrashRecoveryContext().RunSafely(
      [&] { Result.emplace(parseAndVerify(File, Path, Context)); });
  CrashRecoveryContext::Disable();
  remove_bad_alloc_error_handler();
  if (Result)
    return std::move(*Result);
  return errorIn(Path, "the file is damaged: " + Cause);
}

static ModuleOrError load(const InputFile &File, LLVMContext &Context,
                          raw_ostream &Log) {
  StringRef Path = File.Path;
  std::unique_ptr<MemoryBuffer> Buffer;
  if (Error E = readInput(Path).moveInto(Buffer))
    return E;
  if (isSource(Path))
    if (Error E = compileToBitcode(File, Log).moveInto(Buffer))
      return E;
  return parseSafely(*Buffer, Path, Context);
}

namespace {

/// By default, a context exits on an error.
struct ErrorKeeper : DiagnosticHandler {
  bool handleDiagnostics(const DiagnosticInfo &Info) override {
    if (Info.getSeverity() != DS_Error)
      return false;
    raw_string_ostream OS(Message);
    DiagnosticPrinterRawOStream Printer(OS);
    if (Message.empty())
      Info.print(Printer);
    return true;
  }

  std::string Message;
};

} // namespace

Error sisd::linkInto(Module &Whole, std::unique_ptr<Module> Part) {
  std::string Path = Part->getModuleIdentifier();
  if (!Linker::linkModules(Whole, std::move(Part)))
    return Error::success();
  const auto *Keeper =
      static_cast<const ErrorKeeper *>(Whole.getContext().getDiagHandlerPtr());
  return errorIn(Path, "cannot link: " + Keeper->Message);
}

ModuleOrError sisd::loadAndLink(ArrayRef<InputFile> Files, LLVMContext &Context,
                                raw_ostream &Log) {
  Context.setDiagnosticHandler(std::make_unique<ErrorKeeper>());

  std::unique_ptr<Module> Linked;
  for (const InputFile &File : Files) {
    ModuleOrError M = load(File, Context, Log);
    if (!M)
      return M;
    if (!Linked)
      Linked = std::move(*M);
    else if (Error E = linkInto(*Linked, std::move(*M)))
      return E;
  }
  return Linked;
}

ModuleOrError sisd::optimise(const Module &M) {
  std::string Bitcode;
  raw_string_ostream OS(Bitcode);
  WriteBitcodeToFile(M, OS);
  Expected<std::unique_ptr<MemoryBuffer>> Optimised =
      optimiseBitcode(Bitcode, Triple(M.getTargetTriple()).str());
  if (!Optimised)
    return Optimised.takeError();
  return parseBitcodeFile(**Optimised, M.getContext());
}
