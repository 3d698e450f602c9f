//===- Fencing.cpp - What a fence set does to each edge -------------------===//

#include "Fencing.h"

using namespace sisd;

Fencing::Fencing(const Vocabulary &Names, Model Machine, const FenceSet &Fences)
    : Names(Names), Machine(Machine), Kinds(Names.P.Sites.size()) {
  for (Fence F : Fences)
    Kinds[F.At.index()] |= 1U << static_cast<unsigned>(F.Kind);
}

bool Fencing::acts(const Mark &M, FenceKind Half) const {
  if (M.At)
    return has(M.At, Half) || has(M.At, FenceKind::Full) ||
           (Half == FenceKind::Ss && has(M.At, FenceKind::SyncWr));
  return M.Kind == Half || M.Kind == FenceKind::Full;
}

uint8_t Fencing::compute(PassageId Passed) {
  uint8_t Sum = 0;
  for (uint32_t Index : Names.Passages[Passed.index()]) {
    const Mark &M = Names.Marks[MarkId(Index)];
    if (delaysWrites(Machine) && drainsAt(M))
      Sum |= FenceEffect::Drain;
    if (keepsStaleCopies(Machine) && invalidatesAt(M))
      Sum |=
          FenceEffect::Invalidate |
          ((Sum & FenceEffect::Drain) != 0 ? FenceEffect::InvalidateAgain : 0);
  }
  Effects.resize(Names.Passages.size(), Unknown);
  return Effects[Passed.index()] = Sum;
}

Strength::Strength(Fencing &Fences, const llvm::BitVector &Passages,
                   const llvm::BitVector &Writes) {
  for (unsigned I : Passages.set_bits())
    Effects.emplace_back(I, Fences.effectOf(PassageId(I)));
  for (unsigned I : Writes.set_bits())
    Synchronised.emplace_back(I, Fences.synchronises(SiteId(I)));
}

bool Strength::isAtMost(Fencing &Other) const {
  return llvm::all_of(Synchronised,
                      [&](auto Own) {
                        return !Own.second || Other.synchronises(Own.first);
                      }) &&
         llvm::all_of(Effects, [&](auto Own) {
           return Own.second == 0 ||
                  (Own.second & ~Other.effectOf(Own.first)) == 0;
         });
}

bool Strength::isAtLeast(Fencing &Other) const {
  return llvm::all_of(Synchronised,
                      [&](auto Own) {
                        return Own.second || !Other.synchronises(Own.first);
                      }) &&
         llvm::all_of(Effects, [&](auto Own) {
           return (Other.effectOf(Own.first) & ~Own.second) == 0;
         });
}
