//===- Stepper.h - The successors of a state --------------------*- C++ -*-===//
//
// Joins the thread graph, the memory model and a fence set: a thread's action
// is answered by the model, and the answer picks the edge that the thread
// follows.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_STEPPER_H
#define SISD_LIB_CHECKER_STEPPER_H

#include "Conflicts.h"
#include "CycleMonitor.h"
#include "RaceFinder.h"

namespace sisd {

class Stepper {
public:
  using Outcome = MemoryModel::Outcome;

  Stepper(ThreadGraph &Graph, Vocabulary &Names, MemoryModel &Machine,
          Conflicts &Rivalry, Journal &Log, CycleMonitor *Cycles = nullptr)
      : Races(Graph, Names, Machine), Graph(Graph), Names(Names),
        Machine(Machine), Rivalry(Rivalry), Log(Log), Cycles(Cycles) {}

  /// Starts a search, and forgets what the last one met.
  void begin(Fencing &With, const Reductions &Wanted, bool WantRaces);

  /// In between, other steppers are at work too, so this one changes nothing
  /// that they see. Where it would have to, it sets `IsStuck`.
  void beginSharing(bool KnowsOfGap) {
    IsSharing = true;
    GapIsKnown = KnowsOfGap;
  }
  void endSharing() { IsSharing = false; }
  bool IsStuck = false;
  /// From now on it leaves out a step that the graph has not got, and sets
  /// `HasMetNewEdge`.
  void keepToKnownEdges() { KeepsToKnownEdges = true; }
  bool HasMetNewEdge = false;
  /// The edge that it then last followed.
  EdgeId LastKnown{};
  /// Adds what \p Other has met.
  void absorb(const Stepper &Other);

  /// One state for each value of the `x=*` variables.
  bool initialStates(Outcome Next);
  /// The outcomes of \p T's next step, always in the same order.
  bool step(const State &S, unsigned T, Outcome Next);
  /// Runs \p T on while its steps have one outcome and no rival, so that the
  /// states on the way need not be stored.
  void hurry(State &S, unsigned T);

  /// The `bad` line that holds in \p S, if any.
  BadLines::Match matchBadLines(const State &S) const;
  /// The cells of the `x=*` variables.
  llvm::SmallVector<CellId> arbitraryCells();

  /// Something met that is not modelled.
  struct Gap {
    std::string Reason;
    LocationId Where;
    /// More fences might close it.
    bool OutOfRoom = false;
  };

  // What the search has met.
  std::optional<Gap> FirstGap;
  llvm::BitVector Passages;
  /// Those of reads too.
  llvm::BitVector WriteSites;
  RaceFinder Races;

private:
  bool assignInitial(State &S, llvm::ArrayRef<CellId> Cells, Outcome Next);
  bool awaitsWrites(const State &S, unsigned T, ObjectId O) const;
  bool write(const State &S, unsigned T, const Action &A, Outcome Next);
  bool choose(const State &S, unsigned T, const Action &A, Outcome Next);
  bool join(const State &S, unsigned T, unsigned Other, Outcome Next);
  bool proceed(State &S, unsigned T, ValueId Answer, Outcome Next,
               Event::Kind How = Event::Kind::Step);
  bool follow(State &S, unsigned T, EdgeId Id, Event::Kind How, Outcome Next);
  void arrive(State &S, unsigned T);
  void noteGap(llvm::StringRef Reason, LocationId Where,
               bool OutOfRoom = false);
  void inspectBadLines(State &S);

  ThreadGraph &Graph;
  Vocabulary &Names;
  MemoryModel &Machine;
  Conflicts &Rivalry;
  Journal &Log;
  CycleMonitor *Cycles;
  Fencing *Fences = nullptr;
  Reductions Reduce;
  bool FindRaces = false;
  bool KeepsToKnownEdges = false;
  bool IsSharing = false;
  bool GapIsKnown = false;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_STEPPER_H
