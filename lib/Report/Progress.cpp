//===- Progress.cpp - A line that shows how far a run has come ------------===//

#include "sisd/Report/Progress.h"

#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/raw_ostream.h"

using namespace sisd;

static constexpr char WipeLine[] = "\r\033[K";

Progress::Progress(CheckerOptions &Options, bool ShowsBound)
    : ShowsBound(ShowsBound) {
  if (!llvm::errs().is_displayed())
    return;
  Options.Monitor = [this, Other = Options.Monitor](const Statistics &Now) {
    if (Now.Seconds >= NextUpdate)
      show(Now);
    return !Other || Other(Now);
  };
}

Progress::~Progress() {
  if (HasShown)
    llvm::errs() << WipeLine;
}

void Progress::show(const Statistics &Now) {
  constexpr double SecondsBetweenUpdates = 0.2;
  std::string Line =
      llvm::formatv("{0}{1:f0} s: {2:N} states, {3:N} checks", WipeLine,
                    Now.Seconds, Now.States, Now.Checks);
  if (ShowsBound)
    Line += ", cost at least " + std::to_string(Now.LowerBound);
  llvm::errs() << Line;
  NextUpdate = Now.Seconds + SecondsBetweenUpdates;
  HasShown = true;
}
