//===- CycleMonitor.h - Robustness, by watching SC runs ---------*- C++ -*-===//
//
// Up to its last step, the shortest run that SC forbids is one that SC allows.
// That step misses a write that SC would put before it. So the search runs the
// program under SC, and at each write may also begin a `Delay`, which tells
// whether some later step could miss it. That needs no bound on loops, and
// never looks at a value. docs/engine.md has the argument.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_CYCLEMONITOR_H
#define SISD_LIB_CHECKER_CYCLEMONITOR_H

#include "Delay.h"
#include "MemoryModel.h"

namespace sisd {

class CycleMonitor {
public:
  /// \p Sc runs the program, and \p Machine is the model that it stands for.
  CycleMonitor(Model Machine, const ThreadGraph &Graph, Vocabulary &Names,
               const MemoryModel &Sc, Journal &Log)
      : Machine(Machine), Graph(Graph), Names(Names), Sc(Sc), Log(Log) {}

  /// From now on a delay ends once no thread can miss its write, according to
  /// \p Sets. If that is null, none ends.
  void consult(Futures *Sets) { Known = Sets; }

  /// If \p T's next action can miss the delayed write, makes \p S bad, and
  /// returns the answer that the action then gets.
  ValueId miss(State &S, unsigned T, const Fencing &Fences);
  /// Whether that holds along \p Id, which tells if an update stores.
  bool closesCycle(const State &S, unsigned T, EdgeId Id,
                   const Fencing &Fences) const;

  /// Gives \p S what \p T is about to do to it along \p Id: first as it is, and
  /// then, if that may be of use, with its write delayed.
  bool observe(State &S, unsigned T, EdgeId Id, Fencing &Fences,
               MemoryModel::Outcome Next);

  size_t bytes() const { return Delays.bytes(); }

private:
  Delay::Step stepOf(unsigned T, const Action &A, bool Stores,
                     const Fencing &Fences) const;
  void follow(State &S, unsigned T, const Edge &E, const Delay::Step &Access,
              Fencing &Fences);
  void finish(State &S, unsigned T, const Edge &E, Delay &Late, uint8_t Parts,
              Fencing &Fences);

  Model Machine;
  const ThreadGraph &Graph;
  Vocabulary &Names;
  const MemoryModel &Sc;
  Journal &Log;
  Futures *Known = nullptr;
  Interner Delays;
};

/// For `Vocabulary::LibraryGlobals`.
llvm::BitVector findLibraryGlobals(const Program &P);

/// Turns the events of an SC run that ends in a miss into a run of \p Machine
/// with the same reads-from and write order: first all that is not late, and
/// then the rest. Returns the places of the delayed write and of the miss.
std::pair<size_t, size_t> actOut(std::vector<Event> &Events,
                                 const ThreadGraph &Graph, Model Machine,
                                 const Fencing &Fences);

} // namespace sisd

#endif // SISD_LIB_CHECKER_CYCLEMONITOR_H
