//===- SynthesisTest.cpp - Listing, stopping early, and workers -----------===//

#include "Support.h"

#include "sisd/Synthesis/Synthesis.h"

#include "llvm/Support/FormatVariadic.h"
#include "gtest/gtest.h"

#include <set>

using namespace sisd;
using namespace sisd::test;

namespace {

/// \p Threads threads each add one to a counter under a ticket lock.
std::string ticketLock(unsigned Threads) {
  std::string Text = "data next=0 serving=0 counter=0\n"
                     "function worker() registers $own $v begin\n"
                     "  $own := update(next, 1, $own + 1);\n"
                     "  L: $v := serving; cbranch($v != $own) L;\n"
                     "  $v := counter; counter := $v + 1;\n"
                     "  serving := $own + 1; end\n"
                     "process main registers $n $i $v begin\n";
  return Text + llvm::formatv(
                    "  S: $v := spawn worker(); $n := $n + 1;\n"
                    "  cbranch($n != {0}) S;\n"
                    "  J: $i := $i + 1; $v := join($i); cbranch($i != {0}) J;\n"
                    "  $v := counter; assert($v == {0}); end\n",
                    Threads)
                    .str();
}

TEST(Listing, MinimalSetsAreThoseOfEnumeration) {
  for (const char *Name : {"mp.sisd", "mp-writer-fenced.sisd", "sb.sisd"}) {
    Program P = parsed(litmusFile(Name));
    // A fence after a process's last statement does nothing.
    SynthesisOptions Goal{.Minimal = Minimality::Subset};
    FenceSet Every;
    for (FunctionId F : P.Processes)
      for (const Statement &S : llvm::ArrayRef(P.Functions[F].Body).drop_back())
        for (FenceKind Kind :
             {FenceKind::SyncWr, FenceKind::Full, FenceKind::Ss, FenceKind::Ll})
          if (S.At && P.Sites[S.At].admits(Kind))
            Every.push_back({S.At, Kind});
    llvm::sort(Every);

    std::vector<unsigned> Masks;
    std::set<FenceSet> Expected;
    for (unsigned Mask = 0; Mask != 1U << Every.size(); ++Mask) {
      FenceSet Fences;
      for (auto [I, F] : llvm::enumerate(Every))
        if ((Mask >> I & 1) != 0)
          Fences.push_back(F);
      if (llvm::none_of(Masks,
                        [&](unsigned Less) { return (Less & ~Mask) == 0; }) &&
          verify(P, {}, Fences).Result == Status::Safe) {
        Masks.push_back(Mask);
        Expected.insert(Fences);
      }
    }

    Outcome Found = synthesize(P, {}, Goal);
    EXPECT_EQ(Found.Solutions.size(), Expected.size()) << Name;
    EXPECT_EQ(std::set(Found.Solutions.begin(), Found.Solutions.end()),
              Expected)
        << Name;
    EXPECT_TRUE(llvm::is_sorted(Found.Costs)) << Name;
    EXPECT_EQ(Found.Cost, synthesize(P, {}, {}).Cost) << Name;
  }
}

TEST(Listing, ACapSaysWhetherThereAreMore) {
  Program P = parsed(litmusFile("running-2.sisd"));
  for (size_t Cap : {1, 11, 12, 13}) {
    Outcome Found = synthesize(
        P, {},
        {.Costs = {std::nullopt, 2, 1, 1}, .All = true, .MaxSolutions = Cap});
    EXPECT_EQ(Found.Solutions.size(), std::min<size_t>(Cap, 12));
    EXPECT_EQ(Found.IsCapped, Cap < 12);
  }
}

TEST(StoppingEarly, GivesASoundSetAndABound) {
  Program P = parsed(ticketLock(5));
  CheckerOptions Tight{.Limits = {.MaxStates = 1},
                       .Reduce = {.Symmetry = false}};
  Outcome Found;
  for (; Found.Solutions.empty();
       Tight.Limits.MaxStates += 1 + (Tight.Limits.MaxStates / 20))
    Found = synthesize(P, Tight, {});
  ASSERT_EQ(Found.Result, Status::Unknown);
  EXPECT_EQ(verify(P, {}, Found.Solutions.front()).Result, Status::Safe);
  EXPECT_LE(Found.Stats.LowerBound, 6U);
  EXPECT_GE(Found.Cost, 6U);
}

TEST(StoppingEarly, AnInterruptionIsNeverOptimal) {
  Program P = parsed(litmusFile("running-2.sisd"));
  unsigned Polls = 0;
  auto RunFor = [&](unsigned Allowed) {
    Polls = 0;
    return synthesize(
        P, {.Monitor = [&](const Statistics &) { return ++Polls <= Allowed; }},
        {.All = true});
  };
  ASSERT_EQ(RunFor(UINT_MAX).Cost, 12U);
  for (unsigned Allowed : llvm::seq(0U, Polls)) {
    Outcome Found = RunFor(Allowed);
    EXPECT_EQ(Found.Result, Status::Unknown);
    EXPECT_LE(Found.Stats.LowerBound, 12U);
  }
}

TEST(Symmetry, MakesALockPolynomial) {
  Outcome Found =
      synthesize(parsed(ticketLock(12)), {.Limits = {.MaxStates = 20'000}}, {});
  EXPECT_EQ(Found.Cost, 6U);
  EXPECT_LT(Found.Stats.States, 20'000U);
}

TEST(Workers, ChangeNoResultAndNoCount) {
  auto Summary = [](const Program &P, unsigned Jobs) {
    Outcome Found = synthesize(P, {.Reduce = {.Symmetry = false}, .Jobs = Jobs},
                               {.All = true});
    EXPECT_GT(Found.Stats.States, 50'000U) << "too small to be shared";
    return std::tuple(Found.Result, Found.Solutions, Found.Proved.Races,
                      Found.Stats.States, Found.Stats.Checks);
  };
  for (const std::string &Text : {ticketLock(7), litmusFile("readseq.sisd")}) {
    Program P = parsed(Text);
    auto Alone = Summary(P, 1);
    EXPECT_TRUE(Summary(P, 2) == Alone);
    EXPECT_TRUE(Summary(P, 3) == Alone);
  }
}

} // namespace
