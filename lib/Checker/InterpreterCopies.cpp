//===- InterpreterCopies.cpp - Statements that move several pieces --------===//
//
// Copies, fills and misaligned accesses. Pieces.h says in which orders.
//
//===----------------------------------------------------------------------===//

#include "Interpreter.h"

using namespace sisd;
using Kind = Action::Kind;

/// With more, there are too many orders for any budget.
static constexpr unsigned MaxRacyPieces = 16;

bool Interpreter::copy(const Statement &S) {
  Operands Values;
  if (!evaluate(S.Operands, Values) || !isDefined(Values[2], "as a length") ||
      (Values.size() > 3 && !isDefined(Values[3], "as the starts of pieces")))
    return false;
  uint64_t Length = Values[2].Bits;
  if (Length == 0)
    return true;
  Transfer Job{.Of = S, .To = locate(Values[0], Length, /*Writes=*/true)};
  if (!Job.To)
    return false;
  if (S.Op == Opcode::Fill) {
    constexpr uint64_t EachByte = UINT64_MAX / UINT8_MAX;
    Value Byte = partOf(Values[1], 0, 1);
    Job.Operand = {Byte.Bits * EachByte, Byte.Undefined * EachByte};
  } else if (Job.From = locate(Values[1], Length, /*Writes=*/false);
             !Job.From) {
    return false;
  }
  return transfer(Job, Length,
                  Values.size() > 3 ? Values[3].Bits : Cuts::EachByte);
}

bool Interpreter::transfer(Transfer &Job, uint32_t Length, uint64_t Starts) {
  // Bits that stand for no byte must not hide that each byte is a piece.
  if (Length < 64)
    Starts |= UINT64_MAX << Length | 1;
  Job.Layout = {Length, Starts, Job.To ? Job.To->Offset : Job.From->Offset,
                Job.From ? Job.From->Offset : Job.To->Offset};
  if (!std::exchange(Self.Copy.HasBegun, true) && !findRacyPieces(Job))
    return false;
  if (!moveRacyPieces(Job) || !moveOtherPieces(Job))
    return false;
  Job.Operand = Self.Copy.Gathered;
  Self.Copy = {};
  return true;
}

bool Interpreter::findRacyPieces(const Transfer &Job) {
  auto MayRace = [&](const std::optional<Place> &Side) {
    return Side && Side->Shared && Space.originOf(Side->In).HasRacyBytes;
  };
  if (!MayRace(Job.From) && !MayRace(Job.To))
    return true;
  auto Races = [&](const std::optional<Place> &Side, const Piece &Each) {
    return MayRace(Side) &&
           Space.isRacy(Side->In, Side->Offset + Each.Start, Each.Size);
  };

  llvm::SmallVectorImpl<Piece> &Racy = Self.Copy.Racy;
  bool AnyRaces = false;
  for (Piece Each; Each.Start != Job.Layout.Length; Each.Start += Each.Size) {
    Each.Size = Job.Layout.sizeAt(Each.Start);
    Each.ReadRaces = Races(Job.From, Each);
    Each.WriteRaces = Races(Job.To, Each);
    AnyRaces |= Each.ReadRaces || Each.WriteRaces;
    // Where the ranges overlap, one piece may have to wait for any other.
    if (Job.overlaps())
      Each.ReadRaces = Each.WriteRaces = true;
    if ((Each.ReadRaces || Each.WriteRaces) && Racy.size() <= MaxRacyPieces)
      Racy.push_back(Each);
    ++StatementsRun;
  }
  if (!AnyRaces)
    Racy.clear();
  return Racy.size() <= MaxRacyPieces ||
         halt(Kind::Unsupported,
              "this copy races with another thread on more than " +
                  llvm::Twine(MaxRacyPieces) +
                  " pieces, which have too many orders to try");
}

/// Whether \p Each has a step left that races, and may take it now.
bool Interpreter::isReady(const Transfer &Job, const Piece &Each) const {
  auto IsOverwritten = [&](const Piece &Other) {
    uint32_t Source = Job.Layout.From + Other.Start;
    uint32_t Target = Job.Layout.To + Each.Start;
    return Other.Reached == Piece::Stage::Unread &&
           Source < Target + Each.Size && Target < Source + Other.Size;
  };
  return Each.Reached == Piece::Stage::Unread ||
         (Each.Reached == Piece::Stage::Read && Each.WriteRaces &&
          !(Job.overlaps() && llvm::any_of(Self.Copy.Racy, IsOverwritten)));
}

bool Interpreter::moveRacyPieces(const Transfer &Job) {
  CopyProgress &Progress = Self.Copy;
  for (;; Progress.Chosen = 0) {
    if (Progress.Chosen == 0) {
      llvm::SmallVector<uint32_t, MaxRacyPieces> Ready;
      for (auto [I, Each] : llvm::enumerate(Progress.Racy))
        if (isReady(Job, Each))
          Ready.push_back(I);
      if (Ready.empty())
        return true;
      std::optional<Value> Turn =
          Ready.size() == 1 ? Value()
                            : await({.Does = Kind::Choose,
                                     .Limit = ValueId(Ready.size() - 1)});
      if (!Turn)
        return false;
      Progress.Chosen = Ready[Turn->Bits] + 1;
    }
    // A read that does not race goes along with its write.
    Piece &Each = Progress.Racy[Progress.Chosen - 1];
    if (Each.Reached == Piece::Stage::Unread) {
      if (!readPiece(Job, Each))
        return false;
      if (Each.ReadRaces)
        continue;
    }
    if (!writePiece(Job, Each))
      return false;
  }
}

/// The next step of the fixed order, of at most \p Room bytes from or up to
/// \p At. Bytes that could each move alone go together as far as cells allow.
unsigned Interpreter::stepSize(const Transfer &Job, uint32_t At, uint32_t Room,
                               bool Backwards) {
  bool IsShared = (Job.From && Job.From->Shared) || (Job.To && Job.To->Shared);
  if (IsShared && Job.Layout.Starts != Cuts::EachByte)
    return Backwards ? Job.Layout.sizeBefore(At) : Job.Layout.sizeAt(At);
  unsigned Size = std::min(Room, 8U);
  // Between private objects, a pointer is read whole.
  if (!IsShared)
    return std::min<unsigned>(Size, Backwards
                                        ? ((Job.Layout.From + At - 1) % 8) + 1
                                        : 8 - ((Job.Layout.From + At) % 8));
  for (const std::optional<Place> &Side : {Job.From, Job.To})
    if (Side && Side->Shared)
      Size = std::min<unsigned>(
          Size, llvm::MinAlign(
                    Side->Offset + At,
                    Space.cellSizeAt(Side->In, Side->Offset + At - Backwards)));
  return llvm::bit_floor(Size);
}

bool Interpreter::moveOtherPieces(const Transfer &Job) {
  CopyProgress &Progress = Self.Copy;
  const uint32_t Length = Job.Layout.Length;
  bool Backwards = Job.overlaps() && Job.Layout.From < Job.Layout.To &&
                   Progress.Racy.empty();
  while (Progress.BytesDone != Length) {
    Piece *Racy = llvm::partition_point(Progress.Racy, [&](const Piece &Each) {
      return Each.Start < Progress.BytesDone;
    });
    uint32_t Room = (Racy == Progress.Racy.end() ? Length : Racy->Start) -
                    Progress.BytesDone;
    Piece &Each = Room == 0 ? *Racy : Progress.Current;
    if (Each.Size == 0) {
      uint32_t At = Backwards ? Room : Progress.BytesDone;
      Each.Size = stepSize(Job, At, Room, Backwards);
      Each.Start = Backwards ? At - Each.Size : At;
    }
    if ((Each.Reached == Piece::Stage::Unread && !readPiece(Job, Each)) ||
        (Each.Reached == Piece::Stage::Read && !writePiece(Job, Each)))
      return false;
    Progress.BytesDone += Each.Size;
    Progress.Current = {};
    constexpr unsigned StepsBetweenChecks = 1U << 13;
    if (++StatementsRun % StepsBetweenChecks == 0 && !Names.IsAffordable()) {
      Space.abandon();
      return false;
    }
  }
  return true;
}

Access Interpreter::accessFor(const Transfer &Job, Place Side,
                              const Piece &Each, bool Races) {
  uint32_t Offset = Side.Offset + Each.Start;
  if (Races || Job.Layout.sizeAt(0) == Job.Layout.Length)
    return Space.word(Side.In, Offset, Each.Size);
  return Space.asPiece(Job.Layout.Starts == Cuts::EachByte
                           ? Space.block(Side.In, Offset, Each.Size)
                           : Space.word(Side.In, Offset, Each.Size));
}

bool Interpreter::readPiece(const Transfer &Job, Piece &Each) {
  const Statement &S = Job.Of;
  std::optional<Value> V;
  if (!Job.From)
    V = partOf(Job.Operand, S.Op == Opcode::Fill ? 0 : Each.Start, Each.Size);
  else if (!Job.From->Shared)
    V = Self.Memory.read(Job.From->In, Job.From->Offset + Each.Start,
                         Each.Size);
  else
    V = await({.Does = Kind::Read,
               .Sync = S.Op == Opcode::Read && S.Sync,
               .Bytes = accessFor(Job, *Job.From, Each, Each.ReadRaces),
               .At = S.Op == Opcode::Read ? S.At : SiteId()});
  if (!V)
    return false;
  Each.Data = *V;
  Each.Reached = Piece::Stage::Read;
  return true;
}

bool Interpreter::writePiece(const Transfer &Job, Piece &Each) {
  if (!Job.To) {
    Self.Copy.Gathered =
        blend(Self.Copy.Gathered, placedAt(Each.Data, Each.Start),
              bytesAt(Each.Start, Each.Size));
  } else if (!Job.To->Shared) {
    lockPrivately(Job.Of);
    Self.Memory.write(Job.To->In, Job.To->Offset + Each.Start, Each.Size,
                      Each.Data);
  } else if (!store(Job.Of, accessFor(Job, *Job.To, Each, Each.WriteRaces),
                    Each.Data)) {
    return false;
  }
  Each.Data = {};
  Each.Reached = Piece::Stage::Written;
  return true;
}
