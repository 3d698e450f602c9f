//===- OutputFile.cpp - Files that are written whole or not at all --------===//

#include "sisd/Report/OutputFile.h"

#include "sisd/Support/InputError.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/raw_ostream.h"
#include "llvm/Support/xxhash.h"

using namespace llvm;
using namespace sisd;

namespace fs = sys::fs;

static Error cannotWrite(StringRef Path, const Twine &Cause) {
  return inputError({.File = Path.str()}, "cannot write: " + Cause);
}

static bool isStream(StringRef Path) {
  fs::file_status Status;
  return Path == "-" || Path == "/dev/stdout" || Path == "/dev/stderr" ||
         Path.starts_with("/dev/fd/") ||
         (!fs::status(Path, Status) && fs::is_other(Status));
}

Expected<OutputFile> OutputFile::at(StringRef Path,
                                    ArrayRef<std::string> Inputs) {
  if (isStream(Path))
    return OutputFile(Path);
  if (fs::is_directory(Path))
    return cannotWrite(Path, "it is a folder");
  for (const std::string &Input : Inputs)
    if (Path == Input || fs::equivalent(Path, Input))
      return cannotWrite(Path, "it is also an input");

  SmallString<128> Real;
  if (fs::real_path(Path, Real)) {
    StringRef Folder = sys::path::parent_path(Path);
    if (std::error_code EC = fs::real_path(Folder.empty() ? "." : Folder, Real))
      return cannotWrite(Path, EC.message());
    sys::path::append(Real, sys::path::filename(Path));
  } else if (std::error_code EC = fs::access(Real, fs::AccessMode::Write)) {
    return cannotWrite(Path, EC.message());
  }
  StringRef Folder = sys::path::parent_path(Real);
  if (!fs::is_directory(Folder))
    return cannotWrite(Path, "'" + Folder + "' is not a folder");
  if (std::error_code EC = fs::access(Folder, fs::AccessMode::Write))
    return cannotWrite(Path, EC.message());
  return OutputFile(Real);
}

Expected<OutputFile> OutputFile::forReport(StringRef Path,
                                           ArrayRef<std::string> Inputs,
                                           StringRef Extension,
                                           StringRef Variant) {
  // `--report a.c b.c` is a slip, and must not cost the user a.c.
  if (is_contained({".c", ".cc", ".cpp", ".cxx", ".h", ".hpp", ".i", ".ii",
                    ".ll", ".bc", ".sisd", ".rmm"},
                   sys::path::extension(Path).lower()))
    return cannotWrite(Path, "a report cannot have the name of a program");
  if (Path == "-" || !(Path.ends_with("/") || fs::is_directory(Path)))
    return at(Path, Inputs);
  if (std::error_code EC = fs::create_directories(Path))
    return cannotWrite(Path, EC.message());

  // The hash keeps a/util.c and b/util.c apart.
  SmallString<128> Source(Inputs.empty() ? "report" : Inputs.front());
  if (std::error_code EC = fs::make_absolute(Source))
    return cannotWrite(Path, EC.message());
  sys::path::remove_dots(Source);
  uint64_t Hash = xxh3_64bits((Source + Variant).str());
  SmallString<128> File(Path);
  sys::path::append(File, sys::path::filename(Source) + "-" +
                              utohexstr(Hash >> 32, true, 8) + Extension);
  return at(File, Inputs);
}

Error OutputFile::write(function_ref<void(raw_ostream &)> Print) const {
  auto Finish = [&](raw_fd_ostream &OS) -> Error {
    Print(OS);
    OS.flush();
    std::error_code EC = OS.error();
    OS.clear_error();
    return EC ? cannotWrite(Path, EC.message()) : Error::success();
  };

  if (isStandardOutput())
    return Finish(outs());
  if (isStream(Path)) {
    std::error_code EC;
    raw_fd_ostream OS(Path, EC, fs::OF_Append);
    return EC ? cannotWrite(Path, EC.message()) : Finish(OS);
  }

  // A file that is replaced must not become readable to more users.
  ErrorOr<fs::perms> Old = fs::getPermissions(Path);
  Expected<fs::TempFile> Temporary = fs::TempFile::create(
      sys::path::parent_path(Path) + "/.sisd-fence-%%%%%%%%",
      Old ? *Old : fs::all_read | fs::all_write);
  if (!Temporary)
    return cannotWrite(Path, toString(Temporary.takeError()));
  raw_fd_ostream OS(Temporary->FD, /*shouldClose=*/false);
  if (Error E = Finish(OS)) {
    consumeError(Temporary->discard());
    return E;
  }

  if (Error E = Temporary->keep(Path))
    return cannotWrite(Path, toString(std::move(E)));
  return Error::success();
}
