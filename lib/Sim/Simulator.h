//===- Simulator.h - The state of a run -------------------------*- C++ -*-===//
//
// One object holds all the parts, and each part has a reference to it. Only one
// thread runs at a time, so nothing here is locked.
//
//   Entry/      what the program calls: hooks, and the library's functions
//   Machine     an access or a fence, from Caches (values) and Network (time)
//   Scheduler   whose turn it is
//   the rest    look on, but for Chaos
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_SIMULATOR_H
#define SISD_LIB_SIM_SIMULATOR_H

#include "Chaos.h"
#include "Machine.h"
#include "Races.h"
#include "Random.h"
#include "StaleReads.h"
#include "Watchdog.h"

namespace sisd::sim {

struct Simulator final : Scheduler::Listener {
  explicit Simulator(Settings Given)
      : Config(std::move(Given)), Dice(Config.Seed),
        Threads(Config.Cores, *this), Chip(*this), Disorder(*this),
        Stale(*this), Races(*this), Watch(*this), Current(&Threads.running()) {
    Chip.aimHitPath();
  }

  /// The hit path keeps one count for all threads.
  uint64_t writesOfRunningThread() const {
    return Current->Writes + Hot.Writes - WritesAtSwitch;
  }

  void resume(Thread &T) override {
    Current->Writes = writesOfRunningThread();
    Current = &T;
    WritesAtSwitch = Hot.Writes;
    Chip.settle();
    Watch.checkLastWrite();
    Watch.checkTime();
    Chip.aimHitPath();
  }
  void vacate(unsigned Core) override { Chip.vacate(Core); }
  [[noreturn]] void deadlock() override {
    Watch.stop("stuck", "the program is stuck: each thread waits for ever");
  }

  Settings Config;
  Random Dice;
  Scheduler Threads;
  Machine Chip;
  Chaos Disorder;
  StaleReads Stale;
  RaceDetector Races;
  Watchdog Watch;
  std::vector<Position> Positions;

private:
  Thread *Current;
  uint64_t WritesAtSwitch = 0;
};

/// Checks that the report can be written, and makes its path absolute.
void prepareReport(Settings &Config);
/// Writes the report, if one is wanted, and names the races. Returns false
/// after an error, which it has printed.
bool writeReport(Simulator &Sim, const char *Status);

} // namespace sisd::sim

#endif // SISD_LIB_SIM_SIMULATOR_H
