//===- CheckerOptions.h - Models, budgets and reductions --------*- C++ -*-===//

#ifndef SISD_CHECKER_CHECKEROPTIONS_H
#define SISD_CHECKER_CHECKEROPTIONS_H

#include <cstdint>
#include <functional>
#include <optional>

namespace sisd {

enum class Model : uint8_t { SiSd, Si, Sd, Sc };

/// Running out of any of these makes the verdict `unknown`.
struct Budget {
  /// For each check of one fence set.
  uint64_t MaxStates = 10'000'000;
  uint64_t MemoryMiB = 2048;
  /// For all checks together.
  std::optional<double> Seconds{};
};

/// None of them changes a verdict; docs/engine.md says why.
struct Reductions {
  /// Drop stale values that their thread will not read.
  bool Forget = true;
  /// Keep objects that one thread alone uses out of the shared state.
  bool PrivateMemory = true;
  /// Write a dirty word back only when some step can tell.
  bool DelayWriteBacks = true;
  /// Try one order of steps that commute.
  bool PartialOrder = true;
  /// Skip a state when one with more stale values has been seen.
  bool Subsumption = true;
  /// Keep one of the states that differ only in which thread is which.
  bool Symmetry = true;
};

/// How far a run has come.
struct Statistics {
  uint64_t States = 0;
  uint64_t Checks = 0;
  double Seconds = 0;
  /// In synthesis: no sound set costs less.
  uint64_t LowerBound = 0;
};

struct CheckerOptions {
  Model Machine = Model::SiSd;
  Budget Limits{};
  Reductions Reduce{};
  /// Worker threads. No result depends on them, nor does any count.
  unsigned Jobs = 1;
  /// If set, is called often. Returning false interrupts the run, whose verdict
  /// is then `unknown`.
  std::function<bool(const Statistics &)> Monitor{};
};

} // namespace sisd

#endif // SISD_CHECKER_CHECKEROPTIONS_H
