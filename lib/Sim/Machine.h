//===- Machine.h - What an access and a fence do, and cost ------*- C++ -*-===//
//
// Joins the values of Caches.h to the timing of Network.h, as sections 2 and 7
// of the paper describe. Each access acts for the running thread, and prepares
// the host for the program's own instruction, which comes next. Other threads
// may run before that preparation, but never after it.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_MACHINE_H
#define SISD_LIB_SIM_MACHINE_H

#include "Caches.h"
#include "Network.h"
#include "Scheduler.h"

namespace sisd::sim {

struct Simulator;

/// What the fences of one kind at one site have cost.
struct Cost {
  const Site *At = nullptr;
  Action Kind = Action::Fence;
  uint64_t Executions = 0;
  uint64_t Latency = 0;
  uint64_t Downgrades = 0;
  uint64_t DowngradeTraffic = 0;
  /// The misses that followed from its invalidations.
  uint64_t Misses = 0;
  uint64_t MissLatency = 0;
  uint64_t MissTraffic = 0;
};

struct Counters {
  uint64_t ColdCapacityConflict = 0;
  uint64_t Bypass = 0;
  uint64_t SelfInvalidation = 0;
  uint64_t Spontaneous = 0;
  uint64_t WriteBacks = 0;
};

/// All that a hit needs.
struct HitPath {
  static constexpr size_t NumHints = 2048;

  uint16_t &hint(uintptr_t Address) const {
    return Hints[Address / 64 % NumHints];
  }
  /// The line of the running core that may have \p Address.
  Line &guess(uintptr_t Address) const { return Lines[hint(Address)]; }

  /// It also serves as the clock for replacement. Next to `Writes`, the two
  /// would be counted by one vector instruction, which stalls after a read.
  uint64_t Accesses;
  Line *Lines;
  uint16_t *Hints;
  uintptr_t LineSize;
  uint64_t Writes;
};

extern HitPath Hot;

class Machine {
public:
  explicit Machine(Simulator &Sim);

  /// Returns where the value is.
  void *read(void *Address, size_t Size, const Site &At);
  void write(void *Address, size_t Size, const Site &At);
  /// A plain miss in which no other L1 has a part. Returns the line, for a
  /// write still to be made, or null if it takes `read` or `write`.
  Line *bringIn(uintptr_t Address, size_t Size, bool Writes);
  void modify(void *Address, size_t Size, const Site &At);
  /// A read-modify-write or a `syncwr`, as \p Kind says.
  void actOnLlc(Action Kind, void *Address, size_t Size, const Site &At);
  /// Spends the time of a read-modify-write, for a lock of the library.
  void visitLock(const void *Address);
  void fence(Action Kind, const Site &At);

  /// A call may write this memory in the host alone.
  void lend(const void *Address, size_t Size);
  /// Starts each step. Settling.cpp explains.
  void settle() {
    if (IsUnsettled) [[unlikely]]
      readNotes();
  }
  void unsettle() { IsUnsettled = true; }

  /// The memory has no further use.
  void forget(const void *Address, size_t Size, bool SharedOnly = false);
  /// Points `Hot` at the running core, or at nothing if each access must be
  /// seen.
  void aimHitPath();
  void vacate(unsigned Core);

  /// The steps that an L1 takes without being asked. They stall nobody.
  void prefetch(unsigned Core, Block &B, ByteSet Bytes);
  void expel(Line &L, ByteSet Bytes);
  /// Returns the cycles until it is acknowledged.
  uint64_t writeBack(Line &L, ByteSet Bytes, Cost *For = nullptr);

  /// The arguments and the environment lie from here on, at an offset that the
  /// kernel chooses at random. They bypass the caches.
  uintptr_t MemoryEnd = UINTPTR_MAX;

  Caches Values;
  Network Mesh;
  Counters Counted;
  /// The first is none.
  std::deque<Cost> Costs{1};

private:
  struct Snapshot {
    Block *Of;
    unsigned Core;
    ByteSet Bytes;
    LineData Before;
  };

  template <typename Visitor>
  void forEachPiece(const void *Address, size_t Size, Visitor Visit) {
    for (auto At = reinterpret_cast<uintptr_t>(Address); Size != 0;) {
      Piece P = firstPiece(At, Size);
      Visit(P);
      At += P.Size;
      Size -= P.Size;
    }
  }
  unsigned core() const;
  ByteSet hiddenFrom(unsigned Core, const Block &B) const;
  void compareLater(std::vector<Snapshot> &List, Block &B, ByteSet Bytes);
  void recordLater(Block &B, ByteSet Bytes);
  void adoptWrites(const Snapshot &Lent);
  void readNotes();
  Line *lineFor(const Piece &P) const;
  Line &allocate(unsigned Core, Block &B);
  Line &replace(unsigned Core, Block &B);
  Line &catchUp(const Piece &P, const Site &At, bool Hits);
  void bypass(Line &L, ByteSet Bytes, const Site &At);
  void touch(Line &L);
  uint64_t fill(Line &L, bool Stalls);
  void awaitFill(Line &L, ByteSet Bytes);
  uint64_t cyclesToFill(Line &L);
  bool hasTimers() const;
  void serveDueWrites(const Piece &P);
  void keepWritesInOrder(Block &B, ByteSet Bytes, unsigned Core,
                         bool OnlyMarked);
  bool readPiece(const Piece &P, const Site &At, LineData &Value);
  bool checkStaleness(Line &L, const Piece &P, const Site &At, LineData &Value);
  void writePiece(const Piece &P, const Site &At);
  Block &awaitUpdate(const void *Address);
  void actOnPiece(Action Kind, const Piece &P, const Site &At);
  void setDue(Line &L, ByteSet Bytes);
  Piece firstPiece(uintptr_t Address, size_t Size);
  uint32_t costNumberOf(Action Kind, const Site &At);
  Cost &costOf(Action Kind, const Site &At) {
    return Costs[costNumberOf(Kind, At)];
  }

  Simulator &Sim;
  Memory Blocks;
  ByteSet WholeLine;
  /// The notes for `settle`.
  bool IsUnsettled = false;
  std::vector<Snapshot> Loans;
  std::vector<Snapshot> Updated;
  std::vector<std::pair<Block *, ByteSet>> Arrived;
  /// By `Action`.
  std::unordered_map<const Site *, std::array<uint32_t, 5>> CostNumbers;
  std::array<std::pair<const Site *, uint32_t *>, 256> RecentCosts{};
  std::array<uint16_t *, 64> Hints{};
  alignas(64) LineData Scratch{};
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_MACHINE_H
