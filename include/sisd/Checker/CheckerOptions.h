//===- CheckerOptions.h - Models, budgets and reductions --------*- C++ -*-===//

#ifndef SISD_CHECKER_CHECKEROPTIONS_H
#define SISD_CHECKER_CHECKEROPTIONS_H

#include <cstdint>
#include <optional>

namespace sisd {

enum class Model : uint8_t { SiSd, Si, Sd, Sc };

/// Running out of any of these makes the verdict `unknown`.
struct Budget {
  /// For each check of one fence set.
  uint64_t MaxStates = 20'000'000;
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
};

struct CheckerOptions {
  Model Machine = Model::SiSd;
  Budget Limits{};
  Reductions Reduce{};
};

} // namespace sisd

#endif // SISD_CHECKER_CHECKEROPTIONS_H
