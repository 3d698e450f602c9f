//===- LiteralMemory.h - Caches that tell their steps -----------*- C++ -*-===//
//
// A trace is replayed on literal caches that fetch and evict as late as they
// can. When a read returns a value that is neither in its L1 nor in the LLC,
// the fetch is put back in time, to just before the LLC lost that value.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_LITERALMEMORY_H
#define SISD_LIB_CHECKER_LITERALMEMORY_H

#include "Fencing.h"

#include "sisd/Checker/Witness.h"

#include <deque>
#include <map>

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
  void writeBack(unsigned T, CellId C);
  void writeBackAll(unsigned T);
  /// Makes sure that \p T's copy, unless it is dirty, is the LLC's.
  void refresh(unsigned T, CellId C);
  void evictClean(unsigned T);
  void discard(ObjectId O);

  std::string nameOf(Access Bytes) const;

  /// So far. `Missed` counts these.
  std::vector<WitnessStep> Steps;
  /// Steps that were put back in time, by the step that they precede.
  std::multimap<unsigned, WitnessStep> Backdated;

private:
  struct Line {
    Value Data;
    /// The bits that are dirty, and the step that last wrote any.
    uint64_t Dirty = 0;
    unsigned Writer = 0;
    /// How often the LLC had been written when it last had this copy.
    size_t Version = 0;
  };
  struct Buffered {
    CellId In;
    Line Written;
  };
  struct Thread {
    std::map<CellId, Line> Cache;
    std::deque<Buffered> Buffer;
  };
  struct Word {
    Value Data;
    /// For each byte, the step that last wrote it.
    std::array<std::optional<unsigned>, 8> Writers{};
    std::optional<unsigned> Writer{};
    /// Each earlier value, with the step that replaced it.
    std::vector<std::pair<Value, unsigned>> Earlier{};
  };

  Word &llc(CellId C) {
    return Llc.try_emplace(C, Word{Names.Values[Names.Space[C].Initial]})
        .first->second;
  }
  Line pendingOf(unsigned T, CellId C) const;
  void findCopy(unsigned T, CellId C, llvm::function_ref<bool(Value)> Explains);
  void blameDirty(unsigned T, Access Bytes, WitnessStep &Step);
  void commit(CellId C, Value V, uint64_t Mask, unsigned Writer);
  void commitPending(unsigned T, CellId C, const Line &Written);

  void fetch(unsigned T, CellId C);
  void evict(unsigned T, CellId C);
  WitnessStep cacheStep(WitnessStep::Action What, unsigned T, CellId C,
                        Value V) const;

  const Vocabulary &Names;
  const Program &P;
  Model Machine;
  bool ByIdentity;
  std::vector<Thread> Threads;
  std::map<CellId, Word> Llc;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_LITERALMEMORY_H
