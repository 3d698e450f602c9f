//===- Interner.h - Numbers for sequences and for values --------*- C++ -*-===//
//
// The checker's states are trees of small ids. Equal parts get equal ids, so
// comparing, hashing and copying a part costs one word.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_INTERNER_H
#define SISD_LIB_CHECKER_INTERNER_H

#include "sisd/IR/Value.h"
#include "sisd/Support/Id.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/Support/Allocator.h"

namespace sisd {

using Words = llvm::ArrayRef<uint32_t>;

/// Numbers sequences of words in the order in which they are first seen. The
/// empty sequence is 0. A sequence never moves.
class Interner {
public:
  Interner() { clear(); }

  uint32_t intern(Words Sequence);

  Words operator[](uint32_t Id) const { return {Items[Id] + 1, *Items[Id]}; }
  size_t size() const { return Items.size(); }
  size_t bytes() const;
  void clear();

private:
  struct Bucket {
    uint32_t Hash = 0;
    uint32_t Id = 0;
  };

  void grow();

  llvm::BumpPtrAllocatorImpl<llvm::MallocAllocator, 4096, 4096, 16> Storage;
  /// Each points to a length, which the words follow.
  std::vector<const uint32_t *> Items;
  std::vector<Bucket> Buckets;
};

using ValueId = Id<struct ValueTag>;

/// Numbers values. Small ones, which most are, are their own numbers.
class ValuePool {
public:
  ValueId intern(Value V) {
    if (V.isDefined() && V.Bits < FirstLarge)
      return ValueId(V.Bits);
    auto [It, IsNew] = Ids.try_emplace({V.Bits, V.Undefined}, Large.size());
    if (IsNew)
      Large.push_back(V);
    return ValueId(FirstLarge + It->second);
  }

  Value operator[](ValueId Id) const {
    return Id.index() < FirstLarge ? Value{Id.index()}
                                   : Large[Id.index() - FirstLarge];
  }

  size_t bytes() const {
    return Ids.getMemorySize() + (Large.capacity() * sizeof(Value));
  }

private:
  static constexpr uint32_t FirstLarge = 1U << 31;

  llvm::DenseMap<std::pair<uint64_t, uint64_t>, uint32_t> Ids;
  std::vector<Value> Large;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_INTERNER_H
