//===- StaleCopies.cpp - What an L1 may hold of one cell ------------------===//

#include "StaleCopies.h"

using namespace sisd;

StaleCopies::Fact StaleCopies::member(ByteMask Block, Value Whole,
                                      bool IsHeld) {
  assert(isBlock(Block));
  return FactSets::fact(C, Values.intern(blend({}, Whole, Block)), Block,
                        IsHeld);
}

llvm::SmallVector<Value, 8> StaleCopies::valuesOf(ByteMask Block,
                                                  ByteMask Clean) const {
  llvm::SmallVector<Value, 8> Found;
  for (Fact F : Members)
    if (liesWithin(Block, F.Bytes))
      Found.push_back(blend({}, Values[F.value()], Clean));
  llvm::sort(Found, [](Value L, Value R) {
    return std::pair(L.Bits, L.Undefined) < std::pair(R.Bits, R.Undefined);
  });
  Found.erase(llvm::unique(Found), Found.end());
  return Found;
}

std::optional<Value> StaleCopies::heldValueOf(ByteMask Block) const {
  for (Fact F : Members)
    if (F.Flag && liesWithin(Block, F.Bytes))
      return Values[F.value()];
  return std::nullopt;
}

/// Drops the members that have a byte of \p Block, unless they have them all
/// and \p Survives. What they say of other bytes stays.
void StaleCopies::split(ByteMask Block,
                        llvm::function_ref<bool(Fact)> Survives) {
  for (Fact F : std::exchange(Members, {})) {
    bool Covers = liesWithin(Block, F.Bytes);
    if (!overlap(Block, F.Bytes) || (Covers && Survives(F)))
      Members.push_back(F);
    else if (Covers)
      for (ByteMask Rest : blocksAround(Block, F.Bytes))
        Members.push_back(member(Rest, Values[F.value()], F.Flag));
  }
}

void StaleCopies::keepAgreeing(ByteMask Block, ByteMask Clean, Value Copy) {
  split(Block, [&](Fact F) { return agree(Values[F.value()], Copy, Clean); });
}

void StaleCopies::evict(ByteMask Block) {
  split(Block, [](Fact) { return false; });
}

void StaleCopies::dropWithin(ByteMask Block) {
  split(Block, [&](Fact F) { return F.Bytes != Block; });
}

void StaleCopies::overlay(Fact Written) {
  for (Fact &F : Members)
    if (overlap(F.Bytes, Written.Bytes))
      F = member(
          F.Bytes,
          blend(Values[F.value()], Values[Written.value()], Written.Bytes),
          F.Flag);
}

void StaleCopies::hold(ByteMask Block, Value Copy) {
  if (heldValueOf(Block))
    return;
  dropWithin(Block);
  Members.push_back(member(Block, Copy, /*IsHeld=*/true));
}

FactSets::Facts StaleCopies::normalise(Value Llc) {
  llvm::sort(Members, FactSets::precedes);
  Members.erase(llvm::unique(Members), Members.end());
  // A block's mask is less than that of any block around it.
  size_t Kept = 0;
  for (auto [I, F] : llvm::enumerate(Members)) {
    Value Own = Values[F.value()];
    auto Implies = [&, Bytes = F.Bytes](Fact Larger) {
      return Larger.Bytes != Bytes && liesWithin(Bytes, Larger.Bytes) &&
             agree(Own, Values[Larger.value()], Bytes);
    };
    if (F.Flag || F.Bytes == 0 ||
        !(agree(Own, Llc, F.Bytes) ||
          (F.Bytes != Members.back().Bytes &&
           llvm::any_of(llvm::drop_begin(Members, I + 1), Implies))))
      Members[Kept++] = F;
  }
  Members.truncate(Kept);
  return Members;
}
