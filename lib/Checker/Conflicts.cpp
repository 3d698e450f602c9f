//===- Conflicts.cpp - Which threads' steps do not commute ----------------===//

#include "Conflicts.h"

using namespace sisd;
using Kind = Action::Kind;

ThreadSet Conflicts::users(const State &S, unsigned T, CellId C, bool Reading) {
  ThreadSet Found = 0;
  CellId Life = Space[C].Life;
  for (unsigned U = 0; U != S.size(); ++U) {
    Futures::Use Future = Known.of(S[U].node(), T);
    if ((Reading ? Future.touches(C) : Future.writes(C)) ||
        (Life && Future.writes(Life)))
      Found |= only(U);
  }
  return Found & ~only(T);
}

/// Where writes keep their order, one that reaches memory takes others along.
/// So all that is pending in \p Holders counts, and in the threads that have
/// one of those cells pending too.
ThreadSet Conflicts::usersOfQueues(const State &S, unsigned T,
                                   ThreadSet Holders) {
  ThreadSet Found = 0;
  ThreadSet Done = 0;
  while (ThreadSet Open = Holders & ~Done) {
    Done |= Open & -Open;
    Machine.forEachPending(S, llvm::countr_zero(Open), [&](CellId C) {
      Found |= users(S, T, C, /*Reading=*/true);
      Holders |= Machine.holdersOf(S, C);
    });
  }
  return Found | Holders;
}

ThreadSet Conflicts::rivalsOf(const State &S, unsigned T,
                              const Fencing &Fences) {
  ThreadSet Rivals = 0;
  auto ChangesMemory = [&](CellId C) {
    ThreadSet Holders = Machine.holdersOf(S, C);
    Rivals |= users(S, T, C, /*Reading=*/true) | Holders;
    if (KeepsOrder)
      Rivals |= usersOfQueues(S, T, Holders | only(T));
  };
  if (S[T].MustDrain) {
    Machine.forEachPending(S, T, ChangesMemory);
    return Rivals & ~only(T);
  }

  const Action &Next = Graph[S[T].node()].Next;
  CellId C = Next.Bytes.In;
  switch (Next.Does) {
  case Kind::Read:
    // A read brings about the write-backs that it can tell.
    if ((Machine.holdersOf(S, C) & ~only(T)) != 0)
      ChangesMemory(C);
    else
      Rivals = users(S, T, C, /*Reading=*/false);
    break;
  case Kind::Write:
    if (!Machine.buffersWrites() || Fences.synchronises(Next) ||
        (Machine.holdersOf(S, C) & only(T)) != 0)
      ChangesMemory(C);
    break;
  case Kind::Update:
  case Kind::Free:
    ChangesMemory(C);
    break;
  case Kind::Spawn:
    ChangesMemory(AddressSpace::ThreadCounter);
    break;
  case Kind::Join:
    if (unsigned U = Next.Data.index();
        U < S.size() &&
        (S[U].MustDrain || Graph[S[U].node()].Next.Does != Kind::Done))
      Rivals = only(U);
    break;
  default:
    break;
  }
  if (Next.Does == Kind::Write && Space[C].Life)
    Rivals |= users(S, T, Space[C].Life, /*Reading=*/false);
  return Rivals & ~only(T);
}
