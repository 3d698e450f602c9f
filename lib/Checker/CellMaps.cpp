//===- CellMaps.cpp - Interned maps from cells ----------------------------===//

#include "CellMaps.h"

using namespace sisd;

uint32_t CellValues::replace(uint32_t Sequence, unsigned I, uint32_t Word) {
  llvm::SmallVector<uint32_t, ChunkSize> Copy(Pool[Sequence]);
  if (Copy.size() <= I)
    Copy.resize(I + 1);
  Copy[I] = Word;
  while (!Copy.empty() && Copy.back() == 0)
    Copy.pop_back();
  return Pool.intern(Copy);
}

uint32_t CellValues::set(uint32_t Map, CellId C, ValueId V) {
  unsigned Index = C.index() / ChunkSize;
  auto Update = [&](uint32_t Chunks, unsigned I) {
    return replace(Chunks, I,
                   replace(at(Pool[Chunks], I), C.index() % ChunkSize,
                           V.index() ^ Space[C].Initial.index()));
  };
  if (Index < ChunkSize)
    return Update(Map, Index);
  return replace(Map, branchOf(Index),
                 Update(at(Pool[Map], branchOf(Index)), Index % ChunkSize));
}

uint32_t FactSets::replace(uint32_t Set, CellId C, Facts New) {
  assert(llvm::is_sorted(New, precedes) &&
         llvm::all_of(New, [&](Fact F) { return F.cell() == C; }));
  Facts All = (*this)[Set];
  Facts Old = about(Set, C);
  if (Old.empty() && New.empty())
    return Set;
  llvm::SmallVector<Fact, 32> Result(All.begin(), Old.begin());
  Result.append(New.begin(), New.end());
  Result.append(Old.end(), All.end());
  return intern(Result);
}

bool FactSets::includes(uint32_t Set, uint32_t Subset) const {
  Facts All = (*this)[Set];
  Facts Some = (*this)[Subset];
  charge(Some.size());
  if (All.size() > 16 * Some.size())
    return llvm::all_of(Some, [&](Fact F) {
      return std::binary_search(All.begin(), All.end(), F, precedes);
    });
  return All.size() >= Some.size() &&
         std::includes(All.begin(), All.end(), Some.begin(), Some.end(),
                       precedes);
}
