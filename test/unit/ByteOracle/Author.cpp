//===- Author.cpp - Random statements for a skeleton ----------------------===//

#include "Author.h"

using namespace bytes;

Author::Author(Random &Dice, const Style &Wanted, unsigned Threads)
    : Dice(Dice), Wanted(Wanted) {
  P.Threads.resize(Threads);
  for (unsigned K = 0; K < 8; ++K)
    P.Initial[Constants + K] = 0x41 + K;
}

unsigned Author::emit(Instruction I) {
  I.IsSite = Wanted.HasSites && I.movesPieces() && !I.IsSync &&
             (I.Does != Op::Read || I.pieces().size() == 1);
  unsigned Index = body().size();
  body().push_back(I);
  if (Wanted.HasSites && I.accessesMemory())
    body().push_back({.Does = Op::Fence, .IsSite = true});
  return Index;
}

uint64_t Author::freshValue(unsigned Size) {
  return ++Written * (0x0101'0101'0101'0101 >> (64 - 8 * Size));
}

unsigned Author::plainRead(Span Of) {
  unsigned Register = freshRegister();
  emit({Op::Read, Of.At, Of.Size, Register});
  return Register;
}

void Author::plainWrite(Span To) {
  emit({Op::Write, To.At, To.Size, 0, freshValue(To.Size)});
}

void Author::maybeFence() {
  if (!Dice.percent(Wanted.Fences))
    return;
  unsigned Kind = Dice.below(3);
  emit({.Does = Op::Fence, .Drains = Kind != 0, .Drops = Kind != 1});
}

/// Two or three bytes that are no block, and overlap \p Near.
static Span misaligned(Random &Dice, Span Near) {
  Near.At.Offset = std::min((Near.At.Offset + Dice.below(Near.Size)) | 1, 13U);
  if (Dice.percent(75))
    return {Near.At, 2};
  --Near.At.Offset;
  return {Near.At, 3};
}

/// Repeats \p Read while it gives 0. What else the loop does to the same word
/// may or may not refresh the copy.
void Author::wait(Instruction Read) {
  unsigned Start = body().size();
  unsigned Roll = Dice.below(100);
  Span Other = {Read.At, 1U << Dice.below(4)};
  Other.At.Offset = (Other.At.Offset ^ Dice.below(4)) & -Other.Size;
  if (Roll < 35)
    emit({.Does = Op::Fence, .Drains = Dice.percent(50), .Drops = Roll < 28});
  else if (Roll < 45)
    plainRead(Other);
  else if (Roll < 53)
    emit({.Does = Op::Read,
          .At = Other.At,
          .Size = Other.Size,
          .Register = freshRegister(),
          .IsSync = true});
  else if (Roll < 60)
    emit({Op::CompareExchange, Other.At, Other.Size, freshRegister(), 0, 0x7F});
  else if (Roll < 70)
    Read.IsSync = true;
  emit(Read);
  emit({.Does = Op::IfEqual, .Register = Read.Register, .Target = Start});
}

void Author::read(Span Of) {
  Instruction I = {Op::Read, Of.At, Of.Size};
  unsigned Roll = Dice.below(100);
  if (Roll < 4)
    return readInPieces(Of.At);
  if (Roll < 7) {
    plainRead(misaligned(Dice, Of));
    return;
  }
  I.Register = freshRegister();
  if (Dice.percent(Wanted.Waits))
    return wait(I);
  if (Roll < 11) {
    I.Does = Op::CompareExchange;
    I.Expected = 0x7F;
  } else {
    I.IsSync = Roll < 17;
  }
  emit(I);
}

void Author::write(Span To) {
  unsigned Roll = Dice.below(100);
  if (Roll < 8)
    return writeInPieces(To.At);
  if (Roll < 11)
    return plainWrite(misaligned(Dice, To));
  Instruction I = {Op::Write, To.At, To.Size, 0, freshValue(To.Size)};
  if (Roll < 13) {
    I.Does = Op::Cas;
  } else if (Roll < 26) {
    I.Does = Dice.pick(std::array{Op::CompareExchange, Op::Exchange, Op::Add});
    I.Register = freshRegister();
  } else if (Roll < 30 && Loaded[Thread] != 0) {
    I.Source = (Loaded[Thread] - 1) % NumDataRegisters;
  } else {
    I.IsSync = Roll < 38;
  }
  emit(I);
}

/// Chooses the length and the mask, and moves \p Near, which is one of the two
/// places of \p Move, back by less than the length.
void Author::cut(Instruction &Move, Place &Near) {
  unsigned Wish = Near.Offset;
  size_t Most = Dice.percent(75) ? 2 : 3;
  Move.IsSync = Dice.percent(15);
  for (size_t Count = 0; Count < 2 || Count > Most;
       Count = Move.pieces().size()) {
    bool HasMask = Wanted.HasMasks && Dice.percent(70);
    Move.Size = 2 + Dice.below(HasMask ? 7 : 2);
    Move.Starts = HasMask ? std::optional(Dice.below(256) & Dice.below(256))
                          : std::nullopt;
    Near.Offset = std::min(Wish - Dice.below(std::min(Wish + 1, Move.Size)),
                           ObjectSize - Move.Size);
  }
}

void Author::readInPieces(Place At) {
  Instruction Move = {.Does = Op::Copy, .At = {Scratch}, .From = At};
  cut(Move, Move.From);
  emit(Move);
  plainRead({{Scratch}, 8});
}

void Author::writeInPieces(Place At) {
  Instruction Move = {.Does = Dice.percent(50) ? Op::Fill : Op::Copy,
                      .At = At,
                      .Value = freshValue(1),
                      .From = {Constants}};
  // A move within the object, whose ranges may overlap.
  if (Dice.percent(30))
    Move.From = {std::min(At.Offset ^ Dice.below(4), 8U), At.Pointer};
  cut(Move, Move.At);
  emit(Move);
}
