//===- Pieces.cpp - How a copy falls apart, and how far it has come -------===//

#include "Pieces.h"

#include "llvm/Support/MathExtras.h"

using namespace sisd;

unsigned Cuts::sizeAt(uint32_t Start) const {
  assert(Start < Length);
  uint32_t ToNext = llvm::countr_zero(llvm::rotr(Starts, (Start + 1) % 64)) + 1;
  uint32_t Aligned = llvm::MinAlign((To + Start) | (From + Start), 8);
  return llvm::bit_floor(std::min({ToNext, Aligned, Length - Start}));
}

unsigned Cuts::sizeBefore(uint32_t End) const {
  // No piece lies in two words of the destination.
  uint32_t Start = End - std::min(End, ((To + End - 1) % 8) + 1);
  while (Start + sizeAt(Start) < End)
    Start += sizeAt(Start);
  assert(Start + sizeAt(Start) == End);
  return End - Start;
}

void CopyProgress::save(llvm::SmallVectorImpl<uint32_t> &Out, ValuePool &Values,
                        llvm::SmallVectorImpl<Value> &Roots) const {
  Out.push_back(HasBegun ? Racy.size() + 1 : 0);
  if (!HasBegun)
    return;
  Out.append({Chosen, BytesDone, Values.intern(Gathered).index()});
  Roots.push_back(Gathered);
  auto Save = [&](const Piece &Each) {
    Out.append({Each.Start,
                uint32_t{Each.Size} << 4 |
                    static_cast<uint32_t>(Each.Reached) << 2 |
                    uint32_t{Each.ReadRaces} << 1 | uint32_t{Each.WriteRaces},
                Values.intern(Each.Data).index()});
    Roots.push_back(Each.Data);
  };
  Save(Current);
  llvm::for_each(Racy, Save);
}

void CopyProgress::restore(const uint32_t *&Next, const ValuePool &Values) {
  uint32_t NumPieces = *Next++;
  HasBegun = NumPieces != 0;
  if (!HasBegun)
    return;
  Chosen = *Next++;
  BytesDone = *Next++;
  Gathered = Values[ValueId(*Next++)];
  auto Restore = [&](Piece &Each) {
    Each = {Next[0],
            static_cast<uint8_t>(Next[1] >> 4),
            static_cast<Piece::Stage>(Next[1] >> 2 & 3),
            (Next[1] & 2) != 0,
            (Next[1] & 1) != 0,
            Values[ValueId(Next[2])]};
    Next += 3;
  };
  Restore(Current);
  Racy.resize(NumPieces - 1);
  llvm::for_each(Racy, Restore);
}
