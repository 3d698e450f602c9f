//===- Interner.h - Numbers for sequences and for values --------*- C++ -*-===//
//
// The checker's states are trees of small ids. Equal parts get equal ids, so
// comparing, hashing and copying a part costs one word.
//
// Several workers may use one interner at once. Which id a part gets then
// depends on timing, so no result may depend on how two ids compare.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_INTERNER_H
#define SISD_LIB_CHECKER_INTERNER_H

#include "SpinLock.h"

#include "sisd/IR/Value.h"
#include "sisd/Support/Id.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Allocator.h"

#include <array>
#include <atomic>
#include <bit>
#include <mutex>

namespace sisd {

using Words = llvm::ArrayRef<uint32_t>;

inline uint32_t hashOf(Words Sequence) {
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

/// Numbers sequences of words in the order in which they are first seen. The
/// empty sequence is 0. A sequence never moves. Only a new one takes a lock.
class Interner {
public:
  Interner();

  uint32_t intern(Words Sequence);

  Words operator[](uint32_t Id) const {
    const uint32_t *Item = Items.load(std::memory_order_acquire)[Id];
    return {Item + 1, *Item};
  }
  size_t size() const { return Size; }
  size_t bytes() const { return Storage.getBytesAllocated(); }

private:
  /// A hash above an id, or 0. A table's first bucket holds its size less one,
  /// and the others follow.
  using Bucket = std::atomic<uint64_t>;

  /// The bucket that holds \p Sequence or would, and its id or 0.
  std::pair<Bucket *, uint32_t> find(Words Sequence, uint32_t Hash) const;
  void grow(size_t Capacity);

  /// Each points to a length, which the words follow.
  std::atomic<const uint32_t **> Items = nullptr;
  std::atomic<Bucket *> Buckets = nullptr;

  // What an insertion changes is kept off the cache line that lookups read.
  alignas(64) SpinLock Inserting;
  uint32_t Size = 0;
  /// Outgrown tables stay here too, since a lookup may still be in one.
  llvm::BumpPtrAllocatorImpl<llvm::MallocAllocator, 4096, 4096, 16> Storage;
};

using ValueId = Id<struct ValueTag>;

/// Numbers values. Small ones, which most are, are their own numbers.
class ValuePool {
public:
  ValueId intern(Value V) {
    if (V.isDefined() && V.Bits < FirstLarge)
      return ValueId(V.Bits);
    return ValueId(FirstLarge + Large.intern(std::bit_cast<Quarters>(V)));
  }

  Value operator[](ValueId Id) const {
    if (Id.index() < FirstLarge)
      return {Id.index()};
    Quarters Parts{};
    llvm::copy(Large[Id.index() - FirstLarge], Parts.begin());
    return std::bit_cast<Value>(Parts);
  }

  size_t bytes() const { return Large.bytes(); }

private:
  using Quarters = std::array<uint32_t, 4>;
  static constexpr uint32_t FirstLarge = 1U << 31;

  Interner Large;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_INTERNER_H
