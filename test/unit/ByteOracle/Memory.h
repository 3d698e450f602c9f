//===- Memory.h - Caches and store buffers, byte by byte --------*- C++ -*-===//
//
// One function for each rule of docs/model.md. The steps that a cache takes by
// itself say whether they were enabled. An access or a fence first takes just
// those steps that it needs, which is also all that a quiet cache does.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_MEMORY_H
#define SISD_TEST_UNIT_BYTEORACLE_MEMORY_H

#include "../Oracle/Machine.h"
#include "Code.h"

#include "llvm/ADT/Sequence.h"

namespace bytes {

using oracle::Rules;

/// The value that stands for an uninitialised byte. No program computes it.
constexpr uint8_t Uninitialised = 0xEE;

struct Byte {
  uint8_t Value = 0;
  /// The name that a `History` gave to the write that it comes from.
  uint8_t Writer = 0;

  bool operator==(const Byte &) const = default;
};
using Contents = std::array<Byte, 8>;

/// 1, 2, 4 or 8 bytes, aligned to their size.
struct Block {
  uint8_t At = 0;
  uint8_t Size = 0;

  static Block around(unsigned Address, unsigned Size) {
    return {static_cast<uint8_t>(Address & -Size), static_cast<uint8_t>(Size)};
  }
  auto addresses() const { return llvm::seq<unsigned>(At, At + Size); }
  /// A bit for each address.
  uint64_t mask() const { return ((uint64_t{1} << Size) - 1) << At; }
  bool overlaps(Block Other) const { return (mask() & Other.mask()) != 0; }
  bool operator==(const Block &) const = default;
};

class Memory {
public:
  static constexpr unsigned BufferCapacity = 6;

  Memory(const Code &P, Rules Under);

  void fetch(unsigned Thread, Block B);
  bool evict(unsigned Thread, Block B);
  /// The thread's dirty blocks, or its buffered writes from the oldest.
  llvm::SmallVector<Block, 8> pending(unsigned Thread) const;
  /// Of the block that `pending` lists at \p Index, which is \p B.
  bool writeBack(unsigned Thread, unsigned Index, Block B);

  Contents read(unsigned Thread, Block A, bool IsSync);
  /// False if the thread's buffer has no room.
  bool write(unsigned Thread, Block A, const Contents &New, bool IsSync);
  /// Waits until the thread may act on \p A in the LLC, and gives those bytes.
  Byte *bypass(unsigned Thread, Block A);
  void ssfence(unsigned Thread);
  void llfence(unsigned Thread) { evictAllBut(Thread, 0); }
  /// Drops every copy of the object, and every pending write to it.
  void release(unsigned Object);

  /// Evicts each clean byte that has no bit in \p Kept.
  void evictAllBut(unsigned Thread, uint64_t Kept);
  bool isInOneCopy(unsigned Thread, Block A) const {
    return L1[Thread][A.At].Copy >= A.Size;
  }
  /// Whether a fetch would change a clean byte.
  bool isStale(unsigned Thread, Block B) const;
  Byte shared(unsigned Address) const { return Llc[Address]; }

  bool hasBuffers() const { return Under == Rules::Tso || Under == Rules::Pso; }
  bool readsCopies() const {
    return Under == Rules::SiSd || Under == Rules::Si;
  }

private:
  /// A block is aligned, so an address in it and its size say which it is.
  struct Entry {
    Byte Data{};
    /// The size of the copy that has this byte; 0 if the byte is invalid.
    uint8_t Copy = 0;
    /// The size of the dirty block that has it; 0 if it is not dirty.
    uint8_t Dirty = 0;
  };
  struct Buffer {
    struct Write {
      Block To{};
      Contents Data{};
    };
    std::array<Write, BufferCapacity> Writes{};
    uint8_t Size = 0;

    void erase(unsigned Index);
  };

  void splitAround(unsigned Thread, Block B);
  void drain(unsigned Thread, uint64_t Addresses);

  std::array<Byte, MemorySize> Llc{};
  std::array<std::array<Entry, MemorySize>, MaxThreads> L1{};
  std::array<Buffer, MaxThreads> Buffers{};
  Rules Under;
};

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_MEMORY_H
