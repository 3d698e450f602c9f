//===- RaceFinder.h - The accesses that a compiler must pin -----*- C++ -*-===//
//
// A cell is racy if some access to it meets another thread's conflicting
// access, as that thread's next step or as a dirty word, or meets a stale copy.
// So the data under a lock that works is not racy, and the lock is. Every
// access to a racy cell counts, but for those that the first thread makes while
// it is alone.
//
// A piece in fixed order must not race at all, so every search looks for that.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_RACEFINDER_H
#define SISD_LIB_CHECKER_RACEFINDER_H

#include "MemoryModel.h"

#include "sisd/Checker/Proof.h"

#include <map>

namespace sisd {

class RaceFinder {
public:
  RaceFinder(const ThreadGraph &Graph, const Vocabulary &Names,
             const MemoryModel &Machine)
      : Graph(Graph), Names(Names), Machine(Machine) {}

  void clear();
  /// Notes that \p T's next action, an access, is due in \p S.
  void observe(const State &S, unsigned T);
  /// Likewise, for an access to a cell that has pieces in fixed order.
  void observePieces(const State &S, unsigned T);
  /// The cells on which those have raced, each with the bytes whose order could
  /// show. Once a whole search has been observed.
  std::map<CellId, ByteMask> racyPieces() const;
  void absorb(const RaceFinder &Other) {
    RacyPieces |= Other.RacyPieces;
    RacyCells |= Other.RacyCells;
    ConcurrentNodes |= Other.ConcurrentNodes;
  }
  /// Once a whole search has been observed.
  std::vector<RacyAccess> races() const;
  /// Whether the access at \p N is one of those.
  bool isRacy(NodeId N) const {
    return N.index() < ConcurrentNodes.size() && ConcurrentNodes[N.index()] &&
           RacyCells[Graph[N].Next.Bytes.In.index()];
  }

private:
  bool meetsRival(const State &S, unsigned T, const Action &Own) const;
  bool meetsAccess(const State &S, unsigned T, const Action &Own,
                   bool OnlyPieces) const;

  const ThreadGraph &Graph;
  const Vocabulary &Names;
  const MemoryModel &Machine;
  llvm::BitVector RacyPieces;
  llvm::BitVector RacyCells;
  llvm::BitVector ConcurrentNodes;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_RACEFINDER_H
