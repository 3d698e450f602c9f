//===- StateStore.cpp - The states that a search has seen -----------------===//

#include "StateStore.h"

using namespace sisd;

void StateStore::clear(bool WithSubsumption, bool WithShards) {
  Subsumes = WithSubsumption;
  ShardMask = WithShards ? Shards.size() - 1 : 0;
  // Most searches are tiny, and reuse what the last one had.
  for (Shard &S : Shards) {
    if (S.NumStates == 0)
      continue;
    if (S.Buckets.size() > 256)
      S.Buckets = std::vector<Bucket>();
    std::fill(S.Buckets.begin(), S.Buckets.end(), Bucket());
    S.Chunks.resize(1);
    S.Next = S.NumCores = S.NumStates = S.NumWords = S.NumCompared = 0;
  }
}

void StateStore::pack(const State &S, Move Origin, StateBatch &Into) const {
  size_t First = Into.Data.size();
  Into.Data.resize_for_overwrite(First + GlobalWords + (3 * S.size()));
  uint32_t *Core = &Into.Data[First];
  uint32_t *Stale = Core + GlobalWords + (2 * S.size());
  *Core++ = S.Memory;
  *Core++ = S.Watch;
  assert(S.Bad == State::Flaw::None && "a bad state ends the search");
  assert(S.size() <= MaxThreads);
  assert(llvm::all_of(llvm::seq(S.size()),
                      [&](unsigned T) { return Machine.isNormal(S, T); }));
  for (const ThreadState &T : S.Threads) {
    assert((T.MustDrain || !T.MustInvalidate) &&
           "an llfence waits only behind an ssfence");
    assert((!T.Joined || T.Pending == 0) && "a thread drains before it ends");
    *Core++ =
        T.At | T.MustDrain << 29 | T.MustInvalidate << 30 | T.Joined << 31;
    *Core++ = T.Pending;
    *Stale++ = T.Stale;
  }
  Into.Entries.push_back({hashOf({&Into.Data[First], keySize(S.size())}),
                          S.size(), First, Origin});
}

State StateStore::operator[](StateId Id) const {
  const Record &R = recordOf(Id);
  const uint32_t *Core = R.words();
  const uint32_t *Stale = Core + GlobalWords + (2 * R.NumThreads);
  State S;
  S.Memory = *Core++;
  S.Watch = *Core++;
  for (unsigned T = 0; T != R.NumThreads; ++T, Core += 2)
    S.Threads.push_back({Core[0] & ((1U << 29) - 1), Core[0] >> 29 & 1,
                         Core[0] >> 30 & 1, Core[0] >> 31, Core[1], Stale[T]});
  return S;
}

bool StateStore::covers(const uint32_t *Own, const uint32_t *Other,
                        unsigned NumThreads) const {
  for (unsigned I = GlobalWords + (2 * NumThreads);
       I != GlobalWords + (3 * NumThreads); ++I)
    if (Own[I] != Other[I] && Other[I] != 0 &&
        (Own[I] == 0 || !Machine.covers(Own[I], Other[I])))
      return false;
  return true;
}

void StateStore::insert(StateBatch &Batch, unsigned Part, unsigned NumParts) {
  auto Own =
      llvm::make_filter_range(Batch.Entries, [&](const StateBatch::Entry &E) {
        return NumParts == 1 || shardOf(E.Hash) % NumParts == Part;
      });
  for (const StateBatch::Entry &E : Own)
    if (const Shard &S = Shards[shardOf(E.Hash)]; S.Buckets.size() > 1024)
      __builtin_prefetch(&S.Buckets[E.Hash & (S.Buckets.size() - 1)]);
  for (StateBatch::Entry &E : Own)
    if (StateId Id = insert(E, &Batch.Data[E.First]))
      E.Id = Id;
}

StateId StateStore::insert(const StateBatch::Entry &E, const uint32_t *Data) {
  Shard &S = Shards[shardOf(E.Hash)];
  if (size_t{2} * S.NumCores >= S.Buckets.size())
    grow(S);
  size_t Mask = S.Buckets.size() - 1;
  size_t I = E.Hash & Mask;
  for (; S.Buckets[I].First; I = (I + 1) & Mask) {
    if (S.Buckets[I].Hash != E.Hash)
      continue;
    const Record &R = recordOf(S.Buckets[I].First);
    if (R.NumThreads == E.NumThreads &&
        std::equal(Data, Data + keySize(E.NumThreads), R.words()))
      break;
  }
  Bucket &Own = S.Buckets[I];
  S.NumCores += Own.First ? 0 : 1;

  // No listed state covers another, so once one is replaced this one is new.
  for (StateId *Link = &Own.First; *Link;) {
    Record &Old = recordOf(*Link);
    ++S.NumCompared;
    if (covers(Old.words(), Data, E.NumThreads))
      return {};
    if (covers(Data, Old.words(), E.NumThreads))
      std::swap(*Link, Old.Sibling);
    else
      Link = &Old.Sibling;
  }

  unsigned Size = GlobalWords + (3 * E.NumThreads);
  StateId Id =
      allocate(shardOf(E.Hash), (sizeof(Record) / sizeof(uint32_t)) + Size);
  auto *New = new (&recordOf(Id)) Record{Own.First, E.Origin, E.NumThreads};
  std::copy_n(Data, Size, &New->NumThreads + 1);
  Own = {E.Hash, Id};
  return Id;
}

StateId StateStore::allocate(unsigned ShardIndex, unsigned Size) {
  Shard &S = Shards[ShardIndex];
  uint32_t Chunk = (S.Next + Size - 1) >> WordBits;
  S.Next = std::max(S.Next, Chunk << WordBits);
  if (Chunk == S.Chunks.size())
    S.Chunks.push_back(
        std::make_unique_for_overwrite<uint32_t[]>(1U << WordBits));
  assert(S.Next + Size <= 1U << (32 - ShardBits) && "ids have run out");
  ++S.NumStates;
  S.NumWords += Size;
  return StateId(ShardIndex << (32 - ShardBits) |
                 std::exchange(S.Next, S.Next + Size));
}

void StateStore::grow(Shard &S) {
  std::vector<Bucket> Larger(std::max<size_t>(32, S.Buckets.size() * 2));
  size_t Mask = Larger.size() - 1;
  for (Bucket B : S.Buckets) {
    if (!B.First)
      continue;
    size_t I = B.Hash & Mask;
    while (Larger[I].First)
      I = (I + 1) & Mask;
    Larger[I] = B;
  }
  S.Buckets = std::move(Larger);
}

size_t StateStore::size() const {
  size_t Count = 0;
  for (const Shard &S : llvm::ArrayRef(Shards).take_front(ShardMask + 1))
    Count += S.NumStates;
  return Count;
}

uint64_t StateStore::comparisons() const {
  uint64_t Count = 0;
  for (const Shard &S : llvm::ArrayRef(Shards).take_front(ShardMask + 1))
    Count += S.NumCompared;
  return Count;
}

/// From counts alone: how full each shard is depends on timing.
size_t StateStore::bytes() const {
  size_t Bytes = 0;
  for (const Shard &S : Shards)
    Bytes +=
        (S.NumWords * sizeof(uint32_t)) + (4 * sizeof(Bucket) * S.NumCores);
  return Bytes;
}
