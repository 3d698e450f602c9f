//===- Conflicts.h - Which threads' steps do not commute --------*- C++ -*-===//
//
// A thread's rivals are the threads that could, now or at any later time, take
// a step that does not commute with its next one, or that it waits for. From a
// state it is enough to run a set of threads that holds all its members'
// rivals: whatever the others do first could as well be done afterwards.
//
// "Commute" is meant loosely. Moving an `llfence`, a spawn or a buffered write
// earlier can only leave more stale values behind, and so loses no run.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_CONFLICTS_H
#define SISD_LIB_CHECKER_CONFLICTS_H

#include "MemoryModel.h"

namespace sisd {

class Conflicts {
public:
  Conflicts(const ThreadGraph &Graph, const AddressSpace &Space,
            const MemoryModel &Machine, Futures &Known)
      : Graph(Graph), Space(Space), Machine(Machine), Known(Known),
        KeepsOrder(Machine.keepsOrder()) {}

  ThreadSet rivalsOf(const State &S, unsigned T, const Fencing &Fences);

  /// Whether no other thread can see \p C before \p T has drained.
  bool isUncontended(const State &S, unsigned T, CellId C) {
    return users(S, T, C, /*Reading=*/true) == 0 &&
           (Machine.holdersOf(S, C) & ~only(T)) == 0;
  }

  /// Whether \p T's step may go first while other threads wait. It may not if
  /// it could do so for ever, or if a `bad` line needs the thread to stay.
  bool mayLead(const State &S, unsigned T) const {
    const Action &Next = Graph[S[T].node()].Next;
    return S[T].MustDrain || (!Next.isFinal() && Next.View == 0 &&
                              !Known.closesCycle(S[T].node()));
  }

  bool isAnalysed(const State &S, unsigned T) const {
    return Known.isAnalysed(S[T].node());
  }

private:
  /// The other threads that may write \p C, end its object or, with \p Reading,
  /// use it at all.
  ThreadSet users(const State &S, unsigned T, CellId C, bool Reading);
  ThreadSet usersOfQueues(const State &S, unsigned T, ThreadSet Holders);

  const ThreadGraph &Graph;
  const AddressSpace &Space;
  const MemoryModel &Machine;
  Futures &Known;
  const bool KeepsOrder;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_CONFLICTS_H
