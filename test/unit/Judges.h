//===- Judges.h - Holding the product to the oracle -------------*- C++ -*-===//
//
// A judge returns what the product gets wrong about a program, or nothing.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_JUDGES_H
#define SISD_TEST_UNIT_JUDGES_H

#include "Oracle/BruteForce.h"
#include "Oracle/Generator.h"
#include "Seeds.h"

#include "sisd/Synthesis/Synthesis.h"

#include <gtest/gtest.h>

#include <map>

namespace sisd::test {

/// Counts what the programs were like, so that a generator that has gone dull
/// fails the test.
class Census {
public:
  void count(const std::string &Trait, bool Has = true) {
    Counts[Trait] += Has ? 1 : 0;
  }

  void countTraits(const oracle::Toy &T) {
    std::string Text = T.text();
    for (const char *Part : {"cas(", "syncwr:", " fence", "ssfence", "llfence",
                             "=*", ":= *", "P2", "@end", "@L", "||"})
      count(Part, Text.find(Part) != std::string::npos);
    bool Loops = false;
    for (const oracle::Thread &Thread : T.Threads)
      for (auto [Index, I] : llvm::enumerate(Thread.Code))
        Loops |= I.branches() && I.Target <= Index;
    count("a loop", Loops);
  }

  void expectEachIn(size_t Percent, size_t Total) const {
    // A share of the seeds is too few to judge the generator by.
    if (fromEnvironment("SISD_TEST_SHARE", 1) > 1)
      return;
    for (const auto &[Trait, Count] : Counts) {
      testing::Test::RecordProperty(Trait, static_cast<int>(Count));
      EXPECT_GE(100 * Count, Percent * Total) << "too few with " << Trait;
    }
  }

private:
  std::map<std::string, size_t> Counts;
};

/// What one call of `synthesize` is asked.
struct Request {
  /// For `syncwr`, `fence`, `ssfence`, `llfence` and `syncrd`.
  decltype(SynthesisOptions::Costs) Costs;
  std::optional<unsigned> BarredThread{};

  std::optional<unsigned> operator()(const oracle::Candidate &C) const {
    constexpr std::array Kinds = {oracle::Op::SyncWrite, oracle::Op::Fence,
                                  oracle::Op::SsFence, oracle::Op::LlFence,
                                  oracle::Op::SyncRead};
    if (C.Thread == BarredThread)
      return std::nullopt;
    return Costs[llvm::find(Kinds, C.Kind) - Kinds.begin()];
  }

  SynthesisOptions goal(bool All) const {
    SynthesisOptions Goal{.Costs = Costs, .All = All};
    if (BarredThread)
      Goal.Allows = [Name = "P" + std::to_string(*BarredThread)](
                        const Location &L) { return L.Function != Name; };
    return Goal;
  }
};

std::vector<Request> randomRequests(oracle::Random &Dice);

Model modelOf(oracle::Rules Under);

/// Masks with a bit for each reduction that is off: none, each one, and all.
std::vector<unsigned> reductionMasks();
Reductions reductionsWithout(unsigned Mask);

/// Shrinks \p Failing, and prints it with what \p Judge says.
std::string explain(unsigned Seed, const oracle::Toy &Failing,
                    llvm::function_ref<std::string(const oracle::Toy &)> Judge);

std::string judgeVerdict(const Outcome &Found, const oracle::Toy &T,
                         oracle::Rules Under, bool Violated);
/// Checks \p T with all reductions, without each, and without any.
std::string judgeVerdicts(const oracle::Toy &T, oracle::Rules Under,
                          bool Violated, Properties Wanted = {});
/// For a program that has a sound set.
std::string judgeOptimum(const Program &P, const CheckerOptions &Options,
                         const Request &Asked, const oracle::Optimum &Best);
std::string judgeSynthesis(const oracle::Toy &T, oracle::Rules Under,
                           const Request &Asked, const oracle::Optimum &Best,
                           Properties Wanted = {});

} // namespace sisd::test

#endif // SISD_TEST_UNIT_JUDGES_H
