//===- Progress.h - A line that shows how far a run has come ----*- C++ -*-===//

#ifndef SISD_REPORT_PROGRESS_H
#define SISD_REPORT_PROGRESS_H

#include "sisd/Checker/CheckerOptions.h"

namespace sisd {

/// If standard error is a terminal, a run that takes more than a second keeps
/// one line there, which is wiped when this is destroyed.
class Progress {
public:
  /// Adds itself to the monitor of \p Options.
  Progress(CheckerOptions &Options, bool ShowsBound);
  ~Progress();

private:
  void show(const Statistics &Now);

  const bool ShowsBound;
  double NextUpdate = 1;
  bool HasShown = false;
};

} // namespace sisd

#endif // SISD_REPORT_PROGRESS_H
