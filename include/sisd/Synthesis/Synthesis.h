//===- Synthesis.h - Verdicts and optimal fence sets ------------*- C++ -*-===//
//
// The core's two entry points: `verify` says whether a program is correct as it
// stands, and `synthesize` finds the cheapest fences that make it so.
//
//   Outcome Result = synthesize(MessagePassing, {}, {});
//   // Fenced, at cost 6: a syncwr for the data, an llfence after the flag.
//
// A set is sound if the program with it reaches no bad state, and optimal if no
// sound set costs less. Whatever was not proved is `Unknown`.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_SYNTHESIS_SYNTHESIS_H
#define SISD_SYNTHESIS_SYNTHESIS_H

#include "sisd/Checker/CheckerOptions.h"
#include "sisd/Checker/Proof.h"
#include "sisd/Checker/Witness.h"
#include "sisd/IR/Program.h"

#include <functional>
#include <memory>

namespace sisd {

class Profile;

/// No fence costs more, so that no sum of costs overflows.
constexpr unsigned MaxFenceCost = 1'000'000;

enum class Minimality : uint8_t {
  Cost,   ///< No sound set costs less.
  Subset, ///< No fence can be left out. All such sets are sought.
};

struct SynthesisOptions {
  /// By `FenceKind`: from 1 to `MaxFenceCost`, or none for a kind that is off.
  std::array<std::optional<unsigned>, NumFenceKinds> Costs = {1, 10, 5, 5};
  /// If set, it gives the costs of the kinds that are on.
  std::shared_ptr<const Profile> Measured{};
  /// Find every optimal set, not one.
  bool All = false;
  Minimality Minimal = Minimality::Cost;
  /// Stop at so many sets.
  size_t MaxSolutions = SIZE_MAX;
  /// Says where fences may go. If empty, anywhere.
  std::function<bool(const Location &)> Allows{};
};

enum class Status : uint8_t { Safe, Fenced, Violated, Unfixable, Unknown };

struct Outcome {
  Status Result = Status::Unknown;
  Properties Checked{};

  /// From `synthesize`, when `Safe` (one empty set) or `Fenced`. The first is
  /// optimal, and the one to insert. When `Unknown`: the cheapest set that was
  /// proved sound, if any.
  std::vector<FenceSet> Solutions{};
  /// That of the first.
  uint64_t Cost = 0;
  /// For `Minimality::Subset`, that of each.
  std::vector<uint64_t> Costs{};
  /// There are more sets than `MaxSolutions`.
  bool IsCapped = false;
  /// When `Safe` or `Fenced`: about the program with the first solution.
  Proof Proved{};

  /// When `Violated` or `Unfixable`.
  std::optional<Witness> Run{};
  /// When `Unfixable`: the witness is a run under SC. Otherwise the kinds or
  /// sites that would help are switched off.
  bool FailsUnderSc = false;

  /// When `Unknown` or `Unfixable`: the reason, without its location.
  std::string Message{};
  Location Where{};
  /// Of several programs, the number of the one that the reason is about.
  size_t Culprit = 0;

  Statistics Stats{};
};

/// Checks \p P with the fences \p With: `Safe`, `Violated` or `Unknown`.
Outcome verify(const Program &P, const CheckerOptions &Options,
               const FenceSet &With = {});

/// `Safe`, `Fenced`, `Unfixable` or `Unknown`.
Outcome synthesize(const Program &P, const CheckerOptions &Options,
                   const SynthesisOptions &Goal);

/// The same for several programs that have the same sites. A set is sound if it
/// is sound in each. The outcome's proof is about the first.
Outcome synthesize(llvm::ArrayRef<const Program *> Programs,
                   const CheckerOptions &Options, const SynthesisOptions &Goal);

} // namespace sisd

#endif // SISD_SYNTHESIS_SYNTHESIS_H
