//===- Delay.cpp - What must wait for one late write ----------------------===//

#include "Delay.h"
#include "Fencing.h"

using namespace sisd;

static constexpr uint8_t AllBytes = UINT8_MAX;

Delay::Delay(Model Machine, const Step &Write, ValueId Old, unsigned NumThreads)
    : Target(Write.In), Overwritten(Old), Writer(Write.Thread),
      Threads(NumThreads), Machine(Machine), IsBuffered(!Write.Direct) {
  Threads[Writer] = {.Follows = true, .Seen = AllBytes};
  Cells.push_back({Target, LatestWrite, LatestWrite});
  if (IsBuffered) {
    Threads[Writer].HoldsLateWrite = true;
    Lines.push_back({Target, static_cast<uint8_t>(Writer), AllBytes});
  } else {
    runLate(Writer);
  }
}

// A cell's number has 24 bits, which leaves a byte for what is known of it.
void Delay::pack(llvm::SmallVectorImpl<uint32_t> &Into) {
  llvm::sort(Cells, [](Word A, Word B) { return A.In < B.In; });
  llvm::sort(Lines, [](Line A, Line B) {
    return std::pair(A.In, A.Thread) < std::pair(B.In, B.Thread);
  });
  Into.append({Target.index() << 8 | Writer << 1 | uint32_t{IsBuffered},
               Overwritten.index(),
               static_cast<uint32_t>(Cells.size() << 8 | Threads.size())});
  for (Thread T : Threads)
    Into.push_back(T.Seen << 8 | T.Follows << 4 | T.RunsLate << 3 |
                   T.FetchesLate << 2 | T.HoldsLateWrite << 1 |
                   uint32_t{T.IsOverwritten});
  for (Word W : Cells)
    Into.push_back(W.In.index() << 8 | W.Follows << 2 | W.Late);
  for (Line L : Lines)
    Into.append({L.In.index() << 8 | L.Thread << 1 | uint32_t{L.IsPublished},
                 L.Readable});
}

Delay::Delay(Model Machine, Words Packed)
    : Target(Packed[0] >> 8), Overwritten(Packed[1]),
      Writer(Packed[0] >> 1 & 127), Machine(Machine),
      IsBuffered((Packed[0] & 1) != 0) {
  const uint32_t *Next = Packed.begin() + 3;
  auto Bit = [&](unsigned I) { return (*Next >> I & 1) != 0; };
  for (; Threads.size() != (Packed[2] & 255); ++Next)
    Threads.push_back({Bit(4), Bit(3), Bit(2), Bit(1), Bit(0),
                       static_cast<uint8_t>(*Next >> 8)});
  for (; Cells.size() != Packed[2] >> 8; ++Next)
    Cells.push_back({CellId(*Next >> 8), static_cast<Reach>(*Next >> 2 & 3),
                     static_cast<Reach>(*Next & 3)});
  for (; Next != Packed.end(); Next += 2)
    Lines.push_back({CellId(*Next >> 8), static_cast<uint8_t>(*Next >> 1 & 127),
                     static_cast<uint8_t>(Next[1]), Bit(0)});
}

Delay::Word &Delay::wordFor(CellId C) {
  Word *Found = llvm::find_if(Cells, [&](Word W) { return W.In == C; });
  return Found != Cells.end() ? *Found : Cells.emplace_back(Word{C});
}

Delay::Line *Delay::lineOf(unsigned T, CellId C) {
  Line *Found =
      llvm::find_if(Lines, [&](Line L) { return L.In == C && L.Thread == T; });
  return Found != Lines.end() ? Found : nullptr;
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
  dropLines(T);
}

bool Delay::closesCycle(const Step &Access) const {
  const Thread &Own = Threads[Access.Thread];
  if (Access.In != Target || !Own.Follows)
    return false;
  if (!Access.Writes && !Access.Locked)
    return (Access.Bytes & ~Own.Seen) != 0 &&
           !(Access.Direct ? Own.RunsLate : Own.FetchesLate);
  // If the delayed write runs late, it is itself a later step than this one,
  // and the cycle is found from the step that is last.
  return IsBuffered && Own.Seen == 0 && !Own.RunsLate &&
         !(Machine == Model::Tso && Own.HoldsLateWrite);
}

bool Delay::read(const Step &Access, const Word &W) {
  unsigned T = Access.Thread;
  const Line *Held = lineOf(T, Access.In);
  bool IsReadable = Held != nullptr && (Access.Bytes & ~Held->Readable) == 0;
  if (!Threads[T].RunsLate) {
    if (W.Late == LatestWrite && !IsReadable)
      runLate(T);
    return Threads[T].RunsLate;
  }
  // An L1 has one copy, so a newer one comes after the last read of the old.
  if (Threads[T].FetchesLate || Access.Direct || W.Late == LatestWrite ||
      (Held != nullptr && !IsReadable))
    return true;
  if (Held == nullptr)
    Lines.push_back({Access.In, static_cast<uint8_t>(T), AllBytes});
  return false;
}

bool Delay::write(const Step &Access, const Word &W) {
  unsigned T = Access.Thread;
  Thread &Own = Threads[T];
  Line *Held = lineOf(T, Access.In);
  // An L1 keeps one value of a word, where a store buffer keeps them all.
  if (Held != nullptr && Held->IsPublished && !hasStoreBuffers(Machine))
    runLate(T);
  if (Own.RunsLate)
    return true;
  if (W.Late == Nothing && !(Machine == Model::Tso && Own.HoldsLateWrite))
    return false;

  if (Held == nullptr)
    Held = &Lines.emplace_back(Line{Access.In, static_cast<uint8_t>(T)});
  Held->Readable |= W.Late == LatestWrite ? Access.Bytes : AllBytes;
  Held->IsPublished = false;
  Own.HoldsLateWrite = true;
  return true;
}

void Delay::noteOnTarget(const Step &Access) {
  Thread &Own = Threads[Access.Thread];
  if (Access.Writes && !Access.Direct)
    Own.Seen |= Access.Bytes;
  else if (Access.Direct || Own.IsOverwritten ||
           (Access.Bytes & ~Own.Seen) != 0)
    Own.Seen = AllBytes;
  for (Thread &Any : Threads)
    Any.IsOverwritten = Any.Seen != 0 && Any.Seen != AllBytes &&
                        (Any.IsOverwritten || (Access.Writes && &Any != &Own));
}

bool Delay::take(const Step &Access) {
  unsigned T = Access.Thread;
  Thread &Own = Threads[T];
  Word &W = wordFor(Access.In);
  // A read comes after the latest write, and a write after every access.
  Reach Before = Access.Writes ? SomeRead : LatestWrite;
  Reach After = Access.Writes ? LatestWrite : SomeRead;

  Own.Follows |= !Access.IsHidden && W.Follows >= Before;
  if (Own.Follows && !Access.IsHidden)
    W.Follows = std::max(W.Follows, After);

  if (Access.Locked &&
      (W.Late >= Before || (Machine == Model::Tso && Own.HoldsLateWrite)))
    runLate(T);
  bool IsLate = Access.Locked   ? Own.RunsLate
                : Access.Writes ? write(Access, W)
                                : read(Access, W);
  if (IsLate)
    W.Late = std::max(W.Late, After);

  for (Line &L : Lines) {
    if (L.In != Access.In || L.Thread == T)
      continue;
    L.IsPublished = !Threads[L.Thread].RunsLate;
    if (Access.Writes)
      L.Readable = 0;
  }
  if (Access.In == Target)
    noteOnTarget(Access);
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
    return (W.Follows == Nothing && W.Late == Nothing) || !IsUsed(W.In);
  });
  llvm::erase_if(Lines, [&](Line L) { return !IsUsed(L.In); });
}
