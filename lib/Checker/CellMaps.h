//===- CellMaps.h - Interned maps from cells --------------------*- C++ -*-===//
//
// The three parts of a cache model's state. Each is immutable and named by an
// id, with 0 for the empty one; an update returns another id.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_CELLMAPS_H
#define SISD_LIB_CHECKER_CELLMAPS_H

#include "AddressSpace.h"

namespace sisd {

/// A value for every cell. It is a tree, so that changing one of many cells
/// does not copy them all. The first cells, which are all that most programs
/// have, are one level nearer to its root.
class CellValues {
public:
  explicit CellValues(const AddressSpace &Space) : Space(Space) {}

  ValueId get(uint32_t Map, CellId C) const {
    unsigned Index = C.index() / ChunkSize;
    uint32_t Chunk =
        Index < ChunkSize
            ? at(Pool[Map], Index)
            : at(Pool[at(Pool[Map], branchOf(Index))], Index % ChunkSize);
    return ValueId(at(Pool[Chunk], C.index() % ChunkSize) ^
                   Space[C].Initial.index());
  }
  uint32_t set(uint32_t Map, CellId C, ValueId V);
  size_t bytes() const { return Pool.bytes(); }

private:
  static constexpr unsigned ChunkSize = 32;

  static unsigned branchOf(unsigned Chunk) {
    return ChunkSize - 1 + (Chunk / ChunkSize);
  }
  static uint32_t at(Words All, unsigned I) {
    return I < All.size() ? All[I] : 0;
  }
  uint32_t replace(uint32_t Sequence, unsigned I, uint32_t Word);

  const AddressSpace &Space;
  /// Values are xor-ed with the initial ones, and trailing zeros are cut.
  Interner Pool;
};

/// Sorted sets of facts about cells.
class FactSets {
public:
  struct Fact {
    /// A pending write is a piece in fixed order; a copy is a quiet cache's.
    uint32_t Flag : 1;
    /// The bytes of the cell that it is about.
    uint32_t Bytes : 8;
    uint32_t Cell : AddressSpace::CellBits;
    /// Those bytes in their places; the others are 0.
    uint32_t Value;

    CellId cell() const { return CellId(Cell); }
    ValueId value() const { return ValueId(Value); }
    uint64_t key() const {
      return uint64_t{uint32_t{Cell} << 9 | Bytes << 1 | Flag} << 32 | Value;
    }
    bool operator==(const Fact &Other) const { return key() == Other.key(); }
  };
  using Facts = llvm::ArrayRef<Fact>;

  static Fact fact(CellId C, ValueId V, ByteMask Bytes, bool Flag = false) {
    return {Flag, Bytes, C.index(), V.index()};
  }

  Facts operator[](uint32_t Set) const {
    Words All = Pool[Set];
    return {reinterpret_cast<const Fact *>(All.data()), All.size() / 2};
  }

  Facts about(uint32_t Set, CellId C) const {
    Facts All = (*this)[Set];
    // Nearly all sets have a few facts, and are quicker to scan.
    if (All.size() > 16)
      return {
          llvm::partition_point(All, [&](Fact F) { return F.cell() < C; }),
          llvm::partition_point(All, [&](Fact F) { return F.cell() <= C; })};
    const Fact *First = All.begin();
    while (First != All.end() && First->cell() < C)
      ++First;
    const Fact *Last = First;
    while (Last != All.end() && Last->cell() == C)
      ++Last;
    return {First, Last};
  }

  /// \p Set with \p New, which is sorted, in place of its facts about \p C.
  uint32_t replace(uint32_t Set, CellId C, Facts New = {});

  template <typename Predicate> uint32_t filter(uint32_t Set, Predicate Keep) {
    Facts All = (*this)[Set];
    charge(All.size());
    if (llvm::all_of(All, Keep))
      return Set;
    return intern(
        llvm::SmallVector<Fact, 16>(llvm::make_filter_range(All, Keep)));
  }

  bool includes(uint32_t Set, uint32_t Subset) const;
  size_t bytes() const { return Pool.bytes(); }
  /// The work done on large sets, in units of about one state.
  uint64_t effort() const { return Effort; }

  static bool precedes(Fact A, Fact B) { return A.key() < B.key(); }
  /// \p All is sorted.
  uint32_t intern(Facts All) {
    charge(All.size());
    return Pool.intern(
        {reinterpret_cast<const uint32_t *>(All.data()), All.size() * 2});
  }

private:
  void charge(size_t Size) const {
    if (Size >= 128)
      Effort.fetch_add(Size / 32, std::memory_order_relaxed);
  }

  Interner Pool;
  mutable std::atomic<uint64_t> Effort = 0;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_CELLMAPS_H
