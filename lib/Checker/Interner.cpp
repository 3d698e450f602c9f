//===- Interner.cpp - Numbers for sequences and for values ----------------===//

#include "Interner.h"

using namespace sisd;

static uint32_t hashOf(Words Sequence) {
  constexpr uint64_t Odd = 0x9e3779b97f4a7c15;
  uint64_t Hash = Sequence.size();
  auto Mix = [&](uint64_t Word) {
    Hash = (Hash ^ Word) * Odd;
    Hash ^= Hash >> 32;
  };
  size_t I = 0;
  for (; I + 1 < Sequence.size(); I += 2)
    Mix(Sequence[I] | uint64_t{Sequence[I + 1]} << 32);
  Mix(I < Sequence.size() ? Sequence[I] : 0);
  return static_cast<uint32_t>(Hash);
}

uint32_t Interner::intern(Words Sequence) {
  if (Sequence.empty())
    return 0;
  uint32_t Hash = hashOf(Sequence);
  size_t Mask = Buckets.size() - 1;
  size_t I = Hash & Mask;
  for (; Buckets[I].Id != 0; I = (I + 1) & Mask)
    if (Buckets[I].Hash == Hash && (*this)[Buckets[I].Id] == Sequence)
      return Buckets[I].Id;

  auto *Copy = Storage.Allocate<uint32_t>(Sequence.size() + 1);
  *Copy = Sequence.size();
  llvm::copy(Sequence, Copy + 1);
  auto Id = static_cast<uint32_t>(Items.size());
  Items.push_back(Copy);
  Buckets[I] = {Hash, Id};
  if (Items.size() * 8 > Buckets.size() * 5)
    grow();
  return Id;
}

void Interner::grow() {
  std::vector<Bucket> Larger(Buckets.size() * 2);
  size_t Mask = Larger.size() - 1;
  for (Bucket B : Buckets) {
    if (B.Id == 0)
      continue;
    size_t I = B.Hash & Mask;
    while (Larger[I].Id != 0)
      I = (I + 1) & Mask;
    Larger[I] = B;
  }
  Buckets = std::move(Larger);
}

size_t Interner::bytes() const {
  return Storage.getBytesAllocated() + (Items.capacity() * sizeof(void *)) +
         (Buckets.capacity() * sizeof(Bucket));
}

void Interner::clear() {
  static constexpr uint32_t EmptySequence = 0;
  Storage.Reset();
  Items = std::vector{&EmptySequence};
  Buckets = std::vector<Bucket>(64);
}
