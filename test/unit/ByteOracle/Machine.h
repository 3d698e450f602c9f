//===- Machine.h - Threads on the byte oracle's memory ----------*- C++ -*-===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_MACHINE_H
#define SISD_TEST_UNIT_BYTEORACLE_MACHINE_H

#include "Memory.h"

namespace bytes {

struct Control {
  enum Phase : uint8_t { Unborn, Running, FailedAssertion, Ended, Joined };

  std::array<uint64_t, NumRegisters> Registers{};
  /// What the current instruction has read and not yet written.
  std::array<uint8_t, ObjectSize> Held{};
  /// A bit for each step of it that is done; see `Machine::choices`.
  uint32_t Done = 0;
  uint16_t At = 0;
  Phase Is = Unborn;
  /// A search hashes every byte, so there may be no padding.
  uint8_t Unused = 0;

  bool hasEnded() const { return Is == Ended || Is == Joined; }
};

struct Configuration {
  std::array<Control, MaxThreads> Threads{};
  Memory Store;
  std::array<bool, NumObjects> IsFreed{};
  std::array<uint8_t, 4> Unused{};

  bool hasEnded() const;
  bool failsAssertion() const;
  /// With 0 for the threads that have not ended.
  Result result() const;
};

/// What a step did.
struct Effect {
  enum Ending : uint8_t {
    Fine,
    /// A bad state under every property.
    Misuse,
    /// The manual does not say what happens, or the oracle has no room for it.
    Beyond,
  };

  Ending Ends = Fine;
  /// Null if the thread waits or ends.
  const Instruction *Ran = nullptr;
  Block Accessed{};
  bool Reads = false;
  bool Writes = false;
  Contents Seen{};
};

uint64_t valueOf(const Contents &Bytes);
bool hasUninitialised(uint64_t Value);

class Machine {
public:
  Machine(const Code &P, Rules Under);

  Configuration start(Effect &Did) const;

  /// A bit for each step that the thread may take next. Bit 2N reads piece N of
  /// its instruction, and bit 2N + 1 writes it. Other instructions have bit 0.
  unsigned choices(const Configuration &C, unsigned Thread) const;
  /// Takes that step, after the cache's steps that it needs. What it writes is
  /// marked with \p Name. The instructions after it that touch only registers
  /// run too, since no other thread can tell when they do.
  Effect step(Configuration &C, unsigned Thread, unsigned Choice,
              uint8_t Name = 0) const;

  struct Blocks {
    /// The largest first.
    llvm::SmallVector<Block, 8> All;
    uint64_t Addresses = 0;
  };
  /// The blocks that the rest of the thread's code may read from its L1.
  const Blocks &laterReads(const Configuration &C, unsigned Thread) const {
    return LaterReads[Thread][C.Threads[Thread].At];
  }
  /// The blocks that any of its code may access.
  const Blocks &accessed(unsigned Thread) const { return Accessed[Thread]; }

  const Code &P;

private:
  void collectBlocks(unsigned Thread);
  void runLocal(Control &Self, unsigned Thread, Effect &Did) const;
  bool movePiece(Configuration &C, unsigned Thread, unsigned Choice,
                 uint8_t Name, Effect &Did) const;
  bool execute(Configuration &C, unsigned Thread, uint8_t Name,
               Effect &Did) const;

  Rules Under;
  /// By thread and instruction.
  std::array<std::vector<llvm::SmallVector<Piece, 8>>, MaxThreads> Pieces;
  std::array<std::vector<Blocks>, MaxThreads> LaterReads;
  std::array<Blocks, MaxThreads> Accessed;
};

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_MACHINE_H
