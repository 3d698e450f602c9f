//===- Explorer.h - Every run of a byte oracle's program --------*- C++ -*-===//
//
// The searches try every order of all steps, but for four savings. A test
// compares them with the searches that make none.
//
// 1. A cache evicts only what a statement needs gone, and the clean bytes that
//    its thread will not read. A fetch may replace a valid copy, so an eviction
//    enables nothing else.
// 2. It fetches by itself only blocks that its thread may yet read. Fetching
//    another block does for those inside it what fetching each of them does.
// 3. It fetches such a block at once if the block is in no one copy and no
// clean
//    byte would change. All that could happen before still can. Progress does
//    without this, since a quiet cache that has more copies behaves otherwise.
// 4. While every other thread is unborn or joined, a thread moves its pieces in
//    one order, and writes them back at once. Nobody is there to see it.
//
// Each search gives none if it needs more than `MaxStates` configurations, or
// if some step is `Effect::Beyond` it.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_EXPLORER_H
#define SISD_TEST_UNIT_BYTEORACLE_EXPLORER_H

#include "Machine.h"

#include <set>

namespace bytes {

struct Effort {
  size_t MaxStates = 200'000;
  /// If not, any block that a thread's code accesses may be fetched or evicted
  /// at any time.
  bool Saves = true;
};

/// What the runs of a program do. It does not depend on the program's claim.
struct Behaviour {
  bool Misuses = false;
  bool FailsAssertion = false;
  std::set<Result> Results;
  /// A bit for each register of a result that some thread ends without having
  /// initialised. A claim cannot be about these.
  unsigned Unobservable = 0;

  bool operator==(const Behaviour &) const = default;
};

std::optional<Behaviour> explore(const Code &P, Rules Under, Effort Spent = {});

/// Whether no run has a cycle. These two ignore runs that end in a misuse.
std::optional<bool> isRobust(const Code &P, Rules Under, Effort Spent = {});

/// Whether the program can end from wherever it gets to, with quiet caches.
/// That is progress if each loop has a way out.
std::optional<bool> makesProgress(const Code &P, Rules Under,
                                  Effort Spent = {});

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_EXPLORER_H
