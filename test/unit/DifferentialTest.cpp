//===- DifferentialTest.cpp - The product against the oracle --------------===//
//
// Program number N comes from seed N; see Seeds.h. A program that fails is
// shrunk and printed.
//
//===----------------------------------------------------------------------===//

#include "Judges.h"
#include "Seeds.h"
#include "Support.h"

#include "sisd/Options/Options.h"

using namespace sisd;
using namespace sisd::test;
using oracle::Candidate;
using oracle::Op;
using oracle::Random;
using oracle::Rules;
using oracle::Toy;
using testing::PrintToString;

TEST(Differential, VerdictsAndWitnesses) {
  Census Programs;
  auto Seeds = seeds(2000);
  for (unsigned Seed : Seeds) {
    Random Dice(Seed);
    oracle::Sample Drawn =
        oracle::generate(Dice, Seed % 32 == 0 ? 80'000 : 6000);
    const Toy &T = Drawn.Program;
    for (Rules Under : oracle::CacheRules) {
      auto Judge = [&](const Toy &Small) {
        return judgeVerdicts(Small, Under,
                             oracle::Machine(Small, Under).reachesBad());
      };
      if (!judgeVerdicts(T, Under, Drawn.isViolated(Under)).empty())
        FAIL() << explain(Seed, T, Judge);
      if (Seed % 4 != 0)
        continue;
      std::vector<Toy> Copies = oracle::withEachOutcome(
          T, Drawn.Reached.front(), Drawn.Reached[static_cast<size_t>(Under)]);
      for (auto [I, Copy] : llvm::enumerate(Copies)) {
        Outcome Found =
            verify(parsed(Copy.text()), {.Machine = modelOf(Under)});
        if (!judgeVerdict(Found, Copy, Under, /*Violated=*/I != 0).empty())
          FAIL() << explain(Seed, Copy, Judge);
      }
    }

    bool SiSd = Drawn.isViolated(Rules::SiSd);
    bool Si = Drawn.isViolated(Rules::Si);
    bool Sd = Drawn.isViolated(Rules::Sd);
    bool Sc = Drawn.isViolated(Rules::Sc);
    Programs.countTraits(T);
    Programs.count("no violation", !SiSd);
    Programs.count("a violation under sc", Sc);
    Programs.count("a violation under si, not sd", Si && !Sd);
    Programs.count("a violation under sd, not si", Sd && !Si);
    Programs.count("a violation under both, not sc", Si && Sd && !Sc);
  }
  Programs.expectEachIn(2, Seeds.size());
}

TEST(Differential, OptimalSets) {
  Census Programs;
  auto Seeds = seeds(300);
  for (unsigned Seed : Seeds) {
    Random Dice(Seed);
    Toy T;
    do {
      T = oracle::generate(Dice, 4000).Program;
      T.ReadSites = Seed % 2 == 0;
    } while (T.candidates().size() > oracle::BruteForce::MaxCandidates);
    Rules Under = Dice.percent(70)   ? Rules::SiSd
                  : Dice.percent(50) ? Rules::Si
                                     : Rules::Sd;

    Programs.countTraits(T);
    oracle::BruteForce Solver(T, Under);
    for (const Request &Asked : randomRequests(Dice)) {
      oracle::Optimum Best = Solver.solve(Asked);
      if (!judgeSynthesis(T, Under, Asked, Best).empty())
        FAIL() << nameOf(modelOf(Under)).str() << ", costs "
               << PrintToString(Asked.Costs) << ", barred thread "
               << PrintToString(Asked.BarredThread) << ", "
               << explain(Seed, T, [&](const Toy &Small) {
                    return judgeSynthesis(
                        Small, Under, Asked,
                        oracle::BruteForce(Small, Under).solve(Asked));
                  });

      std::string Sets = PrintToString(Best.Sets);
      Programs.count("no sound set", Best.Sets.empty());
      Programs.count("several optimal sets", Best.Sets.size() > 1);
      for (const char *Place : {"write", "after", "before", "taken", "read"})
        Programs.count(Place, Sets.find(Place) != std::string::npos);
    }
  }
  Programs.expectEachIn(1, Seeds.size());
}

/// Adds the same fences, chosen by \p Seed, to both sides. The product gets
/// them as a set, and then as text that it printed itself.
static std::string judgeFenced(const Toy &T, unsigned Seed) {
  Random Dice(Seed);
  std::vector<Candidate> Chosen;
  std::set<std::string> Names;
  for (const Candidate &C : T.candidates()) {
    Candidate Full = {C.Thread, C.Index, C.Place, Op::Fence};
    if (Dice.percent(12) && !Names.contains(T.describe(Full))) {
      Chosen.push_back(C);
      Names.insert(T.describe(C));
    }
  }
  Program P = parsed(T.text(), T.ReadSites);
  FenceSet With;
  for (SiteId At : P.Sites.ids())
    for (unsigned Kind : llvm::seq(NumFenceKinds))
      if (Fence F{At, static_cast<FenceKind>(Kind)};
          Names.contains(*describe(P, FenceSet{F}).begin()))
        With.push_back(F);
  if (With.size() != Chosen.size())
    return "a site is missing from " + PrintToString(Names);

  Toy Fenced = T.with(Chosen);
  bool Violated = oracle::Machine(Fenced, Rules::SiSd).reachesBad();
  Outcome Direct = verify(P, {}, With);
  std::string Problem = judgeVerdict(Direct, Fenced, Rules::SiSd, Violated);
  if (!Problem.empty())
    return "with " + PrintToString(Names) + ", " + Problem;

  // Without its locations, the program prints with a table of sites.
  Program Bare = P;
  for (Location &Where : Bare.Locations)
    Where = {};
  for (const Program *Form : {&P, &Bare}) {
    std::string Text = printed(*Form, With);
    if (printed(parsed(Text)) != Text ||
        verify(parsed(Text), {}).Result != Direct.Result)
      return "this does not read back the same:\n" + Text;
    SynthesisOptions Goal{{1, 10, 5, 5, 2}};
    Outcome Before = synthesize(P, {}, Goal);
    Outcome After = synthesize(parsed(printed(*Form), T.ReadSites), {}, Goal);
    if (Before.Result != After.Result || Before.Cost != After.Cost)
      return "this has another optimum:\n" + printed(*Form);
  }
  return "";
}

TEST(Differential, GivenFencesAndRoundTrips) {
  for (unsigned Seed : seeds(300)) {
    Random Dice(Seed);
    Toy T = oracle::generate(Dice, 4000).Program;
    T.ReadSites = Seed % 2 == 0;
    auto Judge = [&](const Toy &Small) { return judgeFenced(Small, Seed); };
    if (!Judge(T).empty())
      FAIL() << explain(Seed, T, Judge);
  }
}
