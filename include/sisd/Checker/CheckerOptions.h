//===- CheckerOptions.h - Models, budgets and reductions --------*- C++ -*-===//

#ifndef SISD_CHECKER_CHECKEROPTIONS_H
#define SISD_CHECKER_CHECKEROPTIONS_H

#include <cstdint>
#include <functional>
#include <optional>

namespace sisd {

enum class Model : uint8_t { SiSd, Si, Sd, Sc, Tso, Pso };

/// Whether a write waits in a store buffer, which keeps every value.
constexpr bool hasStoreBuffers(Model Machine) {
  return Machine == Model::Tso || Machine == Model::Pso;
}
/// Whether other threads may see a write late, so that an `ssfence` has a use.
constexpr bool delaysWrites(Model Machine) {
  return Machine != Model::Si && Machine != Model::Sc;
}
/// Whether a read may return an old copy, so that an `llfence` has a use.
constexpr bool keepsStaleCopies(Model Machine) {
  return Machine == Model::SiSd || Machine == Model::Si;
}

/// What must hold; docs/properties.md has the definitions. A misuse of memory
/// or of the library is a bad state under all of them.
struct Properties {
  /// No assertion fails, nothing aborts, and no `bad` line holds. The exit
  /// status is 0, unless some run under SC has another.
  bool Assertions = true;
  /// Every run is one that SC allows.
  bool Robust = false;
  /// No thread waits for ever on caches that do only what they must.
  bool Progress = false;
  /// The exit status is 0. It is not if an assertion fails or something aborts.
  bool Exit = false;

  bool operator==(const Properties &) const = default;
};

/// Running out of any of these makes the verdict `unknown`.
struct Budget {
  /// For each check of one fence set.
  uint64_t MaxStates = 10'000'000;
  uint64_t MemoryMiB = 2048;
  /// For all checks together.
  std::optional<double> Seconds{};
  /// The most writes to one word that a store buffer holds.
  uint64_t BufferedWrites = 16;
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
  Properties Wanted{};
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
