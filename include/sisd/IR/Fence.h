//===- Fence.h - Fence kinds, their sites, and sets of them -----*- C++ -*-===//

#ifndef SISD_IR_FENCE_H
#define SISD_IR_FENCE_H

#include "sisd/IR/Location.h"

#include "llvm/ADT/StringRef.h"

#include <vector>

namespace sisd {

/// In the order in which several run when they share a position.
enum class FenceKind : uint8_t { SyncWr, Full, Ss, Ll };
constexpr unsigned NumFenceKinds = 4;

/// "syncwr", "fence", "ssfence" or "llfence".
llvm::StringRef nameOf(FenceKind Kind);

using SiteId = Id<struct SiteTag>;

/// One place in the source where synthesis may act. It is paid for once,
/// however many statements name it.
struct Site {
  /// How the site lies to its location.
  enum class Placement : uint8_t {
    Write,    ///< The write there, which may become a `syncwr`.
    After,    ///< After it; for a branch, where the branch is not taken.
    Before,   ///< Before it, however it is reached.
    OnBranch, ///< Where the branch there is taken.
  };

  Placement Place = Placement::After;
  LocationId Where{};
  /// Among sets of one cost, synthesis prefers the shallower sites.
  unsigned LoopDepth = 0;

  bool admits(FenceKind Kind) const {
    return (Place == Placement::Write) == (Kind == FenceKind::SyncWr);
  }
};

struct Fence {
  SiteId At;
  FenceKind Kind;

  auto operator<=>(const Fence &) const = default;
};

/// Sorted, and without repeats.
using FenceSet = std::vector<Fence>;

} // namespace sisd

#endif // SISD_IR_FENCE_H
