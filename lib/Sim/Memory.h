//===- Memory.h - What is known of each line of memory ----------*- C++ -*-===//
//
// A page gets its simulated frame when it is first touched. Sets and banks thus
// do not depend on where the kernel has put it, and the simulator's memory
// grows with the data that is touched.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_MEMORY_H
#define SISD_LIB_SIM_MEMORY_H

#include "sisd/Sim/Hooks.h"

#include <algorithm>
#include <bit>
#include <unordered_map>
#include <utility>

namespace sisd::sim {

/// One bit for each byte of a line, or for each core.
using ByteSet = uint64_t;
using CoreSet = uint64_t;

/// Calls \p Visit with the number of each bit that is set.
template <typename Visitor> void forEachBit(uint64_t Bits, Visitor Visit) {
  for (; Bits; Bits &= Bits - 1)
    Visit(static_cast<unsigned>(std::countr_zero(Bits)));
}

/// \p Size is from 1 to 64.
inline ByteSet bytesAt(size_t Offset, size_t Size) {
  return UINT64_MAX >> (64 - Size) << Offset;
}

/// Sizes are mostly powers of two, and then need no division.
class Divisor {
public:
  explicit Divisor(uint32_t Value) : Value(Value) {}

  uint32_t value() const { return Value; }
  uint32_t remainderOf(uint32_t Number) const {
    if (Value & (Value - 1)) [[unlikely]]
      return Number % Value;
    return Number & (Value - 1);
  }

private:
  uint32_t Value;
};

struct Version;
struct Record;
struct RaceHistory;

/// One line of memory. Caches.h explains `Held` and `Llc`.
struct alignas(64) Block {
  /// In the simulated physical memory. It takes no load, so a miss can look at
  /// its sets while the host still fetches the block.
  uint32_t number() const { return this - First; }
  static inline Block *First;

  /// The L1s that may have valid bytes, and those that have dirty ones.
  CoreSet Holders;
  CoreSet Writers;
  ByteSet Held;
  Version *Llc;
  /// Null until some L1 has had a copy.
  Record *AtRest;

  uint8_t *Host;
  /// A read-modify-write has it until then.
  uint64_t BusyUntil;
  RaceHistory *History;
};

/// The part of an access that lies in one line.
struct Piece {
  Block &In;
  uint8_t *Host;
  unsigned Offset;
  unsigned Size;

  ByteSet bytes() const { return bytesAt(Offset, Size); }
};

class Memory {
public:
  explicit Memory(unsigned LineSize);

  /// The first piece of a range that \p ThreadId is about to use.
  Piece pieceAt(uintptr_t Address, size_t Size, unsigned ThreadId) {
    Page &P = pageAt(Address, ThreadId);
    P.IsShared |= P.FirstUser != ThreadId;
    return pieceIn(P, Address, Size);
  }

  /// Visits the pieces of a range in the pages that have been touched: by two
  /// threads, if \p SharedOnly.
  template <typename Visitor>
  void forEachKnownPiece(uintptr_t Address, size_t Size, bool SharedOnly,
                         Visitor Visit) {
    for (uintptr_t End = Address + Size; Address < End;) {
      Page *P = findPage(Address);
      uintptr_t Stop = std::min(End, (Address | (PageSize - 1)) + 1);
      while (P && (P->IsShared || !SharedOnly) && Address < Stop) {
        Piece Next = pieceIn(*P, Address, Stop - Address);
        Visit(Next);
        Address += Next.Size;
      }
      Address = Stop;
    }
  }

private:
  static constexpr uintptr_t PageSize = 4096;
  static constexpr uintptr_t RegionSize = 512 * PageSize;

  struct Page {
    Block *Blocks;
    unsigned FirstUser;
    bool IsShared;
  };
  struct RecentRegion {
    uintptr_t Number = UINTPTR_MAX;
    Page *Pages = nullptr;
  };

  Piece pieceIn(const Page &P, uintptr_t Address, size_t Size) const {
    unsigned Offset = Address & (LineSize - 1);
    return {P.Blocks[Address % PageSize >> std::countr_zero(LineSize)],
            std::bit_cast<uint8_t *>(Address), Offset,
            static_cast<unsigned>(std::min<size_t>(Size, LineSize - Offset))};
  }
  Page *findPage(uintptr_t Address) {
    RecentRegion &R = Recent[Address / RegionSize % std::size(Recent)];
    if (R.Number != Address / RegionSize && !recall(Address / RegionSize, R))
      return nullptr;
    Page &P = R.Pages[Address % RegionSize / PageSize];
    return P.Blocks ? &P : nullptr;
  }
  Page &pageAt(uintptr_t Address, unsigned ThreadId) {
    Page *P = findPage(Address);
    return P ? *P : addPage(Address, ThreadId);
  }
  bool recall(uintptr_t Region, RecentRegion &Into) const;
  Page &addPage(uintptr_t Address, unsigned ThreadId);

  unsigned LineSize;
  RecentRegion Recent[256];
  std::unordered_map<uintptr_t, Page *> Regions;
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_MEMORY_H
