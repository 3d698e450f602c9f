//===- Hash.cpp - Hashes and bucket counts of the unordered containers ----===//
//
// Both are the real library's, since they decide the order of iteration.
//
//===----------------------------------------------------------------------===//

#include "../Runtime.h"

#include <unordered_set>

using Policy = std::__detail::_Prime_rehash_policy;

constexpr uint64_t Multiplier = 0xc6a4a7935bd1e995;

SISD_INLINE uint64_t fold(uint64_t Bits) { return Bits ^ Bits >> 47; }

/// MurmurHash64A. Different thread ids have different hashes, but any.
size_t std::_Hash_bytes(const void *Data, size_t Size, size_t Seed) {
  uint64_t Hash = Seed ^ Size * Multiplier;
  for (size_t At = 0; At < Size; At += 8) {
    size_t Count = Size - At < 8 ? Size - At : 8;
    uint64_t Word = 0;
    __builtin_memcpy(&Word, static_cast<const char *>(Data) + At, Count);
    if (Size == 8 && __sisd_compute("is_unspecified", Word))
      return __sisd_bits_of_id(Word);
    Hash ^= Count == 8 ? fold(Word * Multiplier) * Multiplier : Word;
    Hash *= Multiplier;
  }
  return fold(fold(Hash) * Multiplier);
}

static const uint16_t BucketCounts[] = {
    2,   3,   5,   7,   11,  13,  17,  19,  23,   29,   31,  37,  41,
    43,  47,  53,  59,  61,  67,  71,  73,  79,   83,   89,  97,  103,
    109, 113, 127, 137, 139, 149, 157, 167, 179,  193,  199, 211, 227,
    241, 257, 277, 293, 313, 337, 359, 383, 409,  439,  467, 503, 541,
    577, 619, 661, 709, 761, 823, 887, 953, 1031, 1109, 1193};

size_t Policy::_M_next_bkt(size_t AtLeast) const {
  if (AtLeast == 0)
    return 1;
  for (size_t Count : BucketCounts)
    if (Count >= AtLeast) {
      _M_next_resize = Count * double{_M_max_load_factor};
      return Count;
    }
  __sisd_unsupported("a hash table with so many buckets is not modelled");
}

std::pair<bool, size_t> Policy::_M_need_rehash(size_t Buckets, size_t Elements,
                                               size_t Added) const {
  size_t Total = Elements + Added;
  if (Total <= _M_next_resize)
    return {false, 0};
  // A table's first buckets have room for 11 elements.
  if (_M_next_resize == 0 && Total < 11)
    Total = 11;
  size_t Needed = Total / double{_M_max_load_factor};
  if (Needed >= Buckets)
    return {true, _M_next_bkt(max(Needed + 1, Buckets * _S_growth_factor))};
  _M_next_resize = Buckets * double{_M_max_load_factor};
  return {false, 0};
}
