//===- Unfolding.h - A finite program as plain automata ---------*- C++ -*-===//
//
// For tools that know shared variables and little else. Registers, calls,
// pointers and private memory are run away; what is left of a thread is a graph
// of its accesses:
//
//   while (!flag) {}               [read flag] -1-> [read data] -1-> [stop]
//   assert(data == 1);                                 '--------0-> [fail]
//
// All threads run from the start. Spawning, joining and the end of an object
// are accesses to words of their own, which bypass the caches.
//
// The graph is what a search under SiSd met. An answer that it did not meet
// leads to `Unseen`, so a tool that disagrees with the search will say so.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_CHECKER_UNFOLDING_H
#define SISD_CHECKER_UNFOLDING_H

#include "sisd/Checker/Checker.h"

#include <variant>

namespace sisd {

struct Unfolding {
  using WordId = Id<struct UnfoldedWordTag>;
  using StepId = Id<struct UnfoldedStepTag>;

  /// No unfolding has more outcomes, or more ways to match its `bad` lines.
  static constexpr size_t MaxSize = 100'000;

  /// Steps name a value by its index in `Values`.
  struct Word {
    std::string Name{};
    /// As in a witness: "-1", "&nodes[1]", "uninitialised".
    std::vector<std::string> Values{};
    /// It starts with any of its values, and not just the first.
    bool Arbitrary = false;
  };

  struct Outcome {
    /// The value that is read; for `Choose`, the number of the outcome.
    unsigned Answer = 0;
    /// What an `Update` leaves in its word.
    unsigned Stored = 0;
    /// They are passed after the step, in this order.
    llvm::SmallVector<FenceKind, 2> Fences{};
    StepId To{};
  };

  struct Step {
    enum class Kind : uint8_t {
      Choose,
      Read,
      Write,
      Update,
      Stop,
      Fail,
      Unseen,
    };

    Kind Does = Kind::Stop;
    bool Sync = false;
    WordId On{};
    unsigned Written = 0;
    /// If not 0, what `Forbidden` calls it.
    unsigned View = 0;
    StatementRef Statement{};
    LocationId Where{};
    /// The thread waits until its answer is one of these.
    std::vector<Outcome> Outcomes{};
  };

  struct Thread {
    Table<StepId, Step> Steps{};
    StepId First{};
  };

  Table<WordId, Word> Words;
  std::vector<Thread> Threads;
  /// For the `bad` lines: a view for each thread, or 0 for wherever it is.
  std::vector<std::vector<unsigned>> Forbidden;
};

/// Unfolds \p P with the fences \p With, or says why it cannot: it is too
/// large, reaches what is not modelled, or accesses a part of a word.
std::variant<Unfolding, Doubt> unfold(const Program &P, const FenceSet &With,
                                      const Budget &Limits);

} // namespace sisd

#endif // SISD_CHECKER_UNFOLDING_H
