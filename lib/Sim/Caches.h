//===- Caches.h - The values in the L1s and the LLC -------------*- C++ -*-===//
//
// The steps of the formal model, on sets of bytes and without any timing.
//
// The process's own memory, the *host*, has the newest value of each byte, and
// a cache has a copy only of the bytes where it may differ. A write first gives
// the others their copies:
//
//                       host    LLC     L1 of A    L1 of B
//   both have read x    0       -       -          -
//   A writes 1          1       0       -, dirty   0
//   A writes back       1       -       -          0
//   B evicts, fetches   1       -       -          -
//
// So a hit is the program's own load or store. And code that is not
// instrumented, which sees only the host, needs no flush to work.
//
// `Line::Own` and `Block::Held` say which bytes are copies. The LLC holds a
// copy exactly where some L1 is dirty without one.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_CACHES_H
#define SISD_LIB_SIM_CACHES_H

#include "Memory.h"
#include "Settings.h"

#include <array>
#include <cstring>
#include <vector>

namespace sisd::sim {

/// A write. It is copied for each byte, and therefore packed.
class Origin {
public:
  Origin() = default;
  Origin(const Site &At, unsigned ThreadId)
      : Bits(reinterpret_cast<uintptr_t>(&At) << 16 |
             std::min<unsigned>(ThreadId, UINT16_MAX)) {}

  explicit operator bool() const { return Bits != 0; }
  const Site &site() const {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return *reinterpret_cast<const Site *>(Bits >> 16);
  }
  /// The greatest number stands for itself and all above it.
  unsigned thread() const { return Bits & UINT16_MAX; }

private:
  uint64_t Bits;
};

using LineData = std::array<uint8_t, 64>;

/// Copies of bytes, and for each the write that it lacks.
struct Version {
  Origin missed(unsigned Byte) const {
    return ByQuad[Byte / 4] ? ByQuad[Byte / 4] : ByByte[Byte];
  }
  void noteMissed(ByteSet Bytes, Origin By);

  LineData Data;
  /// Most writes cover four aligned bytes. `ByByte` is for where this has none.
  std::array<Origin, 16> ByQuad;
  std::array<Origin, 64> ByByte;
};

/// A line of an L1. It is invalid, clean or dirty as its bytes are; in the
/// state DoI, its valid bytes are just the dirty ones.
struct Line {
  uint8_t *Host;
  ByteSet Valid;
  ByteSet Dirty;
  ByteSet Own;
  uint64_t LastUse;
  Block *Of;
  Version *Kept;
  uint8_t Core;
  bool HasTimers;
  /// A write has missed it, and the rest of it may still be on its way.
  bool IsFilling;
  /// Why bytes are missing: a spontaneous eviction, or the fence whose costs
  /// have this number.
  bool WasEvicted;
  uint32_t DroppedBy;

  ByteSet clean() const { return Valid & ~Dirty; }
};
static_assert(sizeof(Line) == 64, "the simulator's speed is the host cache's");

/// The steps that a line is about to take by itself.
struct Timers {
  /// These dirty bytes are written back then.
  ByteSet Due;
  uint64_t DueAt;
  /// These were found stale, and are evicted then.
  ByteSet Expiring;
  uint64_t ExpiresAt;
};

/// Of the line that a write has missed: when, and `Line::DroppedBy` before.
struct Arrival {
  uint64_t At;
  uint32_t DroppedBy;
};

/// The host's bytes as they were when their last write reached the LLC.
struct Record {
  LineData Data;
  ByteSet Known;
};

class Caches {
public:
  /// Sets of lines that can be visited without a search. A line joins at once,
  /// but leaves only when a visit finds that it no longer belongs.
  enum Group : uint8_t { Tagged, WithClean, WithDirty };

  explicit Caches(const Settings &Config);

  Line *linesOf(unsigned Core);
  Line *find(unsigned Core, const Block &B) const;
  size_t indexOf(const Line &L) const { return &L - L1s[L.Core].Lines; }
  Timers &timersOf(Line &L);
  Arrival &arrivalOf(Line &L) { return L1s[L.Core].ArrivalsByLine[indexOf(L)]; }
  /// The line to make room in, which may still be in use.
  Line &victimFor(unsigned Core, const Block &B);
  /// Empties \p L, which has nothing dirty, and gives it to \p B or to none.
  void retag(Line &L, Block *B);

  template <typename Visitor>
  void forEachLine(unsigned Core, Group Wanted, Visitor Visit) {
    Line *First = L1s[Core].Lines;
    for (auto &Word : L1s[Core].Groups) {
      forEachBit(Word[Wanted], [&](unsigned Bit) {
        if (belongs(First[Bit], Wanted))
          Visit(First[Bit]);
        if (!belongs(First[Bit], Wanted))
          Word[Wanted] &= ~(1UL << Bit);
      });
      First += 64;
    }
  }
  template <typename Visitor>
  void forEachLine(const Block &B, CoreSet Cores, Visitor Visit) const {
    forEachBit(Cores, [&](unsigned Core) { Visit(*find(Core, B)); });
  }

  /// Each of these three acts on those of \p Bytes that are in the right state.
  void fetch(Line &L, ByteSet Bytes);
  void writeBack(Line &L, ByteSet Bytes);
  void evict(Line &L, ByteSet Bytes);

  /// Evicts each clean byte of an L1, after \p Prepare has seen its line.
  template <typename Visitor> void evictAll(unsigned Core, Visitor Prepare) {
    forEachLine(Core, WithClean, [&](Line &L) {
      Prepare(L);
      if (L.Own)
        evict(L, L.Valid);
      L.Valid = L.Dirty;
    });
  }

  /// Prepares for the program's store to the host to be a write in \p L.
  __attribute__((always_inline)) void write(Line &L, unsigned Offset,
                                            unsigned Size, Origin By) {
    Block &B = *L.Of;
    ByteSet Bytes = bytesAt(Offset, Size);
    // Mostly no other L1 has the line, and whole words get their first write.
    if (B.Holders != 1UL << L.Core || (Bytes & (L.Dirty | L.Own)) ||
        (Offset | Size) % 4 != 0) [[unlikely]]
      return writeAnywhere(L, Bytes, By);
    if (!L.Dirty)
      noteFirstDirty(L);
    B.Held |= Bytes;
    L.Valid |= Bytes;
    L.Dirty |= Bytes;
    Version &Old = *B.Llc;
    std::fill_n(&Old.ByQuad[Offset / 4], Size / 4, By);
    std::memcpy(&Old.Data[Offset], L.Host + Offset, Size);
  }
  /// Prepares for its next instruction to act on the LLC. Its own L1 must not
  /// have the bytes.
  void exposeLlc(Block &B, ByteSet Bytes, Origin By);
  /// Makes the host's value everybody's, as for memory that is freed.
  void forget(Block &B, ByteSet Bytes);

  /// Keeps the host's value of those of \p Bytes that no L1 has dirty.
  void record(Block &B, ByteSet Bytes) const;
  /// If that value has changed since, code that is not instrumented has written
  /// it, and \p L goes back to the host.
  void dropOverwritten(Line &L);

  ByteSet dirtyElsewhere(const Block &B, unsigned Core) const;
  static void valueIn(const Line &L, ByteSet Bytes, LineData &Into);
  /// What would be read if all dirty bytes were written back.
  void newestValue(const Block &B, ByteSet Bytes, LineData &Into) const;

private:
  struct L1 {
    Line *Lines = nullptr;
    Timers *TimersByLine = nullptr;
    Arrival *ArrivalsByLine = nullptr;
    /// For each 64 lines, by `Group`.
    std::vector<std::array<uint64_t, 3>> Groups;
  };

  Line *setOf(unsigned Core, const Block &B) const {
    return L1s[Core].Lines + Sets.remainderOf(B.number()) * Ways;
  }
  void giveCopies(Block &B, ByteSet Bytes, CoreSet To, Origin By);
  Version &versionAt(Version *&Slot);
  void release(Version *&Slot);
  static bool belongs(const Line &L, Group Which) {
    return Which == Tagged ? L.Of != nullptr
                           : (Which == WithClean ? L.clean() : L.Dirty) != 0;
  }
  void join(const Line &L, Group Which) {
    size_t Index = indexOf(L);
    L1s[L.Core].Groups[Index / 64][Which] |= 1UL << Index % 64;
  }
  void writeAnywhere(Line &L, ByteSet Bytes, Origin By);
  void noteFirstDirty(Line &L);
  void noteLessDirty(Line &L);
  void noteFewerCopies(Line &L);

  Divisor Sets;
  unsigned Ways;
  std::array<L1, 64> L1s;
  std::vector<Version *> Spare;
};

/// Copies the bytes \p Which of one line to another.
void copyBytes(uint8_t *To, const uint8_t *From, ByteSet Which);
bool bytesDiffer(const uint8_t *A, const uint8_t *B, ByteSet Which);

} // namespace sisd::sim

#endif // SISD_LIB_SIM_CACHES_H
