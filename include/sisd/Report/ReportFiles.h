//===- ReportFiles.h - Where a run's report goes ----------------*- C++ -*-===//
//
// The destinations of `report`, `sarif` and `html`, for the tool and the plugin
// alike. They are opened before the work and written after it.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_REPORT_REPORTFILES_H
#define SISD_REPORT_REPORTFILES_H

#include "sisd/Report/OutputFile.h"
#include "sisd/Report/Report.h"

namespace sisd {

/// \p Sources, and then the files that options name to be read.
std::vector<std::string> filesRead(const Options &Opts,
                                   llvm::ArrayRef<std::string> Sources);

class ReportFiles {
public:
  /// Keeps the destinations that are usable, and fails if another is not. None
  /// is a file that is read, or that of `plan-out`. In a folder, each \p
  /// Variant of the same sources has files of its own.
  llvm::Error open(const Options &Opts, llvm::ArrayRef<std::string> Sources,
                   llvm::StringRef Variant = "");

  /// Fails if a report goes to \p File, which the option \p Name asks for.
  llvm::Error keepApartFrom(const OutputFile &File, llvm::StringRef Name,
                            llvm::StringRef Path);

  bool usesStandardOutput() const;

  /// If a file cannot be written, \p Told becomes that error.
  void write(Report &Told) const;

private:
  struct Destination {
    llvm::StringRef Option;
    OutputFile File;
    void (*Print)(const Report &, llvm::raw_ostream &);
  };

  std::vector<Destination> Destinations;
  /// Those that a second option named too. Nothing is written to them.
  std::vector<Destination> Contested;
};

} // namespace sisd

#endif // SISD_REPORT_REPORTFILES_H
