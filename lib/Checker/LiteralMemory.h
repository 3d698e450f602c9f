//===- LiteralMemory.h - Caches that tell their steps -----------*- C++ -*-===//
//
// A trace is replayed on literal caches that fetch and evict as late as they
// can. When a read returns a value that is neither in its L1 nor in the LLC,
// the fetch is put back in time, to just before the LLC lost that value. It
// then takes the place of any narrower fetch since.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_LITERALMEMORY_H
#define SISD_LIB_CHECKER_LITERALMEMORY_H

#include "Fencing.h"

#include "sisd/Checker/Witness.h"

#include <deque>
#include <map>
#include <set>

namespace sisd {

class LiteralMemory {
public:
  /// With \p ByIdentity, a read misses a write even if it has the same value.
  LiteralMemory(const Vocabulary &Names, Model Machine, bool ByIdentity)
      : Names(Names), P(Names.P), Machine(Machine), ByIdentity(ByIdentity),
        Threads(MaxThreads) {}

  WitnessStep &add(WitnessStep::Action What, unsigned T, const Action &A,
                   Value V = {});
  void start(CellId C, Value V);
  void read(unsigned T, const Action &A, Value Seen);
  /// A \p Direct write that is not \p Sync is written back at once.
  void write(unsigned T, const Action &A, bool Sync, bool Direct);
  void update(unsigned T, const Action &A, ValueId Old, ValueId Stored);
  /// Nothing, unless \p T has just that block pending.
  void writeBack(unsigned T, CellId C, ByteMask Block);
  void writeBackAll(unsigned T);
  /// Makes sure that \p T's copy, as far as it is clean, is the LLC's.
  void refresh(unsigned T, CellId C, ByteMask Block);
  void evictClean(unsigned T);
  void discard(ObjectId O);

  std::string nameOf(Access Bytes) const;

  /// So far. `Missed` counts these.
  std::vector<WitnessStep> Steps;
  /// Steps that were put back in time, by the step that they precede.
  std::multimap<unsigned, WitnessStep> Backdated;
  /// The steps that those have made needless.
  std::set<unsigned> Needless;

private:
  /// A write that has not reached the LLC. `Data` has its bytes in their
  /// places.
  struct Pending {
    CellId In;
    ByteMask Bytes = 0;
    Value Data{};
    /// The step that last wrote any of them.
    unsigned Writer = 0;
  };
  /// A fetch or an eviction, and where it stands in the run.
  struct Move {
    ByteMask Block;
    unsigned At;
    std::optional<decltype(Backdated)::iterator> Entry{};
  };
  /// What an L1 has of one cell.
  struct Line {
    Value Data;
    llvm::SmallVector<ByteMask, 2> Copies;
    /// For each byte, how often the LLC had been written when it last had it.
    std::array<size_t, 8> Versions{};
    std::vector<Move> Moves;

    bool covers(ByteMask Block) const {
      return llvm::any_of(
          Copies, [&](ByteMask Copy) { return liesWithin(Block, Copy); });
    }
    /// Returns the blocks that were valid.
    llvm::SmallVector<ByteMask, 2> drop(ByteMask Bytes);
    void fill(ByteMask Block, ByteMask Clean, Value From, size_t Version);
  };
  struct Thread {
    std::map<CellId, Line> Cache;
    /// The store buffer, oldest first, or the dirty blocks.
    std::deque<Pending> Writes;
  };
  struct Change {
    Value Before;
    /// The step that changed the LLC, and the write that it took there.
    unsigned At;
    unsigned Thread;
    Pending Written;
  };
  struct Word {
    Value Data;
    std::vector<Change> History{};
  };

  Word &llc(CellId C) {
    return Llc.try_emplace(C, Word{Names.Values[Names.Space[C].Initial]})
        .first->second;
  }
  Pending pendingOf(unsigned T, CellId C) const;
  void findCopy(unsigned T, Access A, Value Seen);
  void backdate(unsigned T, Access A, size_t Version, Value Copy);
  std::optional<unsigned> overtaker(unsigned T, CellId C, ByteMask Bytes);
  void blameDirty(unsigned T, Access Bytes, WitnessStep &Step);
  void commit(unsigned T, const Pending &Written);

  void fetch(unsigned T, CellId C, ByteMask Block);
  void evict(unsigned T, CellId C, ByteMask Bytes);
  WitnessStep cacheStep(WitnessStep::Action What, unsigned T, CellId C,
                        ByteMask Block, Value Whole) const;

  bool hasCaches() const {
    return Machine != Model::Sc && !hasStoreBuffers(Machine);
  }

  const Vocabulary &Names;
  const Program &P;
  Model Machine;
  bool ByIdentity;
  std::vector<Thread> Threads;
  std::map<CellId, Word> Llc;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_LITERALMEMORY_H
