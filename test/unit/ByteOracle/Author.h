//===- Author.h - Random statements for a skeleton --------------*- C++ -*-===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_AUTHOR_H
#define SISD_TEST_UNIT_BYTEORACLE_AUTHOR_H

#include "Skeletons.h"

namespace bytes {

constexpr unsigned PointerP = NumDataRegisters;
constexpr unsigned PointerQ = NumDataRegisters + 1;
/// The first word of `s` is for pointers and for what a copy reads. The second
/// has bytes for a copy to write.
constexpr unsigned Scratch = ObjectSize;
constexpr unsigned Constants = ObjectSize + 8;

struct Span {
  Place At;
  unsigned Size;
};

/// Appends to the code of one thread at a time.
class Author {
public:
  Author(Random &Dice, const Style &Wanted, unsigned Threads);

  /// Gives the instruction's index. Adds its sites, if the style has them.
  unsigned emit(Instruction I);
  /// Makes the branch at \p Index lead to the next instruction to be emitted.
  void land(unsigned Index) { body()[Index].Target = body().size(); }

  /// Bytes that no other write has.
  uint64_t freshValue(unsigned Size);
  unsigned plainRead(Span Of);
  void plainWrite(Span To);
  /// Any statement that reads or writes there, or near there.
  void read(Span Of);
  void write(Span To);
  /// A copy or fill of two or three pieces that covers \p Offset, or nearly.
  void readInPieces(Place At);
  void writeInPieces(Place At);
  void maybeFence();

  Code P;
  unsigned Thread = 0;

private:
  std::vector<Instruction> &body() { return P.Threads[Thread]; }
  unsigned freshRegister() { return Loaded[Thread]++ % NumDataRegisters; }
  void wait(Instruction Read);
  void cut(Instruction &Move, Place &Near);

  Random &Dice;
  const Style &Wanted;
  std::array<unsigned, MaxThreads> Loaded{};
  unsigned Written = 0;
};

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_AUTHOR_H
