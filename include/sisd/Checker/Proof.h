//===- Proof.h - What a proof relies on -------------------------*- C++ -*-===//

#ifndef SISD_CHECKER_PROOF_H
#define SISD_CHECKER_PROOF_H

#include "sisd/IR/Statement.h"

namespace sisd {

/// An access to a word for which threads race: in some run it is next for one
/// thread while a conflicting access is next for another, or is still dirty,
/// or has left a stale copy behind.
struct RacyAccess {
  StatementRef Statement{};
  /// For an access inside an accessor, the place of the call.
  Location Where{};
  std::string Variable{};
  bool Writes = false;

  auto operator<=>(const RacyAccess &) const = default;
};

/// A read in a loop that nothing but an eviction lets see a newer value.
struct StaleSpin {
  Location Where{};
  std::string Variable{};

  auto operator<=>(const StaleSpin &) const = default;
};

/// What a compiler must know to keep a proved program correct.
struct Proof {
  /// Sorted. If each stays where it is and no other access moves across it or
  /// across a fence, all other accesses may be optimised freely.
  std::vector<RacyAccess> Races;
  /// The user's functions that were spawned, or called by the library.
  std::vector<FunctionId> Callbacks;
  /// The user's statements that ran, in this check or in an earlier one by the
  /// same checker.
  std::vector<StatementRef> Reached{};
  /// Sorted. Empty if progress was proved.
  std::vector<StaleSpin> Spins{};
};

} // namespace sisd

#endif // SISD_CHECKER_PROOF_H
