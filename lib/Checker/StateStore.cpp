//===- StateStore.cpp - The states that a search has seen -----------------===//

#include "StateStore.h"

using namespace sisd;

void StateStore::clear(bool WithSubsumption) {
  Subsumes = WithSubsumption;
  Cores.clear();
  StaleSets.clear();
  FirstWithCore = {};
  Entries = {};
}

bool StateStore::covers(Words Stale, Words Other) const {
  for (auto [Own, Theirs] : llvm::zip_equal(Stale, Other))
    if (Own != Theirs && Theirs != 0 && !Machine.covers(Own, Theirs))
      return false;
  return true;
}

StateId StateStore::insert(const State &S, Move Origin) {
  llvm::SmallVector<uint32_t, 32> Core = {S.Memory};
  llvm::SmallVector<uint32_t, 16> Stale;
  for (const ThreadState &T : S.Threads) {
    Core.push_back(T.At << 3 | T.MustDrain << 2 | T.MustInvalidate << 1 |
                   T.Joined);
    Core.push_back(T.Pending);
    Stale.push_back(T.Stale);
  }
  if (!Subsumes)
    Core.push_back(StaleSets.intern(Stale));
  uint32_t CoreId = Cores.intern(Core);
  if (CoreId >= FirstWithCore.size())
    FirstWithCore.resize(CoreId + 1);

  // No listed entry covers another, so one that is covered rules out the rest.
  for (StateId *Link = &FirstWithCore[CoreId]; *Link;) {
    Entry &Old = Entries[*Link];
    if (covers(StaleSets[Old.Stale], Stale))
      return {};
    if (covers(Stale, StaleSets[Old.Stale]))
      std::swap(*Link, Old.Sibling);
    else
      Link = &Old.Sibling;
  }
  return FirstWithCore[CoreId] = Entries.add(
             {CoreId, StaleSets.intern(Stale), FirstWithCore[CoreId], Origin});
}

State StateStore::operator[](StateId Id) const {
  const uint32_t *Next = Cores[Entries[Id].Core].begin();
  State S;
  S.Memory = *Next++;
  for (uint32_t Stale : StaleSets[Entries[Id].Stale]) {
    S.Threads.push_back({Next[0] >> 3, Next[0] >> 2 & 1, Next[0] >> 1 & 1,
                         Next[0] & 1, Next[1], Stale});
    Next += 2;
  }
  return S;
}

size_t StateStore::bytes() const {
  return Cores.bytes() + StaleSets.bytes() + Entries.bytes() +
         (FirstWithCore.capacity() * sizeof(StateId));
}
