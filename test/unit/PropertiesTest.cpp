//===- PropertiesTest.cpp - Robustness, progress and buffers --------------===//
//
// As in DifferentialTest.cpp, program number N comes from seed N.
//
//===----------------------------------------------------------------------===//

#include "Judges.h"
#include "Oracle/Histories.h"
#include "Oracle/Termination.h"
#include "Seeds.h"
#include "Support.h"

#include "sisd/Options/Options.h"

using namespace sisd;
using namespace sisd::test;
using oracle::Random;
using oracle::Rules;
using oracle::Toy;

namespace {

/// A property, and the oracle's way of deciding it.
struct Subject {
  Properties Wanted;
  /// Changes a random program to suit the oracle, or turns it down.
  bool (*Prepare)(Random &, Toy &);
  std::optional<bool> (*Holds)(const Toy &, Rules, size_t MaxStates);
};

} // namespace

/// Also gives some reads a `syncrd`, which `randomCode` never does.
static bool removeLoops(Random &Dice, Toy &T) {
  for (oracle::Thread &Thread : T.Threads) {
    for (auto [Index, I] : llvm::enumerate(Thread.Code)) {
      if (I.branches() && I.Target <= Index)
        I.Target = oracle::End;
      if (I.Does == oracle::Op::Read && Dice.percent(8))
        I.Does = oracle::Op::SyncRead;
    }
  }
  return true;
}

/// Makes some reads wait for a value, in loops of any length, and keeps most of
/// the programs that then get stuck under SC out.
static bool addWaits(Random &Dice, Toy &T) {
  for (oracle::Thread &Thread : T.Threads) {
    for (unsigned At = 0, Size = Thread.Code.size(); At < Size; ++At) {
      if (Thread.Code[At].Does != oracle::Op::Read || Dice.percent(40))
        continue;
      unsigned After = At + 1;
      for (oracle::Instruction &I : Thread.Code) {
        I.Next += I.Next != oracle::End && I.Next > At ? 1 : 0;
        I.Target += I.Target != oracle::End && I.Target > At ? 1 : 0;
      }
      oracle::Instruction &Read = Thread.Code[At];
      oracle::Instruction Wait = {
          .Does =
              Dice.percent(70) ? oracle::Op::IfEqual : oracle::Op::IfUnequal,
          .A = {Read.Register},
          .B = {.Constant = Dice.percent(75) ? 0U : 1U},
          .Target = Dice.percent(60) ? At : Dice.below(After),
          .Next = std::exchange(Read.Next, After),
          .Label = "W" + Read.Label};
      Thread.Code.insert(Thread.Code.begin() + After, Wait);
      ++Size;
    }
  }
  return oracle::loopsHaveExits(T) &&
         (Dice.percent(3) || oracle::makesProgress(T, Rules::Sc, 500) == true);
}

static constexpr Subject Robustness = {
    {.Assertions = false, .Robust = true}, removeLoops, oracle::isRobust};
static constexpr Subject Liveness = {
    {.Assertions = false, .Progress = true}, addWaits, oracle::makesProgress};

static Rules randomRules(Random &Dice) {
  return Dice.percent(50) ? Rules::SiSd
                          : Dice.pick(std::array{Rules::Si, Rules::Sd,
                                                 Rules::Tso, Rules::Pso});
}

/// A program that the oracle can judge, and the verdict.
static std::pair<Toy, bool> draw(Random &Dice, const Subject &Of, Rules Under,
                                 size_t MaxStates) {
  bool WantsViolation = Dice.percent(50);
  while (true) {
    Toy T = oracle::randomCode(Dice);
    if (!Of.Prepare(Dice, T))
      continue;
    std::optional<bool> Holds = Of.Holds(T, Under, MaxStates);
    if (Holds && !(WantsViolation && *Holds))
      return {T, *Holds};
  }
}

static void compareVerdicts(const Subject &Of, unsigned Count) {
  Census Programs;
  auto Seeds = seeds(Count);
  for (unsigned Seed : Seeds) {
    Random Dice(Seed);
    Rules Under = randomRules(Dice);
    auto [T, Holds] = draw(Dice, Of, Under, Seed % 16 == 0 ? 40'000 : 4000);
    if (!judgeVerdicts(T, Under, !Holds, Of.Wanted).empty())
      FAIL() << explain(Seed, T, [&](const Toy &Small) -> std::string {
        std::optional<bool> Still = Of.Holds(Small, Under, 100'000);
        return Still && oracle::loopsHaveExits(Small)
                   ? judgeVerdicts(Small, Under, !*Still, Of.Wanted)
                   : "";
      });
    Programs.count("the property", Holds);
    Programs.count("a violation", !Holds);
    Programs.count("three threads", T.Threads.size() == 3);
    Programs.count("a cas", T.text().find("cas(") != std::string::npos);
    for (Rules Each :
         {Rules::SiSd, Rules::Si, Rules::Sd, Rules::Tso, Rules::Pso})
      Programs.count("a violation under " + nameOf(modelOf(Each)).str(),
                     Each == Under && !Holds);
  }
  Programs.expectEachIn(2, Seeds.size());
}

static void compareOptimalSets(const Subject &Of, unsigned Count) {
  Census Programs;
  auto Seeds = seeds(Count);
  for (unsigned Seed : Seeds) {
    Random Dice(Seed);
    Rules Under = randomRules(Dice);
    Toy T;
    for (bool Holds = true;
         Holds || T.candidates().size() > oracle::BruteForce::MaxCandidates ||
         !oracle::Machine(T, Under).observations(3000);) {
      std::tie(T, Holds) = draw(Dice, Of, Under, 3000);
      T.ReadSites = Seed % 2 == 0;
    }
    oracle::BruteForce Solver(T, [&](const Toy &Fenced) {
      return Of.Holds(Fenced, Under, SIZE_MAX) != true;
    });
    for (const Request &Asked : randomRequests(Dice)) {
      oracle::Optimum Best = Solver.solve(Asked);
      ASSERT_EQ(judgeSynthesis(T, Under, Asked, Best, Of.Wanted), "")
          << "seed " << Seed << " under " << nameOf(modelOf(Under)).str()
          << ", costs " << testing::PrintToString(Asked.Costs) << "\n"
          << T.text();
      Programs.count("no sound set", Best.Sets.empty());
      Programs.count("several optimal sets", Best.Sets.size() > 1);
    }
  }
  Programs.expectEachIn(2, Seeds.size());
}

TEST(Robustness, Verdicts) { compareVerdicts(Robustness, 400); }
TEST(Robustness, OptimalSets) { compareOptimalSets(Robustness, 25); }
TEST(Progress, Verdicts) { compareVerdicts(Liveness, 400); }
TEST(Progress, OptimalSets) { compareOptimalSets(Liveness, 25); }

TEST(StoreBuffers, Outcomes) {
  Census Programs;
  auto Seeds = seeds(200);
  for (unsigned Seed : Seeds) {
    Random Dice(Seed);
    Toy T;
    std::optional<std::vector<oracle::Observation>> Sc, Tso, Pso;
    while (!Sc || !Tso || !Pso || (Seed % 4 != 0 && *Pso == *Sc)) {
      T = oracle::randomCode(Dice);
      Sc = oracle::Machine(T, Rules::Sc).observations(2000);
      Pso = Sc ? oracle::Machine(T, Rules::Pso).observations(8000) : Sc;
      Tso = Pso ? oracle::Machine(T, Rules::Tso).observations(8000) : Pso;
    }
    for (Rules Under : {Rules::Tso, Rules::Pso}) {
      std::vector<Toy> Copies =
          oracle::withEachOutcome(T, *Pso, Under == Rules::Tso ? *Tso : *Pso);
      size_t Thorough = Dice.below(Copies.size());
      for (auto [I, Copy] : llvm::enumerate(Copies)) {
        std::string Problem =
            I == 0 || I == Thorough
                ? judgeVerdicts(Copy, Under, /*Violated=*/I != 0)
                : judgeVerdict(verify(parsed(Copy.text()), {modelOf(Under)}),
                               Copy, Under, /*Violated=*/true);
        ASSERT_EQ(Problem, "") << "seed " << Seed << "\n" << Copy.text();
      }
    }
    Programs.count("more runs under tso than sc", *Tso != *Sc);
    Programs.count("more runs under pso than tso", *Pso != *Tso);
  }
  Programs.expectEachIn(2, Seeds.size());
}

TEST(StoreBuffers, OptimalSets) {
  for (unsigned Seed : seeds(40)) {
    Random Dice(Seed);
    Rules Under = Seed % 2 == 0 ? Rules::Tso : Rules::Pso;
    Toy T;
    do
      T = oracle::generate(Dice, 3000).Program;
    while (T.candidates().size() > oracle::BruteForce::MaxCandidates ||
           !oracle::Machine(T, Under).observations(8000) ||
           !oracle::Machine(T, Under).reachesBad());
    oracle::BruteForce Solver(T, Under);
    for (const Request &Asked : randomRequests(Dice))
      ASSERT_EQ(judgeSynthesis(T, Under, Asked, Solver.solve(Asked)), "")
          << "seed " << Seed << "\n"
          << T.text();
  }
}
