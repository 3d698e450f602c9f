//===- Fence.h - Fence kinds, their sites, and sets of them -----*- C++ -*-===//

#ifndef SISD_IR_FENCE_H
#define SISD_IR_FENCE_H

#include "sisd/IR/Location.h"

#include "llvm/ADT/StringRef.h"

#include <vector>

namespace sisd {

/// The three that can share a position are in the order in which they run.
enum class FenceKind : uint8_t { SyncWr, Full, Ss, Ll, SyncRd };
constexpr unsigned NumFenceKinds = 5;

/// "syncwr", "fence", "ssfence", "llfence" or "syncrd".
llvm::StringRef nameOf(FenceKind Kind);

/// Whether it changes an access, and does not stand between two.
inline bool changesAccess(FenceKind Kind) {
  return Kind == FenceKind::SyncWr || Kind == FenceKind::SyncRd;
}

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
    Read,     ///< The read there, which may become a `syncrd`.
  };

  Placement Place = Placement::After;
  LocationId Where{};
  /// Among sets of one cost, synthesis prefers the shallower sites.
  unsigned LoopDepth = 0;

  bool admits(FenceKind Kind) const {
    return (Place == Placement::Write) == (Kind == FenceKind::SyncWr) &&
           (Place == Placement::Read) == (Kind == FenceKind::SyncRd);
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
