//===- LiteralMemory.cpp - Caches that tell their steps -------------------===//

#include "LiteralMemory.h"
#include "Naming.h"

using namespace sisd;
using Does = WitnessStep::Action;

static uint64_t bitsOf(Access A) {
  return llvm::maskTrailingOnes<uint64_t>(8 * A.Size) << (8 * A.Offset);
}

static Value blend(Value Below, Value Top, uint64_t Mask) {
  return {(Below.Bits & ~Mask) | (Top.Bits & Mask),
          (Below.Undefined & ~Mask) | (Top.Undefined & Mask)};
}

static Value placed(Value V, Access A) {
  return {V.Bits << (8 * A.Offset), V.Undefined << (8 * A.Offset)};
}

static bool agree(Value A, Value B, uint64_t Mask) {
  return blend(A, B, Mask) == A;
}

std::string LiteralMemory::nameOf(Access Bytes) const {
  const Cell &C = Names.Space[Bytes.In];
  return Bytes.Size == 0 ? objectName(P, Names.Space, C.Of)
                         : objectName(P, Names.Space, C.Of,
                                      C.Offset + Bytes.Offset, Bytes.Size);
}

WitnessStep LiteralMemory::cacheStep(Does What, unsigned T, CellId C,
                                     Value V) const {
  uint8_t Size = Names.Space[C].Size;
  return {.Does = What,
          .Thread = T,
          .Variable = nameOf({C, 0, Size}),
          .Data = V,
          .DataText = valueName(P, Names.Space, V, Size)};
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

void LiteralMemory::evict(unsigned T, CellId C) {
  if (auto Old = Threads[T].Cache.extract(C))
    Steps.push_back(cacheStep(Does::Evict, T, C, Old.mapped().Data));
}

void LiteralMemory::fetch(unsigned T, CellId C) {
  if (Threads[T]
          .Cache
          .try_emplace(
              C, Line{.Data = llc(C).Data, .Version = llc(C).Earlier.size()})
          .second)
    Steps.push_back(cacheStep(Does::Fetch, T, C, llc(C).Data));
}

/// For the step that has just been added.
void LiteralMemory::commit(CellId C, Value V, uint64_t Mask, unsigned Writer) {
  Word &W = llc(C);
  W.Earlier.emplace_back(W.Data, Steps.size() - 1);
  W.Data = blend(W.Data, V, Mask);
  W.Writer = Writer;
  for (auto [Byte, Last] : llvm::enumerate(W.Writers))
    if ((Mask >> (8 * Byte) & 1) != 0)
      Last = Writer;
}

void LiteralMemory::start(CellId C, Value V) {
  llc(C).Data = V;
  Steps.push_back(cacheStep(Does::Initial, 0, C, V));
}

void LiteralMemory::refresh(unsigned T, CellId C) {
  auto Own = Threads[T].Cache.find(C);
  if (Own != Threads[T].Cache.end() && Own->second.Dirty == 0 &&
      Own->second.Version != llc(C).Earlier.size())
    evict(T, C);
  fetch(T, C);
}

void LiteralMemory::evictClean(unsigned T) {
  for (auto &[C, L] : llvm::make_early_inc_range(Threads[T].Cache))
    if (L.Dirty == 0)
      evict(T, C);
}

void LiteralMemory::commitPending(unsigned T, CellId C, const Line &Written) {
  Steps.push_back(cacheStep(Does::WriteBack, T, C,
                            blend(llc(C).Data, Written.Data, Written.Dirty)));
  commit(C, Written.Data, Written.Dirty, Written.Writer);
}

void LiteralMemory::writeBack(unsigned T, CellId C) {
  std::deque<Buffered> &Buffer = Threads[T].Buffer;
  auto Oldest =
      llvm::find_if(Buffer, [&](const Buffered &B) { return B.In == C; });
  if (Oldest != Buffer.end()) {
    commitPending(T, C, Oldest->Written);
    Buffer.erase(Oldest);
  }
  auto Own = Threads[T].Cache.find(C);
  if (Own != Threads[T].Cache.end() && Own->second.Dirty != 0) {
    commitPending(T, C, Own->second);
    Own->second.Dirty = 0;
    Own->second.Version = llc(C).Earlier.size();
  }
}

void LiteralMemory::writeBackAll(unsigned T) {
  for (CellId C : llvm::make_first_range(Threads[T].Cache))
    writeBack(T, C);
  while (!Threads[T].Buffer.empty())
    writeBack(T, Threads[T].Buffer.front().In);
}

void LiteralMemory::discard(ObjectId O) {
  for (Thread &Any : Threads) {
    for (CellId C : Names.Space[O].Cells)
      Any.Cache.erase(C);
    std::erase_if(Any.Buffer,
                  [&](const Buffered &B) { return Names.Space[B.In].Of == O; });
  }
}

/// All that \p T has written to \p C and not yet written back.
LiteralMemory::Line LiteralMemory::pendingOf(unsigned T, CellId C) const {
  if (auto Own = Threads[T].Cache.find(C); Own != Threads[T].Cache.end())
    return Own->second;
  Line Sum;
  for (const Buffered &B : Threads[T].Buffer)
    if (B.In == C)
      Sum = {blend(Sum.Data, B.Written.Data, B.Written.Dirty),
             Sum.Dirty | B.Written.Dirty, B.Written.Writer};
  return Sum;
}

void LiteralMemory::blameDirty(unsigned T, Access Bytes, WitnessStep &Step) {
  for (unsigned U = 0; U != Threads.size(); ++U) {
    Line Other = pendingOf(U, Bytes.In);
    if (U != T && Other.Dirty != 0 &&
        (ByIdentity || !agree(Other.Data, placed(Step.Data, Bytes),
                              Other.Dirty & bitsOf(Bytes)))) {
      Step.Missed = Other.Writer;
      Step.MissedIsDirty = true;
    }
  }
}

/// Gives \p T, which has nothing dirty of \p C, a copy that \p Explains.
void LiteralMemory::findCopy(unsigned T, CellId C,
                             llvm::function_ref<bool(Value)> Explains) {
  std::map<CellId, Line> &Cache = Threads[T].Cache;
  auto Own = Cache.find(C);
  if (Own != Cache.end() && Explains(Own->second.Data))
    return;
  Word &W = llc(C);
  auto Past = llvm::find_if(llvm::reverse(W.Earlier), [&](const auto &Old) {
    return Explains(Old.first);
  });
  if (Explains(W.Data) || Past == W.Earlier.rend()) {
    evict(T, C);
    fetch(T, C);
    return;
  }
  if (Own != Cache.end())
    Backdated.emplace(Past->second,
                      cacheStep(Does::Evict, T, C, Own->second.Data));
  Backdated.emplace(Past->second, cacheStep(Does::Fetch, T, C, Past->first));
  Cache[C] = {Past->first};
}

void LiteralMemory::read(unsigned T, const Action &A, Value Seen) {
  CellId C = A.Bytes.In;
  uint64_t Dirty = pendingOf(T, C).Dirty;
  auto Explains = [&](Value Copy) {
    return agree(Copy, placed(Seen, A.Bytes), bitsOf(A.Bytes) & ~Dirty);
  };
  bool IsCached =
      Machine != Model::Sc && !hasStoreBuffers(Machine) && Dirty == 0;
  if (IsCached)
    findCopy(T, C, Explains);

  const Word &W = llc(C);
  WitnessStep &Step = add(Does::Read, T, A, Seen);
  if (!Explains(W.Data) ||
      (ByIdentity && IsCached && pendingOf(T, C).Version != W.Earlier.size()))
    Step.Missed = W.Writer;
  else if (Dirty == 0)
    blameDirty(T, A.Bytes, Step);
  // The word's latest write may have been to other bytes.
  for (auto [Byte, Last] : llvm::enumerate(W.Writers))
    if (!agree(W.Data, placed(Seen, A.Bytes),
               bitsOf(A.Bytes) & ~Dirty & uint64_t{UINT8_MAX} << (8 * Byte)))
      Step.Missed = Last;
}

void LiteralMemory::write(unsigned T, const Action &A, bool Sync, bool Direct) {
  CellId C = A.Bytes.In;
  Value V = Names.Values[A.Data];
  if (Sync || !delaysWrites(Machine)) {
    evict(T, C);
    add(Does::SyncWrite, T, A, V);
    commit(C, placed(V, A.Bytes), bitsOf(A.Bytes), Steps.size() - 1);
    return;
  }
  if (!hasStoreBuffers(Machine))
    fetch(T, C);
  Line Written = {placed(V, A.Bytes), bitsOf(A.Bytes),
                  static_cast<unsigned>(Steps.size())};
  add(Does::Write, T, A, V);
  if (hasStoreBuffers(Machine)) {
    Threads[T].Buffer.push_back({C, Written});

  } else {
    Line &L = Threads[T].Cache[C];
    L = {blend(L.Data, Written.Data, Written.Dirty), L.Dirty | Written.Dirty,
         Written.Writer};
  }
  if (Direct)
    writeBack(T, C);
}

void LiteralMemory::update(unsigned T, const Action &A, ValueId Old,
                           ValueId Stored) {
  evict(T, A.Bytes.In);
  WitnessStep &Step = add(Does::Update, T, A, Names.Values[Old]);
  blameDirty(T, A.Bytes, Step);
  if (!Stored)
    return;
  Value New = Names.Values[Stored];
  Step.Stored = New;
  Step.StoredText = valueName(P, Names.Space, New, A.Bytes.Size);
  commit(A.Bytes.In, placed(New, A.Bytes), bitsOf(A.Bytes), Steps.size() - 1);
}
