//===- Witness.h - A run that reaches a bad state ---------------*- C++ -*-===//
//
// A witness is a run under the literal rules of docs/model.md: every fetch,
// write-back and eviction is a step. Message passing fails like this:
//
//   0  P0 fetch x = 0       4  P1 fetch y = 1    (after P0's wrllc y)
//   1  P0 write x = 1       5  P1 read  y = 1
//   2  P0 fetch y = 0       6  P1 fetch x = 0
//   3  P0 write y = 1       7  P1 read  x = 0    Missed: step 1, still dirty
//
// Steps that touch only registers, a thread's private memory or the variables
// of the library's models are left out. With store buffers nothing is fetched
// or evicted, and a write-back moves the thread's oldest pending write of that
// word to memory.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_CHECKER_WITNESS_H
#define SISD_CHECKER_WITNESS_H

#include "sisd/IR/Statement.h"
#include "sisd/IR/Value.h"

namespace sisd {

struct WitnessStep {
  enum class Action : uint8_t {
    Read,      ///< From the L1; under `sd` and `sc`, from the LLC unless dirty.
    Write,     ///< To the L1.
    SyncWrite, ///< To the LLC, as is every write under `si` and `sc`.
    Update,    ///< A `cas` or another read-modify-write.
    LlFence,
    SsFence, ///< A `fence` is an `SsFence` and then an `LlFence`.
    Fetch,
    WriteBack,
    Evict,
    Initial, ///< The value that an `x=*` starts with.
    Choose,
    Spawn,
    Join,
    Free,
    Wait, ///< In `Call`, on something that only the library's model has.
  };

  Action Does = Action::Read;
  unsigned Thread = 0;
  /// None for a step of the cache. For an inserted fence, its `Position`.
  StatementRef Statement{};
  Location Where{};
  /// If the step is the library's own business: the function that the program
  /// has called.
  std::string Call{};
  /// "flag[1]"; for `Spawn` and `Join`, the other thread's name.
  std::string Variable{};
  /// For a step on a part of a word that is also used whole: that word.
  std::string Word{};
  /// What was read, written, moved or chosen; for `Update`, the old value.
  Value Data{};
  /// The same for people: "-1", "&nodes[1]", "uninitialised".
  std::string DataText{};
  /// What an `Update` stored; none if its condition failed.
  std::optional<Value> Stored{};
  std::string StoredText{};

  /// For a read that did not return the latest write: that write's step.
  std::optional<unsigned> Missed{};
  /// That write was still dirty in its own L1. Otherwise it had reached the
  /// LLC, and the read returned a stale copy.
  bool MissedIsDirty = false;
};

struct Witness {
  /// By thread number: the process's name, or that of the first function
  /// outside the library that the thread ran.
  std::vector<std::string> Threads;
  std::vector<WitnessStep> Steps;
  /// For a run that never ends: the steps from this one on repeat for ever.
  std::optional<unsigned> RepeatsFrom;

  /// What is wrong once the steps have run: "assertion failed: r == 1".
  std::string Failure;
  Location Where;
  /// None for a `bad` line, which belongs to no thread.
  std::optional<unsigned> FailingThread;
};

} // namespace sisd

#endif // SISD_CHECKER_WITNESS_H
