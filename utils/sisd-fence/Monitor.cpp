//===- Monitor.cpp - Progress, and Ctrl-C ---------------------------------===//

#include "Monitor.h"

#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/raw_ostream.h"

#include <atomic>
#include <csignal>

using namespace sisd;

static std::atomic<bool> Interrupted = false;
static constexpr char WipeLine[] = "\r\033[K";

static void onInterrupt(int) { Interrupted = true; }

Monitor::Monitor(CheckerOptions &Options, bool ShowsBound)
    : ShowsBound(ShowsBound), OnTerminal(llvm::errs().is_displayed()) {
  std::signal(SIGINT, onInterrupt);
  Options.Monitor = [this](const Statistics &Now) {
    if (OnTerminal && Now.Seconds >= NextUpdate)
      show(Now);
    return !Interrupted;
  };
}

Monitor::~Monitor() {
  std::signal(SIGINT, SIG_DFL);
  if (HasShown)
    llvm::errs() << WipeLine;
}

void Monitor::show(const Statistics &Now) {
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
