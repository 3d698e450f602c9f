//===- StateStore.h - The states that a search has seen ---------*- C++ -*-===//
//
// More stale values mean more runs. So a state is new only if no stored one
// agrees with it in all else and has at least its stale values, and it replaces
// the stored ones that it covers in turn.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_STATESTORE_H
#define SISD_LIB_CHECKER_STATESTORE_H

#include "MemoryModel.h"

namespace sisd {

using StateId = Id<struct StateTag>;

/// How a state was reached: by which outcome of whose step.
struct Move {
  /// None for an initial state.
  StateId From{};
  /// A thread, or `MaxThreads` more than one for its needless write-back.
  uint32_t Actor : 8 = 0;
  uint32_t Outcome : 24 = 0;
};

class StateStore {
public:
  explicit StateStore(const MemoryModel &Machine) : Machine(Machine) {}

  void clear(bool WithSubsumption);
  /// None if \p S is not new.
  StateId insert(const State &S, Move Origin);
  State operator[](StateId Id) const;

  bool isReplaced(StateId Id) const { return Entries[Id].Sibling == Id; }
  Move originOf(StateId Id) const { return Entries[Id].Origin; }
  size_t size() const { return Entries.size(); }
  size_t bytes() const;

private:
  struct Entry {
    uint32_t Core;
    uint32_t Stale;
    /// The next entry with this core, or this entry once it is replaced.
    StateId Sibling;
    Move Origin;
  };

  bool covers(Words Stale, Words Other) const;

  const MemoryModel &Machine;
  bool Subsumes = true;
  /// All of a state but, with subsumption, its stale values.
  Interner Cores;
  Interner StaleSets;
  std::vector<StateId> FirstWithCore;
  Table<StateId, Entry> Entries;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_STATESTORE_H
