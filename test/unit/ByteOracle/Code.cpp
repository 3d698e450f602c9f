//===- Code.cpp - The byte oracle's programs ------------------------------===//

#include "Code.h"

#include "llvm/ADT/STLExtras.h"

#include <bit>

using namespace bytes;

llvm::SmallVector<Piece, 8> Instruction::pieces() const {
  bool IsBlock = std::has_single_bit(Size) && At.Offset % Size == 0;
  if ((Does == Op::Read || Does == Op::Write) && IsBlock)
    return {{0, Size}};

  uint64_t Mask = Starts.value_or(UINT64_MAX);
  llvm::SmallVector<Piece, 8> All;
  for (unsigned Offset = 0; Offset < Size; Offset += All.back().Size) {
    unsigned End = Offset + 1;
    while (End < Size && (Mask >> End & 1) == 0)
      ++End;
    unsigned Length = 8;
    while (Offset + Length > End || (At.Offset + Offset) % Length != 0 ||
           (Does == Op::Copy && (From.Offset + Offset) % Length != 0))
      Length /= 2;
    All.push_back({Offset, Length});
  }
  return All;
}

bool Claim::rejects(const Result &Final) const {
  auto Matches = [&](const Result &Other) {
    for (unsigned R = 0; R < Final.size(); ++R)
      if ((Observed >> R & 1) != 0 && Final[R] != Other[R])
        return false;
    return true;
  };
  return llvm::any_of(Listed, Matches) == ListsBad;
}

std::optional<unsigned> Code::parentOf(unsigned Thread) const {
  for (auto [Parent, Body] : llvm::enumerate(Threads))
    for (const Instruction &I : Body)
      if (I.Does == Op::Spawn && I.Target == Thread)
        return Parent;
  return std::nullopt;
}

void Code::erase(unsigned Thread, unsigned Index) {
  std::vector<Instruction> &Body = Threads[Thread];
  Body.erase(Body.begin() + Index);
  for (Instruction &I : Body)
    if (I.branches() && I.Target > Index)
      --I.Target;
}

std::string bytes::labelOf(unsigned Thread, unsigned Index) {
  return static_cast<char>('A' + Thread) + std::to_string(Index);
}

std::vector<Candidate> Code::candidates() const {
  using Kind = oracle::Op;
  std::vector<Candidate> All;
  for (unsigned T = 0; T < Threads.size(); ++T) {
    for (unsigned Index = 0; Index < Threads[T].size(); ++Index) {
      const Instruction &I = Threads[T][Index];
      if (!I.IsSite)
        continue;
      if (I.Does == Op::Fence)
        for (Kind Fence : {Kind::Fence, Kind::SsFence, Kind::LlFence})
          All.push_back({T, Index, Candidate::After, Fence});
      else if (I.Does == Op::Read)
        All.push_back({T, Index, Candidate::Read, Kind::SyncRead});
      else
        All.push_back({T, Index, Candidate::Write, Kind::SyncWrite});
    }
  }
  return All;
}

std::string Code::describe(const Candidate &C) {
  return C.describe(labelOf(C.Thread, C.Index));
}

Code Code::with(const std::vector<Candidate> &Fences) const {
  Code Fenced = *this;
  for (const Candidate &C : Fences) {
    Instruction &I = Fenced.Threads[C.Thread][C.Index];
    if (C.Place == Candidate::After) {
      I.Drains |= C.Kind != oracle::Op::LlFence;
      I.Drops |= C.Kind != oracle::Op::SsFence;
    } else {
      I.IsSync = true;
    }
  }
  return Fenced;
}
