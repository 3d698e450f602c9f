//===- Generator.h - Seeded random programs ---------------------*- C++ -*-===//
//
// A random `bad` line is nearly always reachable under every model or under
// none, which tests little. So a program is first explored under each model,
// and its bad outcome is then picked at the edge of what one of them allows.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_ORACLE_GENERATOR_H
#define SISD_TEST_UNIT_ORACLE_GENERATOR_H

#include "Machine.h"

#include <random>

namespace oracle {

/// The same numbers for a seed with any standard library.
class Random {
public:
  explicit Random(unsigned Seed) : Engine(Seed) {}

  unsigned below(size_t Count) { return Engine() % Count; }
  bool percent(unsigned Chance) { return below(100) < Chance; }
  template <typename Range> auto pick(const Range &From) {
    return From[below(std::size(From))];
  }

private:
  std::mt19937 Engine;
};

struct Sample {
  Toy Program;
  /// By `Rules`: all that the literal machine can show, sorted.
  std::array<std::vector<Observation>, CacheRules.size()> Reached{};

  bool isViolated(Rules Under) const;
};

/// Copies of \p P with other `bad` lines that together pin down its final
/// outcomes. The first has every combination of its threads' results in
/// \p Wider that is not \p Reached, and each other copy one that is.
std::vector<Toy> withEachOutcome(const Toy &P,
                                 const std::vector<Observation> &Wider,
                                 const std::vector<Observation> &Reached);

/// A program without `bad` lines.
Toy randomCode(Random &Dice);

/// The literal machine has at most \p MaxStates configurations for the result.
Sample generate(Random &Dice, size_t MaxStates);

/// Removes instructions and `bad` lines for as long as \p Fails holds.
Toy shrink(Toy P, llvm::function_ref<bool(const Toy &)> Fails);

} // namespace oracle

#endif // SISD_TEST_UNIT_ORACLE_GENERATOR_H
