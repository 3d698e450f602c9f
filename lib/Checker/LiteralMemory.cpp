//===- LiteralMemory.cpp - Caches that tell their steps -------------------===//

#include "LiteralMemory.h"
#include "Naming.h"

using namespace sisd;
using Does = WitnessStep::Action;

std::string LiteralMemory::nameOf(Access Bytes) const {
  const Cell &C = Names.Space[Bytes.In];
  return Bytes.Size == 0 ? objectName(P, Names.Space, C.Of)
                         : objectName(P, Names.Space, C.Of,
                                      C.Offset + Bytes.Offset, Bytes.Size);
}

WitnessStep LiteralMemory::cacheStep(Does What, unsigned T, CellId C,
                                     ByteMask Block, Value Whole) const {
  Access A{C, static_cast<uint8_t>(llvm::countr_zero(Block)),
           static_cast<uint8_t>(llvm::popcount(Block))};
  const Cell &Around = Names.Space[C];
  Value V = partOf(Whole, A.Offset, A.Size);
  return {.Does = What,
          .Thread = T,
          .Variable = nameOf(A),
          .Word = Block == Around.mask() ? "" : nameOf({C, 0, Around.Size}),
          .Data = V,
          .DataText = valueName(P, Names.Space, V, A.Size)};
}

WitnessStep &LiteralMemory::add(Does What, unsigned T, const Action &A,
                                Value V) {
  WitnessStep Step{.Does = What,
                   .Thread = T,
                   .Statement = A.Statement,
                   .Where = P.locationOf(A.Where),
                   .Data = V};
  if (A.isBookkeeping() || What == Does::Choose || What == Does::Wait)
    Step.Call = callName(P, A);
  if (What == Does::Wait)
    return Steps.emplace_back(std::move(Step));
  if (A.Bytes.In)
    Step.Variable = nameOf(A.Bytes);
  if (A.isAccess() && A.Bytes.Size != Names.Space[A.Bytes.In].Size)
    Step.Word = nameOf({A.Bytes.In, 0, Names.Space[A.Bytes.In].Size});
  if (A.OfLayout && What == Does::Choose)
    Step.DataText = Names.Places.describe(LayoutId(V.Bits));
  else if (A.isAccess() || What == Does::Choose)
    Step.DataText =
        valueName(P, Names.Space, V, A.isAccess() ? A.Bytes.Size : 8);
  return Steps.emplace_back(std::move(Step));
}

llvm::SmallVector<ByteMask, 2> LiteralMemory::Line::drop(ByteMask Bytes) {
  llvm::SmallVector<ByteMask, 2> Dropped;
  llvm::SmallVector<ByteMask, 2> Open = std::exchange(Copies, {});
  while (!Open.empty()) {
    ByteMask Copy = Open.pop_back_val();
    ByteMask Half = bytesAt(llvm::countr_zero(Copy), llvm::popcount(Copy) / 2);
    if (!overlap(Copy, Bytes))
      Copies.push_back(Copy);
    else if (liesWithin(Copy, Bytes))
      Dropped.push_back(Copy);
    else
      Open.append({static_cast<ByteMask>(Copy & ~Half), Half});
  }
  return Dropped;
}

void LiteralMemory::Line::fill(ByteMask Block, ByteMask Clean, Value From,
                               size_t Version) {
  drop(Block);
  Copies.push_back(Block);
  Data = blend(Data, From, Clean);
  for (auto [Byte, Own] : llvm::enumerate(Versions))
    if (overlap(Clean, bytesAt(Byte, 1)))
      Own = Version;
}

/// Of \p Bytes, those that are clean.
void LiteralMemory::evict(unsigned T, CellId C, ByteMask Bytes) {
  Line &L = Threads[T].Cache[C];
  for (ByteMask Block : L.drop(Bytes & ~pendingOf(T, C).Bytes)) {
    L.Moves.push_back({Block, static_cast<unsigned>(Steps.size())});
    Steps.push_back(cacheStep(Does::Evict, T, C, Block, L.Data));
  }
}

void LiteralMemory::fetch(unsigned T, CellId C, ByteMask Block) {
  evict(T, C, Block);
  Line &L = Threads[T].Cache[C];
  L.fill(Block, Block & ~pendingOf(T, C).Bytes, llc(C).Data,
         llc(C).History.size());
  L.Moves.push_back({Block, static_cast<unsigned>(Steps.size())});
  Steps.push_back(cacheStep(Does::Fetch, T, C, Block, L.Data));
}

/// For the step that has just been added.
void LiteralMemory::commit(unsigned T, const Pending &Written) {
  Word &W = llc(Written.In);
  W.History.push_back(
      {W.Data, static_cast<unsigned>(Steps.size() - 1), T, Written});
  W.Data = blend(W.Data, Written.Data, Written.Bytes);
}

void LiteralMemory::start(CellId C, Value V) {
  llc(C).Data = V;
  Steps.push_back(cacheStep(Does::Initial, 0, C, Names.Space[C].mask(), V));
}

/// The latest write in the LLC that \p T's copy of \p Bytes is older than.
std::optional<unsigned> LiteralMemory::overtaker(unsigned T, CellId C,
                                                 ByteMask Bytes) {
  const Line &L = Threads[T].Cache[C];
  llvm::ArrayRef<Change> History = llc(C).History;
  for (size_t I = History.size(); I-- != 0;)
    for (auto [Byte, Version] : llvm::enumerate(L.Versions))
      if (Version <= I &&
          overlap(Bytes & History[I].Written.Bytes, bytesAt(Byte, 1)))
        return History[I].Written.Writer;
  return std::nullopt;
}

void LiteralMemory::refresh(unsigned T, CellId C, ByteMask Block) {
  if (!Threads[T].Cache[C].covers(Block) ||
      overtaker(T, C, Block & ~pendingOf(T, C).Bytes))
    fetch(T, C, Block);
}

void LiteralMemory::evictClean(unsigned T) {
  for (CellId C : llvm::make_first_range(Threads[T].Cache))
    evict(T, C, UINT8_MAX);
}

void LiteralMemory::writeBack(unsigned T, CellId C, ByteMask Block) {
  std::deque<Pending> &Writes = Threads[T].Writes;
  auto Oldest = llvm::find_if(
      Writes, [&](const Pending &W) { return W.In == C && W.Bytes == Block; });
  if (Oldest == Writes.end())
    return;
  Steps.push_back(cacheStep(Does::WriteBack, T, C, Block, Oldest->Data));
  commit(T, *Oldest);
  Writes.erase(Oldest);
  for (auto [Byte, Version] : llvm::enumerate(Threads[T].Cache[C].Versions))
    if (overlap(Block, bytesAt(Byte, 1)))
      Version = llc(C).History.size();
}

void LiteralMemory::writeBackAll(unsigned T) {
  for (std::deque<Pending> &Writes = Threads[T].Writes; !Writes.empty();)
    writeBack(T, Writes.front().In, Writes.front().Bytes);
}

void LiteralMemory::discard(ObjectId O) {
  for (Thread &Any : Threads) {
    for (CellId C : Names.Space[O].Cells)
      Any.Cache.erase(C);
    std::erase_if(Any.Writes,
                  [&](const Pending &W) { return Names.Space[W.In].Of == O; });
  }
}

/// All that \p T has written to \p C and not yet written back.
LiteralMemory::Pending LiteralMemory::pendingOf(unsigned T, CellId C) const {
  Pending Sum{C};
  for (const Pending &W : Threads[T].Writes)
    if (W.In == C)
      Sum = {C, static_cast<ByteMask>(Sum.Bytes | W.Bytes),
             blend(Sum.Data, W.Data, W.Bytes)};
  return Sum;
}

void LiteralMemory::blameDirty(unsigned T, Access Bytes, WitnessStep &Step) {
  ByteMask Clean = Bytes.mask() & ~pendingOf(T, Bytes.In).Bytes;
  for (auto [U, Other] : llvm::enumerate(Threads)) {
    for (const Pending &W : Other.Writes) {
      if (U != T && W.In == Bytes.In && overlap(W.Bytes, Clean) &&
          (ByIdentity ||
           !agree(pendingOf(U, W.In).Data, placedAt(Step.Data, Bytes.Offset),
                  W.Bytes & Clean))) {
        Step.Missed = W.Writer;
        Step.MissedIsDirty = true;
      }
    }
  }
}

/// Lets \p T have fetched \p A just before the LLC's change \p Version. With
/// what the thread has written since, it then holds \p Copy.
void LiteralMemory::backdate(unsigned T, Access A, size_t Version, Value Copy) {
  const Change &Next = llc(A.In).History[Version];
  Line &L = Threads[T].Cache[A.In];
  bool WasValid = llvm::is_contained(L.Copies, A.mask());
  llvm::erase_if(L.Moves, [&](const Move &Later) {
    if (Later.At <= Next.At || !liesWithin(Later.Block, A.mask()))
      return false;
    WasValid = false;
    if (Later.Entry)
      Backdated.erase(*Later.Entry);
    else
      Needless.insert(Later.At);
    return true;
  });
  auto Insert = [&](Does What, Value Whole) {
    L.Moves.push_back({A.mask(), Next.At,
                       Backdated.emplace(Next.At, cacheStep(What, T, A.In,
                                                            A.mask(), Whole))});
  };
  if (WasValid && Version >= *llvm::max_element(L.Versions))
    Insert(Does::Evict, L.Data);
  Insert(Does::Fetch, Next.Before);
  L.fill(A.mask(), A.mask() & ~pendingOf(T, A.In).Bytes, Copy, Version);
}

/// Gives \p T a copy of \p A whose clean bytes are those of \p Seen.
void LiteralMemory::findCopy(unsigned T, Access A, Value Seen) {
  ByteMask Clean = A.mask() & ~pendingOf(T, A.In).Bytes;
  const Line &L = Threads[T].Cache[A.In];
  if (L.covers(A.mask()) && agree(L.Data, Seen, Clean))
    return;
  const Word &W = llc(A.In);
  // The thread's own later write-backs lie over an old copy.
  Pending Own;
  for (size_t I = W.History.size(); I-- != 0 && !agree(W.Data, Seen, Clean);) {
    const Change &Past = W.History[I];
    if (Past.Thread == T) {
      Own.Data = blend(Past.Written.Data, Own.Data, Own.Bytes);
      Own.Bytes |= Past.Written.Bytes;
    }
    Value Copy = blend(Past.Before, Own.Data, Own.Bytes);
    if (Past.Thread != T && agree(Copy, Seen, Clean))
      return backdate(T, A, I, Copy);
  }
  fetch(T, A.In, A.mask());
}

void LiteralMemory::read(unsigned T, const Action &A, Value Seen) {
  CellId C = A.Bytes.In;
  Value Placed = placedAt(Seen, A.Bytes.Offset);
  if (hasCaches())
    findCopy(T, A.Bytes, Placed);

  WitnessStep &Step = add(Does::Read, T, A, Seen);
  ByteMask Outdated = 0;
  for (unsigned I = 0; hasCaches() && I != A.Bytes.Size; ++I)
    if (ByteMask Byte = bytesAt(A.Bytes.Offset + I, 1);
        ByIdentity || !agree(llc(C).Data, Placed, Byte))
      Outdated |= Byte;
  Step.Missed = overtaker(T, C, Outdated & ~pendingOf(T, C).Bytes);
  if (!Step.Missed)
    blameDirty(T, A.Bytes, Step);
}

void LiteralMemory::write(unsigned T, const Action &A, bool Sync, bool Direct) {
  CellId C = A.Bytes.In;
  Value V = Names.Values[A.Data];
  bool Bypasses = Sync || !delaysWrites(Machine);
  if (Bypasses)
    evict(T, C, A.Bytes.mask());
  else if (hasCaches() && !Threads[T].Cache[C].covers(A.Bytes.mask()))
    fetch(T, C, A.Bytes.mask());
  Pending Written = {C, A.Bytes.mask(), placedAt(V, A.Bytes.Offset),
                     static_cast<unsigned>(Steps.size())};
  add(Bypasses ? Does::SyncWrite : Does::Write, T, A, V);
  if (Bypasses)
    return commit(T, Written);

  if (hasCaches()) {
    Value &Copy = Threads[T].Cache[C].Data;
    Written.Data = Copy = blend(Copy, Written.Data, Written.Bytes);
    // It joins the dirty block that it lies in, or absorbs those within it.
    std::erase_if(Threads[T].Writes, [&](const Pending &Old) {
      bool Merges = Old.In == C && overlap(Old.Bytes, Written.Bytes);
      Written.Bytes |= Merges ? Old.Bytes : 0;
      return Merges;
    });
  }
  Threads[T].Writes.push_back(Written);
  if (Direct)
    writeBack(T, C, Written.Bytes);
}

void LiteralMemory::update(unsigned T, const Action &A, ValueId Old,
                           ValueId Stored) {
  evict(T, A.Bytes.In, A.Bytes.mask());
  WitnessStep &Step = add(Does::Update, T, A, Names.Values[Old]);
  blameDirty(T, A.Bytes, Step);
  if (!Stored)
    return;
  Value New = Names.Values[Stored];
  Step.Stored = New;
  Step.StoredText = valueName(P, Names.Space, New, A.Bytes.Size);
  commit(T, {A.Bytes.In, A.Bytes.mask(), placedAt(New, A.Bytes.Offset),
             static_cast<unsigned>(Steps.size() - 1)});
}
