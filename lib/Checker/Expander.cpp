//===- Expander.cpp - The successors worth having -------------------------===//

#include "Expander.h"

using namespace sisd;

void Expander::begin(Fencing &With, const Reductions &Wanted, bool FindRaces) {
  Fences = &With;
  Reduce = Wanted;
  Steps.begin(With, Wanted, FindRaces);
}

bool Expander::outcomes(const State &S, unsigned Actor,
                        MemoryModel::Outcome Next) {
  if (Actor >= MaxThreads)
    return Machine.writeBackAny(S, Actor - MaxThreads, Next);
  return Steps.step(S, Actor, [&](State &After) {
    if (Reduce.PartialOrder)
      Steps.hurry(After, Actor);
    return !Steps.IsStuck && Next(After);
  });
}

/// The smallest first. Of equals, one that is on known ground: a thread that
/// keeps finding new nodes must not keep the others from starting.
llvm::SmallVector<Expander::Choice, 16> Expander::choices(const State &S) {
  llvm::SmallVector<Choice, 16> All;
  llvm::SmallVector<ThreadSet, 16> Rivals(S.size());
  ThreadSet Computed = 0;
  for (unsigned T = 0; T != S.size(); ++T) {
    if (!Rivalry.mayLead(S, T))
      continue;
    ThreadSet Closed = 0;
    for (ThreadSet Open = only(T); Open != 0; Open &= ~Closed) {
      unsigned U = llvm::countr_zero(Open);
      if ((Computed & only(U)) == 0)
        Rivals[U] = Rivalry.rivalsOf(S, U, *Fences);
      Computed |= only(U);
      Closed |= only(U);
      Open |= Rivals[U];
    }
    assert(Closed >> (S.size() - 1) <= 1 && "rivals are threads");
    All.emplace_back(Closed, T);
  }
  auto Key = [&](Choice C) {
    return std::tuple(llvm::popcount(C.first), !Rivalry.isAnalysed(S, C.second),
                      C.second);
  };
  std::sort(All.begin(), All.end(),
            [&](Choice A, Choice B) { return Key(A) < Key(B); });
  return All;
}

bool Expander::expand(const State &S, StateId Id, Sink Next) {
  uint32_t Outcome = 0;
  auto Run = [&](unsigned Actor) {
    Outcome = 0;
    return outcomes(S, Actor, [&](State &After) {
      return Next(After, {Id, Actor, Outcome++});
    });
  };
  for (unsigned T = 0; !Reduce.DelayWriteBacks && T != S.size(); ++T)
    if (!Run(MaxThreads + T))
      return false;

  // A leader must be able to move. If none is, all threads run.
  auto Running = llvm::maskTrailingOnes<ThreadSet>(S.size());
  ThreadSet Tried = 0;
  if (Reduce.PartialOrder) {
    for (auto [Together, Leader] : choices(S)) {
      if (!Run(Leader))
        return false;
      Tried |= only(Leader);
      if (Outcome != 0) {
        Running = Together;
        break;
      }
    }
  }
  for (Running &= ~Tried; Running != 0; Running &= Running - 1)
    if (!Run(llvm::countr_zero(Running)))
      return false;
  return true;
}
