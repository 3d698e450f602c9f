//===- Symmetry.h - Threads that can change places --------------*- C++ -*-===//
//
// A thread that has not asked for its number has the same nodes as every other
// that runs its code. States that differ only in which of them is where have
// the same runs, so the search keeps one: eight threads at a ticket lock are in
// hundreds of states, not millions.
//
// Joins do name threads. But the usual loop joins them all with nothing
// between, and then it does not matter which ends first. So threads may change
// places if each such chain of joins has all of them or none, only the first
// thread joins, and all threads end with one result.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_SYMMETRY_H
#define SISD_LIB_CHECKER_SYMMETRY_H

#include "MemoryModel.h"

namespace sisd {

class Symmetry {
public:
  /// For each thread of a sorted state, the one that it was before.
  using Order = llvm::SmallVector<uint8_t, 16>;

  Symmetry(const Program &P, const ThreadGraph &Graph,
           const MemoryModel &Machine, Futures &Known)
      : Graph(Graph), Machine(Machine), Known(Known),
        IsPossible(P.Processes.size() == 1 && P.Bad.empty()) {}

  /// Finds the classes of threads, after the futures have been analysed.
  void analyse();
  /// Analyses again, and says whether the classes that were used still hold.
  bool confirm();
  void enable(bool On) { Enabled = On; }

  /// Sorts the threads of each class.
  void sort(State &S, Order *Before = nullptr) const;

private:
  struct Class {
    ThreadSet Members;
    /// The threads that are joined with them, which must have been spawned.
    ThreadSet Joined;

    bool operator==(const Class &) const = default;
  };

  bool splitByJoins();
  NodeId nextJoin(NodeId Join) const;
  void split(ThreadSet Chain);
  bool precedes(const ThreadState &A, const ThreadState &B) const;

  const ThreadGraph &Graph;
  const MemoryModel &Machine;
  Futures &Known;
  const bool IsPossible;
  llvm::SmallVector<Class, 2> Classes;
  bool Enabled = true;
};

/// Takes events whose threads have their true numbers, but whose joins may have
/// been of other threads that stood in, and puts each join off until its own
/// thread has ended. Returns false if that gives no run, which can happen only
/// if the graph has grown since it was analysed.
bool settleJoins(std::vector<Event> &Events, const ThreadGraph &Graph,
                 bool FirstThreadFails);

} // namespace sisd

#endif // SISD_LIB_CHECKER_SYMMETRY_H
