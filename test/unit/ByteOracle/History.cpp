//===- History.cpp - A run's events, and Shasha and Snir's cycle ----------===//

#include "History.h"

#include "llvm/ADT/STLExtras.h"

using namespace bytes;

bool History::record(unsigned Thread, const Effect &Did) {
  if (!Did.Ran || Did.Ran->Does == Op::Fence || Did.Ran->Does == Op::Free)
    return true;
  Event New{Did.Accessed, Did.Reads, Did.Writes};
  if (!Did.Ran->accessesMemory())
    (Did.Ran->Does == Op::Spawn ? New.Spawns : New.Joins) = 1
                                                            << Did.Ran->Target;
  for (auto [From, Seen] : llvm::zip(New.From, Did.Seen))
    From = Seen.Writer;

  // A read that is just like the event before it has the same edges. Leaving it
  // out gives a spin loop an end of histories.
  if (Counts[Thread] != 0 && !New.Writes && New == Events[nextName(Thread) - 1])
    return true;
  if (Counts[Thread] == MaxEvents)
    return false;
  Events[nextName(Thread)] = New;
  ++Counts[Thread];
  return true;
}

/// A byte that was overwritten while dirty comes just before the one that did
/// it. One that `free` drops comes last, so the reads that missed it precede
/// it.
void History::noteArrivals(const Configuration &C) {
  for (unsigned T = 0; T < MaxThreads; ++T) {
    for (unsigned Name : namesIn(T)) {
      Event &E = Events[Name];
      if (!E.Writes)
        continue;
      for (unsigned X : E.Accessed.addresses()) {
        unsigned Last = C.Store.shared(X).Writer;
        if (rankOf(Name, X) == 0 && (C.IsFreed[X / ObjectSize] ||
                                     (Last >= Name && threadOf(Last) == T)))
          E.Rank[X - E.Accessed.At] = ++LastRank[X];
      }
    }
  }
}

unsigned History::rankOf(unsigned Name, unsigned Address) const {
  return Name == 0 ? 0 : Events[Name].Rank[Address - Events[Name].Accessed.At];
}

bool History::precedes(unsigned First, unsigned Second) const {
  const Event &A = Events[First];
  const Event &B = Events[Second];
  if ((threadOf(First) == threadOf(Second) && First < Second) ||
      (A.Spawns >> threadOf(Second) & 1) != 0 ||
      (B.Joins >> threadOf(First) & 1) != 0)
    return true;
  if (First == Second || !A.Accessed.overlaps(B.Accessed))
    return false;
  Block Common = A.Accessed.Size < B.Accessed.Size ? A.Accessed : B.Accessed;
  return llvm::any_of(Common.addresses(), [&](unsigned X) {
    return (B.Reads && B.From[X - B.Accessed.At] == First) ||
           (A.Writes && B.Writes && rankOf(First, X) < rankOf(Second, X)) ||
           (A.Reads && B.Writes &&
            rankOf(A.From[X - A.Accessed.At], X) < rankOf(Second, X));
  });
}

bool History::hasCycle() const {
  llvm::SmallVector<unsigned, MaxThreads * MaxEvents> Names;
  for (unsigned T = 0; T < MaxThreads; ++T)
    llvm::append_range(Names, namesIn(T));

  std::array<uint64_t, 1 + MaxThreads * MaxEvents> Reaches{};
  for (unsigned A : Names)
    for (unsigned B : Names)
      Reaches[A] |= uint64_t{precedes(A, B)} << B;
  for (unsigned Via : Names)
    for (unsigned A : Names)
      Reaches[A] |= (Reaches[A] >> Via & 1) != 0 ? Reaches[Via] : 0;
  return llvm::any_of(Names,
                      [&](unsigned A) { return (Reaches[A] >> A & 1) != 0; });
}
