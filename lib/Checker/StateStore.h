//===- StateStore.h - The states that a search has seen ---------*- C++ -*-===//
//
// More stale values mean more runs. So a state is new only if no stored one
// agrees with it in all else, its "core", and has at least its stale values. It
// replaces the stored ones that it covers in turn.
//
// States with one core are in one shard, so workers can fill different shards
// at once, with the result that one worker would get.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_STATESTORE_H
#define SISD_LIB_CHECKER_STATESTORE_H

#include "MemoryModel.h"

namespace sisd {

using StateId = Id<struct StateTag>;

/// How a state was reached: by which outcome of whose step.
struct Move {
  /// None for an initial state.
  StateId From{};
  /// A thread, or `MaxThreads` more than one for its needless write-back.
  uint32_t Actor = 0;
  uint32_t Outcome = 0;
};

/// States on their way into a store.
struct alignas(64) StateBatch {
  struct Entry {
    uint32_t Hash;
    uint32_t NumThreads;
    /// Where its words start: the core, and then each thread's stale values.
    size_t First;
    Move Origin;
    /// Once it has been inserted: its id, or none if it was not new.
    StateId Id{};
  };

  /// Keeps the first \p Count.
  void truncate(size_t Count) {
    if (Count < Entries.size())
      Data.truncate(Entries[Count].First);
    Entries.truncate(Count);
  }

  llvm::SmallVector<Entry, 0> Entries;
  llvm::SmallVector<uint32_t, 0> Data;
};

class StateStore {
public:
  explicit StateStore(const MemoryModel &Machine) : Machine(Machine) {}

  void clear(bool WithSubsumption, bool WithShards);

  void pack(const State &S, Move Origin, StateBatch &Into) const;
  /// Inserts, in order, the states of \p Batch whose shards are in one part.
  void insert(StateBatch &Batch, unsigned Part = 0, unsigned NumParts = 1);

  State operator[](StateId Id) const;
  bool isReplaced(StateId Id) const { return recordOf(Id).Sibling == Id; }
  Move originOf(StateId Id) const { return recordOf(Id).Origin; }
  size_t size() const;
  /// How often a state was compared with another of its core.
  uint64_t comparisons() const;
  size_t bytes() const;

private:
  /// A state's words follow its record.
  struct Record {
    /// The next record with this core, or this one once it is replaced.
    StateId Sibling;
    Move Origin;
    uint32_t NumThreads;

    const uint32_t *words() const { return &NumThreads + 1; }
  };
  struct Bucket {
    uint32_t Hash = 0;
    StateId First{};
  };

  /// Those that come before the threads'.
  static constexpr unsigned GlobalWords = 2;

  // An id is a shard, one of its chunks, and a word in that.
  static constexpr unsigned ShardBits = 4;
  static constexpr unsigned WordBits = 14;
  static constexpr unsigned ChunkBits = 32 - ShardBits - WordBits;

  struct alignas(64) Shard {
    std::vector<Bucket> Buckets;
    std::vector<std::unique_ptr<uint32_t[]>> Chunks;
    /// The chunk and the word that the next record gets.
    uint32_t Next = 0;
    uint32_t NumCores = 0;
    size_t NumStates = 0;
    size_t NumWords = 0;
    uint64_t NumCompared = 0;
  };

  Record &recordOf(StateId Id) const {
    uint32_t *Chunk =
        Shards[Id.index() >> (32 - ShardBits)]
            .Chunks[Id.index() >> WordBits & ((1U << ChunkBits) - 1)]
            .get();
    return *reinterpret_cast<Record *>(Chunk +
                                       (Id.index() & ((1U << WordBits) - 1)));
  }
  unsigned shardOf(uint32_t Hash) const {
    return Hash >> (32 - ShardBits) & ShardMask;
  }
  /// The words that states must share to be compared.
  unsigned keySize(unsigned NumThreads) const {
    return GlobalWords + ((Subsumes ? 2 : 3) * NumThreads);
  }
  StateId insert(const StateBatch::Entry &E, const uint32_t *Data);
  StateId allocate(unsigned ShardIndex, unsigned Size);
  bool covers(const uint32_t *Own, const uint32_t *Other,
              unsigned NumThreads) const;
  static void grow(Shard &S);

  const MemoryModel &Machine;
  bool Subsumes = true;
  unsigned ShardMask = 0;
  std::array<Shard, 1U << ShardBits> Shards;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_STATESTORE_H
