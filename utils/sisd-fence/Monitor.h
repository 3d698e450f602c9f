//===- Monitor.h - Progress, and Ctrl-C -------------------------*- C++ -*-===//

#ifndef SISD_UTILS_SISD_FENCE_MONITOR_H
#define SISD_UTILS_SISD_FENCE_MONITOR_H

#include "sisd/Checker/CheckerOptions.h"

namespace sisd {

/// While one exists, Ctrl-C makes the run stop with what it has. If standard
/// error is a terminal, a run that takes more than a second keeps one line of
/// progress there, which is wiped at the end.
class Monitor {
public:
  Monitor(CheckerOptions &Options, bool ShowsBound);
  ~Monitor();

private:
  void show(const Statistics &Now);

  const bool ShowsBound;
  const bool OnTerminal;
  double NextUpdate = 1;
  bool HasShown = false;
};

} // namespace sisd

#endif // SISD_UTILS_SISD_FENCE_MONITOR_H
