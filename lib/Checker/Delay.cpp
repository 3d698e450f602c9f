//===- Delay.cpp - What must wait for one late write ----------------------===//

#include "Delay.h"
#include "Fencing.h"

using namespace sisd;

Delay::Delay(Model Machine, const Step &Write, ValueId Old, unsigned NumThreads)
    : Target(Write.In), Delayed(Write.Bytes), Before(Old), Writer(Write.Thread),
      Threads(NumThreads), Machine(Machine), IsBuffered(!Write.Direct) {
  Threads[Writer] = {.Follows = true, .Seen = Delayed};
  Cells.push_back({Target, {Delayed, Delayed}, {Delayed, Delayed}});
  if (IsBuffered) {
    write(Write, Cells.back());
  } else {
    runLate(Writer);
    spend(Write);
  }
}

static uint32_t packBytes(uint8_t A, uint8_t B, uint8_t C, uint8_t D) {
  return A | B << 8 | C << 16 | uint32_t{D} << 24;
}

// A cell's number leaves a byte for what else is known.
void Delay::pack(llvm::SmallVectorImpl<uint32_t> &Into) {
  static_assert(AddressSpace::CellBits <= 24);
  llvm::sort(Cells, [](Word A, Word B) { return A.In < B.In; });
  llvm::sort(Lines, [](Line A, Line B) {
    return std::pair(A.In, A.Thread) < std::pair(B.In, B.Thread);
  });
  Into.append({Target.index() << 8 | Writer << 1 | uint32_t{IsBuffered},
               Before.index(),
               packBytes(Delayed, Early.Used, Early.Written, Threads.size()),
               static_cast<uint32_t>(Cells.size() << 8 | ReadLate)});
  for (Thread T : Threads)
    Into.push_back(T.Seen << 8 | T.Follows << 3 | T.RunsLate << 2 |
                   T.FetchesLate << 1 | uint32_t{T.HoldsLateWrite});
  for (Word W : Cells)
    Into.append({W.In.index(), packBytes(W.Follows.Used, W.Follows.Written,
                                         W.Late.Used, W.Late.Written)});
  for (Line L : Lines)
    Into.append({L.In.index() << 8 | L.Thread << 1 | uint32_t{L.IsWholeWrite},
                 packBytes(L.Held, L.Readable, L.Published, L.Spent)});
}

Delay::Delay(Model Machine, Words Packed)
    : Target(Packed[0] >> 8), Before(Packed[1]), Writer(Packed[0] >> 1 & 127),
      Machine(Machine), IsBuffered((Packed[0] & 1) != 0) {
  auto Byte = [](uint32_t Word, unsigned I) -> uint8_t {
    return Word >> (8 * I);
  };
  Delayed = Byte(Packed[2], 0);
  Early = {Byte(Packed[2], 1), Byte(Packed[2], 2)};
  ReadLate = Byte(Packed[3], 0);
  const uint32_t *Next = Packed.begin() + 4;
  auto Bit = [&](unsigned I) { return (*Next >> I & 1) != 0; };
  for (; Threads.size() != Byte(Packed[2], 3); ++Next)
    Threads.push_back({Bit(3), Bit(2), Bit(1), Bit(0), Byte(*Next, 1)});
  for (; Cells.size() != Packed[3] >> 8; Next += 2)
    Cells.push_back({CellId(*Next),
                     {Byte(Next[1], 0), Byte(Next[1], 1)},
                     {Byte(Next[1], 2), Byte(Next[1], 3)}});
  for (; Next != Packed.end(); Next += 2)
    Lines.push_back({CellId(*Next >> 8), static_cast<uint8_t>(*Next >> 1 & 127),
                     Byte(Next[1], 0), Byte(Next[1], 1), Byte(Next[1], 2),
                     Byte(Next[1], 3), Bit(0)});
}

Delay::Word &Delay::wordFor(CellId C) {
  Word *Found = llvm::find_if(Cells, [&](Word W) { return W.In == C; });
  return Found != Cells.end() ? *Found : Cells.emplace_back(Word{C});
}

Delay::Word Delay::wordOf(CellId C) const {
  const Word *Found = llvm::find_if(Cells, [&](Word W) { return W.In == C; });
  return Found != Cells.end() ? *Found : Word{C};
}

Delay::Line &Delay::lineFor(unsigned T, CellId C) {
  Line *Found =
      llvm::find_if(Lines, [&](Line L) { return L.In == C && L.Thread == T; });
  return Found != Lines.end()
             ? *Found
             : Lines.emplace_back(Line{C, static_cast<uint8_t>(T)});
}

Delay::Line Delay::lineOf(unsigned T, CellId C) const {
  const Line *Found =
      llvm::find_if(Lines, [&](Line L) { return L.In == C && L.Thread == T; });
  return Found != Lines.end() ? *Found : Line{C};
}

void Delay::dropLines(unsigned T) {
  llvm::erase_if(Lines, [&](Line L) { return L.Thread == T; });
}

void Delay::runLate(unsigned T) {
  Thread &Own = Threads[T];
  if (Own.RunsLate)
    return;
  Own.RunsLate = true;
  Own.FetchesLate = !keepsStaleCopies(Machine);
  Own.HoldsLateWrite = false;
  llvm::erase_if(Lines, [&](Line L) {
    return L.Thread == T && (Own.FetchesLate || L.IsWholeWrite);
  });
}

ByteMask Delay::ownBytes(unsigned T) const {
  return Threads[T].Seen |
         (lineOf(T, Target).Readable & wordOf(Target).Late.Written);
}

bool Delay::closesCycle(const Step &Access) const {
  const Thread &Own = Threads[Access.Thread];
  if (Access.In != Target || !overlap(Access.Bytes, Delayed & ~Own.Seen) ||
      !(Own.Follows || Early.precedes(Access)))
    return false;
  Line Copy = lineOf(Access.Thread, Target);
  if (!Access.Writes && !Access.Locked)
    return !overlap(Access.Bytes, Copy.Spent) &&
           !(Access.Direct ? Own.RunsLate : Own.FetchesLate);
  // If the delayed write runs late, it is itself a later step than this one,
  // and the cycle is found from the step that is last. And the step must not
  // change what a late read has seen.
  return IsBuffered && !Own.RunsLate && !overlap(Access.Bytes, Copy.Held) &&
         !(Machine == Model::Tso && Own.HoldsLateWrite) &&
         !(Access.Writes && overlap(Access.Bytes, ReadLate));
}

/// After a late fetch or an eviction of a whole cell, nothing of it is early.
void Delay::spend(const Step &Access) {
  if (!Access.IsWhole && !Threads[Access.Thread].FetchesLate)
    lineFor(Access.Thread, Access.In).Spent |= Access.Bytes;
}

bool Delay::read(const Step &Access, const Word &W) {
  unsigned T = Access.Thread;
  Line Copy = lineOf(T, Access.In);
  // An L1 has one copy, so a newer one comes after the last read of the old.
  bool NeedsLateFetch =
      overlap(Access.Bytes,
              ((W.Late.Written | Copy.Held) & ~Copy.Readable) | Copy.Spent);
  if (NeedsLateFetch)
    runLate(T);
  if (!Threads[T].RunsLate)
    return false;
  if (NeedsLateFetch || Threads[T].FetchesLate || Access.Direct) {
    spend(Access);
    return true;
  }
  if (liesWithin(Access.Bytes, W.Late.Written))
    return true;
  Line &Fetched = lineFor(T, Access.In);
  Fetched.Held |= Access.Bytes;
  Fetched.Readable |= Access.Bytes;
  return false;
}

bool Delay::write(const Step &Access, const Word &W) {
  unsigned T = Access.Thread;
  Thread &Own = Threads[T];
  // An L1 keeps one value of a byte, where a store buffer keeps them all.
  if (overlap(Access.Bytes, lineOf(T, Access.In).Published) &&
      !hasStoreBuffers(Machine))
    runLate(T);
  if (Own.RunsLate && (Own.FetchesLate || Access.IsWhole))
    return true;
  if (!Own.RunsLate && !Access.IsHeldBack && !W.Late.precedes(Access) &&
      !(Machine == Model::Tso && Own.HoldsLateWrite))
    return false;

  Line &Copy = lineFor(T, Access.In);
  Copy.Held |= Access.Bytes;
  Copy.Readable |= Access.Bytes;
  Copy.Published &= ~Access.Bytes;
  Copy.IsWholeWrite |= Access.IsWhole;
  Own.HoldsLateWrite = !Own.RunsLate;
  return true;
}

bool Delay::take(const Step &Access) {
  assert(isBlock(Access.Bytes));
  unsigned T = Access.Thread;
  Thread &Own = Threads[T];
  Word &W = wordFor(Access.In);
  Own.Follows |= !Access.IsHidden && W.Follows.precedes(Access);
  bool Follows = Own.Follows && !Access.IsHidden;
  if (Follows)
    W.Follows.add(Access.Bytes, Access.Writes);

  if (Access.Locked && (Access.IsHeldBack || W.Late.precedes(Access) ||
                        (Machine == Model::Tso && Own.HoldsLateWrite)))
    runLate(T);
  if (Access.Locked && Own.RunsLate)
    spend(Access);
  bool IsLate = Access.Locked   ? Own.RunsLate
                : Access.Writes ? write(Access, W)
                                : read(Access, W);
  if (IsLate && Access.In == Target && (!Access.Writes || Access.Locked))
    ReadLate |= Access.Bytes & ~W.Late.Written;
  if (IsLate)
    W.Late.add(Access.Bytes, Access.Writes);
  else if (Follows && Access.In == Target)
    Early.add(Access.Bytes & ~W.Late.Written, Access.Writes);

  for (Line &L : Lines) {
    if (L.In != Access.In || L.Thread == T)
      continue;
    if (!Threads[L.Thread].RunsLate)
      L.Published |= Access.Bytes & L.Held;
    if (Access.Writes)
      L.Readable &= ~Access.Bytes;
  }
  if (Access.In == Target)
    Own.Seen |= Access.Bytes & Delayed;
  assert(!Own.FetchesLate || Own.RunsLate);
  return IsLate;
}

void Delay::passFences(unsigned T, uint8_t Effect) {
  Thread &Own = Threads[T];
  auto Invalidate = [&](uint8_t Part) {
    if ((Effect & Part) == 0 || !Own.RunsLate)
      return;
    Own.FetchesLate = true;
    dropLines(T);
  };
  Invalidate(FenceEffect::Invalidate);
  if ((Effect & FenceEffect::Drain) != 0 && Own.HoldsLateWrite)
    runLate(T);
  Invalidate(FenceEffect::InvalidateAgain);
}

void Delay::spawn(unsigned Parent) {
  Thread Own = Threads[Parent];
  Threads.push_back({Own.Follows, Own.RunsLate, Own.RunsLate});
}

void Delay::join(unsigned T, unsigned Ended) {
  Threads[T].Follows |= Threads[Ended].Follows;
  if (Threads[Ended].RunsLate)
    runLate(T);
}

void Delay::keepOnly(llvm::function_ref<bool(CellId)> IsUsed) {
  llvm::erase_if(Cells, [&](Word W) {
    return (W.Follows.Used == 0 && W.Late.Used == 0) || !IsUsed(W.In);
  });
  llvm::erase_if(Lines, [&](Line L) { return !IsUsed(L.In); });
}
