//===- Fencing.h - What a fence set does to each edge -----------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_FENCING_H
#define SISD_LIB_CHECKER_FENCING_H

#include "Action.h"

#include "llvm/ADT/BitVector.h"

namespace sisd {

/// What any sequence of fences amounts to. More bits mean fewer runs.
struct FenceEffect {
  /// An `llfence` at once.
  static constexpr uint8_t Invalidate = 1;
  /// Then an `ssfence`, for which the thread may have to wait.
  static constexpr uint8_t Drain = 2;
  /// Then another `llfence`. It comes only with both others.
  static constexpr uint8_t InvalidateAgain = 4;
};

/// A fence set as the search sees it.
class Fencing {
public:
  Fencing(const Vocabulary &Names, Model Machine, const FenceSet &Fences);

  uint8_t effectOf(PassageId Passed) {
    if (Passed.index() >= Effects.size() || Effects[Passed.index()] == Unknown)
      return compute(Passed);
    return Effects[Passed.index()];
  }

  /// After this, and until there are new passages, `effectOf` changes nothing.
  void computeAll() {
    for (; NumComputed != Names.Passages.size(); ++NumComputed)
      effectOf(PassageId(NumComputed));
  }

  /// Whether the program or the set makes \p A a `syncwr` or a `syncrd`.
  bool synchronises(const Action &A) const {
    return A.Sync || (A.At && synchronises(A.At));
  }
  bool synchronises(SiteId At) const {
    return has(At, FenceKind::SyncWr) || has(At, FenceKind::SyncRd);
  }

  /// Whether synthesis could change anything by choosing \p A's site.
  bool concerns(const Action &A) const {
    return A.At && (A.Does == Action::Kind::Read || delaysWrites(Machine));
  }

  bool has(SiteId At, FenceKind Kind) const {
    return (Kinds[At.index()] >> static_cast<unsigned>(Kind) & 1) != 0;
  }
  bool drainsAt(const Mark &M) const { return acts(M, FenceKind::Ss); }
  bool invalidatesAt(const Mark &M) const { return acts(M, FenceKind::Ll); }

private:
  static constexpr uint8_t Unknown = UINT8_MAX;

  uint8_t compute(PassageId Passed);
  bool acts(const Mark &M, FenceKind Half) const;

  const Vocabulary &Names;
  Model Machine;
  /// For each site, one bit for each kind.
  std::vector<uint8_t> Kinds;
  std::vector<uint8_t> Effects;
  size_t NumComputed = 0;
};

/// What a fence set did on the edges that some search met. Any set that does at
/// least as much there has no more runs, so a search need not be repeated for
/// each of many sets that only put a fence elsewhere between the same accesses.
class Strength {
public:
  Strength(Fencing &Fences, const llvm::BitVector &Passages,
           const llvm::BitVector &Writes);

  bool isAtMost(Fencing &Other) const;
  bool isAtLeast(Fencing &Other) const;

private:
  std::vector<std::pair<PassageId, uint8_t>> Effects;
  std::vector<std::pair<SiteId, bool>> Synchronised;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_FENCING_H
