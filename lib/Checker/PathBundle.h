//===- PathBundle.h - A counterexample, as a small program ------*- C++ -*-===//
//
// The edges that a violating run took make a thread graph of their own, with
// few states. Whether the run survives another fence set is then a search of
// that graph, which may interleave the paths and time the write-backs afresh.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_PATHBUNDLE_H
#define SISD_LIB_CHECKER_PATHBUNDLE_H

#include "Search.h"

#include "sisd/Checker/Checker.h"

namespace sisd {

class PathBundle final : public Counterexample {
public:
  PathBundle(const Trace &Run, const ThreadGraph &Whole, Vocabulary &Names,
             MemoryModel &Memory, Journal &Log, const CheckerOptions &Options,
             const FenceSet &Survived);

  bool survives(const FenceSet &Fences) override;
  FenceSet blockers(const FenceSet &Fences,
                    llvm::ArrayRef<Fence> Allowed) override;

  bool isAbout(const Vocabulary &Other) const { return &Names == &Other; }

  /// A run that reorders no more than it must, and is as short as can be found.
  Witness witness(const FenceSet &Fences, const FenceSet &Shown);

private:
  bool isViolated(Fencing &With, const Reductions &Reduce, bool Shortest);
  void grow(FenceSet &Survived, llvm::ArrayRef<Fence> More, bool KnownToBlock,
            FenceSet &Blockers);

  Vocabulary &Names;
  const CheckerOptions &Options;
  ThreadGraph Graph;
  Search Explorer;
  /// The run that it was made from, in terms of `Graph`.
  Trace Original;

  llvm::BitVector Passages;
  llvm::BitVector WriteSites;
  /// The sites on its paths.
  llvm::BitVector Sites;
  std::vector<Strength> TooWeak;
  std::vector<Strength> Enough;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_PATHBUNDLE_H
