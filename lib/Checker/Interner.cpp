//===- Interner.cpp - Numbers for sequences and for values ----------------===//

#include "Interner.h"

using namespace sisd;

Interner::Interner() {
  static constexpr uint32_t EmptySequence = 0;
  grow(32);
  Items.load()[Size++] = &EmptySequence;
}

std::pair<Interner::Bucket *, uint32_t> Interner::find(Words Sequence,
                                                       uint32_t Hash) const {
  Bucket *Table = Buckets.load(std::memory_order_acquire);
  uint64_t Mask = Table->load(std::memory_order_relaxed);
  for (size_t I = Hash & Mask;; I = (I + 1) & Mask) {
    uint64_t Entry = Table[I + 1].load(std::memory_order_acquire);
    auto Id = static_cast<uint32_t>(Entry);
    if (Id == 0 || (Entry >> 32 == Hash && (*this)[Id] == Sequence))
      return {&Table[I + 1], Id};
  }
}

uint32_t Interner::intern(Words Sequence) {
  if (Sequence.empty())
    return 0;
  uint32_t Hash = hashOf(Sequence);
  if (uint32_t Id = find(Sequence, Hash).second)
    return Id;

  std::lock_guard Lock(Inserting);
  auto [Free, Id] = find(Sequence, Hash);
  if (Id != 0)
    return Id;
  auto *Copy = Storage.Allocate<uint32_t>(Sequence.size() + 1);
  *Copy = Sequence.size();
  llvm::copy(Sequence, Copy + 1);
  Id = Size++;
  Items.load(std::memory_order_relaxed)[Id] = Copy;
  Free->store(uint64_t{Hash} << 32 | Id, std::memory_order_release);
  if (Size >= 32 && llvm::isPowerOf2_32(Size))
    grow(size_t{2} * Size);
  return Id;
}

void Interner::grow(size_t Capacity) {
  auto **NewItems = Storage.Allocate<const uint32_t *>(Capacity);
  std::copy_n(Items.load(), Size, NewItems);
  Items.store(NewItems, std::memory_order_release);

  size_t Mask = (2 * Capacity) - 1;
  auto *Table = Storage.Allocate<Bucket>(Mask + 2);
  std::uninitialized_value_construct_n(Table, Mask + 2);
  Table->store(Mask, std::memory_order_relaxed);
  const Bucket *Old = Buckets.load();
  for (size_t J = 0; J != size_t{2} * Size; ++J) {
    uint64_t Entry = Old[J + 1].load(std::memory_order_relaxed);
    if (Entry == 0)
      continue;
    size_t I = (Entry >> 32) & Mask;
    while (Table[I + 1].load(std::memory_order_relaxed) != 0)
      I = (I + 1) & Mask;
    Table[I + 1].store(Entry, std::memory_order_relaxed);
  }
  Buckets.store(Table, std::memory_order_release);
}
