//===- History.h - A run's events, and Shasha and Snir's cycle --*- C++ -*-===//
//
// Reads-from, the order of writes and from-reads are taken byte by byte, and
// relate whole accesses. A spawn and a join order like program order.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_HISTORY_H
#define SISD_TEST_UNIT_BYTEORACLE_HISTORY_H

#include "Machine.h"

namespace bytes {

class History {
public:
  /// Events are named from 1, by thread and in program order. The initial
  /// values are write 0.
  uint8_t nextName(unsigned Thread) const {
    return 1 + Thread * MaxEvents + Counts[Thread];
  }

  /// Adds the event of a step, if it has one. False if there is no room.
  bool record(unsigned Thread, const Effect &Did);
  /// Puts the writes that have just reached the LLC into their bytes' orders.
  void noteArrivals(const Configuration &C);

  /// No write may be pending.
  bool hasCycle() const;

private:
  static constexpr unsigned MaxEvents = 13;

  struct Event {
    Block Accessed{};
    bool Reads = false;
    bool Writes = false;
    /// For a spawn or a join, the other thread's bit.
    uint8_t Spawns = 0;
    uint8_t Joins = 0;
    /// By byte: the write that it read.
    std::array<uint8_t, 8> From{};
    /// By byte: its place in the order of writes, from 1, once it has one.
    std::array<uint8_t, 8> Rank{};

    bool operator==(const Event &) const = default;
  };

  static unsigned threadOf(unsigned Name) { return (Name - 1) / MaxEvents; }
  auto namesIn(unsigned Thread) const {
    return llvm::seq<unsigned>(1 + Thread * MaxEvents, nextName(Thread));
  }
  unsigned rankOf(unsigned Name, unsigned Address) const;
  bool precedes(unsigned First, unsigned Second) const;

  std::array<Event, 1 + MaxThreads * MaxEvents> Events{};
  std::array<uint8_t, MemorySize> LastRank{};
  /// By thread; the rest pads the class to whole words.
  std::array<uint8_t, 8> Counts{};
};

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_HISTORY_H
