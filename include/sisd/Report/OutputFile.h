//===- OutputFile.h - Files that are written whole or not at all -*- C++ -*-==//
//
// A destination is checked before the work starts and written when it is done,
// through a temporary file beside it. Standard output ("-"), devices and pipes
// are written directly.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_REPORT_OUTPUTFILE_H
#define SISD_REPORT_OUTPUTFILE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"

namespace sisd {

class OutputFile {
public:
  /// Fails if \p Path cannot be written, or is one of \p Inputs by any name.
  static llvm::Expected<OutputFile> at(llvm::StringRef Path,
                                       llvm::ArrayRef<std::string> Inputs);
  /// The same, but \p Path may be a folder, in which each program has a file
  /// named after its first input. \p Variant tells two builds of that apart.
  static llvm::Expected<OutputFile>
  forReport(llvm::StringRef Path, llvm::ArrayRef<std::string> Inputs,
            llvm::StringRef Extension, llvm::StringRef Variant);

  static OutputFile standardOutput() { return OutputFile("-"); }

  bool isStandardOutput() const { return Path == "-"; }
  bool operator==(const OutputFile &) const = default;

  llvm::Error write(llvm::function_ref<void(llvm::raw_ostream &)> Print) const;

private:
  explicit OutputFile(llvm::StringRef Path) : Path(Path) {}

  /// Absolute, with links resolved where it is a file.
  std::string Path;
};

} // namespace sisd

#endif // SISD_REPORT_OUTPUTFILE_H
