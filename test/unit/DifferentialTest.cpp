//===- DifferentialTest.cpp - The product against the oracle --------------===//
//
// Program number N comes from seed N; see Seeds.h. A program that fails is
// shrunk and printed.
//
//===----------------------------------------------------------------------===//

#include "Oracle/BruteForce.h"
#include "Oracle/Generator.h"
#include "Oracle/Replay.h"
#include "Seeds.h"
#include "Support.h"

#include "sisd/Options/Options.h"

#include <gtest/gtest.h>

#include <map>

using namespace sisd;
using namespace sisd::test;
using oracle::Candidate;
using oracle::Op;
using oracle::Random;
using oracle::Rules;
using oracle::Toy;
using testing::PrintToString;

/// \p Judge returns what the product gets wrong about a program, or nothing.
static std::string explain(unsigned Seed, const Toy &Failing,
                           llvm::function_ref<std::string(const Toy &)> Judge) {
  Toy Small =
      oracle::shrink(Failing, [&](const Toy &T) { return !Judge(T).empty(); });
  return "seed " + std::to_string(Seed) + ": " + Judge(Small) + "\n" +
         Small.text();
}

static Model modelOf(Rules Under) {
  constexpr std::array Models = {Model::SiSd, Model::Si, Model::Sd, Model::Sc};
  return Models[static_cast<size_t>(Under)];
}

static std::string judgeVerdict(const Outcome &Found, const Toy &T, Rules Under,
                                bool Violated) {
  if (Found.Result != (Violated ? Status::Violated : Status::Safe))
    return (Violated ? "a violation is missed " : "it is not found safe ") +
           Found.Message;
  return Violated ? oracle::replay(T, Under, *Found.Run) : "";
}

/// Checks \p T with all reductions, without each, and without any.
static std::string judgeVerdicts(const Toy &T, Rules Under, bool Violated) {
  constexpr std::array Switches = {
      &Reductions::Forget,          &Reductions::PrivateMemory,
      &Reductions::DelayWriteBacks, &Reductions::PartialOrder,
      &Reductions::Subsumption,     &Reductions::Symmetry};
  static_assert(sizeof(Reductions) == Switches.size(), "one is not listed");

  Program P = parsed(T.text());
  for (unsigned Off = 0; Off < 1U << Switches.size(); ++Off) {
    if (std::popcount(Off) > 1 && Off + 1 != 1U << Switches.size())
      continue;
    CheckerOptions Options{.Machine = modelOf(Under)};
    for (auto [Bit, Switch] : llvm::enumerate(Switches))
      Options.Reduce.*Switch = (Off >> Bit & 1) == 0;
    std::string Problem = judgeVerdict(verify(P, Options), T, Under, Violated);
    if (!Problem.empty())
      return "under " + nameOf(Options.Machine).str() +
             " with the reductions " + std::to_string(Off) + " off, " + Problem;
  }
  return "";
}

namespace {

/// Counts what the programs were like, so that a generator that has gone dull
/// fails the test.
class Census {
public:
  void count(const std::string &Trait, bool Has = true) {
    Counts[Trait] += Has ? 1 : 0;
  }

  void countTraits(const Toy &T) {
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
    for (const auto &[Trait, Count] : Counts) {
      testing::Test::RecordProperty(Trait, static_cast<int>(Count));
      EXPECT_GE(100 * Count, Percent * Total) << "too few with " << Trait;
    }
  }

private:
  std::map<std::string, size_t> Counts;
};

} // namespace

TEST(Differential, VerdictsAndWitnesses) {
  Census Programs;
  auto Seeds = seeds(2000);
  for (unsigned Seed : Seeds) {
    Random Dice(Seed);
    oracle::Sample Drawn =
        oracle::generate(Dice, Seed % 32 == 0 ? 80'000 : 6000);
    const Toy &T = Drawn.Program;
    for (Rules Under : oracle::AllRules) {
      auto Judge = [&](const Toy &Small) {
        return judgeVerdicts(Small, Under,
                             oracle::Machine(Small, Under).reachesBad());
      };
      if (!judgeVerdicts(T, Under, Drawn.isViolated(Under)).empty())
        FAIL() << explain(Seed, T, Judge);
      if (Seed % 4 != 0)
        continue;
      std::vector<Toy> Copies = Drawn.withEachOutcome(Under);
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

namespace {

/// What one call of `synthesize` is asked.
struct Request {
  /// For `syncwr`, `fence`, `ssfence`, `llfence` and `syncrd`.
  decltype(SynthesisOptions::Costs) Costs;
  std::optional<unsigned> BarredThread{};

  std::optional<unsigned> operator()(const Candidate &C) const {
    constexpr std::array Kinds = {Op::SyncWrite, Op::Fence, Op::SsFence,
                                  Op::LlFence, Op::SyncRead};
    if (C.Thread == BarredThread)
      return std::nullopt;
    return Costs[llvm::find(Kinds, C.Kind) - Kinds.begin()];
  }

  SynthesisOptions goal(bool All) const {
    SynthesisOptions Goal{Costs, All};
    if (BarredThread)
      Goal.Allows = [Name = "P" + std::to_string(*BarredThread)](
                        const Location &L) { return L.Function != Name; };
    return Goal;
  }
};

} // namespace

static std::vector<Request> randomRequests(Random &Dice) {
  constexpr std::optional<unsigned> Off;
  std::vector<Request> Requests = {{{1, 10, 5, 5}},
                                   Dice.percent(50)
                                       ? Request{{Off, 2, 1, 1}}
                                       : Request{{Off, 10, Off, Off}}};
  Request &Odd = Requests.emplace_back();
  for (std::optional<unsigned> &Cost : Odd.Costs)
    if (Dice.percent(70))
      Cost = 1 + Dice.below(4);
  if (Dice.percent(25))
    Odd.BarredThread = Dice.below(2);
  return Requests;
}

/// The witness of an unfixable program may pass fences that synthesis tried.
/// It must be a run of \p T with those.
static std::string judgeUnfixable(const Outcome &Found, const Program &P, Toy T,
                                  Rules Under) {
  bool FailsUnderSc = oracle::Machine(T, Rules::Sc).reachesBad();
  if (Found.Result != Status::Unfixable || Found.FailsUnderSc != FailsUnderSc)
    return FailsUnderSc ? "it fails under SC" : "no allowed fence helps";
  Witness Run = *Found.Run;
  for (WitnessStep &Step : Run.Steps) {
    for (oracle::Instruction &I : T.Threads[Step.Thread].Code)
      if (Step.Does == WitnessStep::Action::SyncWrite &&
          I.Label == Step.Where.Label)
        I.Does = Op::SyncWrite;
    if (Step.Statement.Function &&
        Step.Statement.Index <
            P.Functions[Step.Statement.Function].Body.size() &&
        P[Step.Statement].Op == Opcode::Position)
      Step.Where.Label = oracle::UnplacedFence;
  }
  return oracle::replay(T, FailsUnderSc ? Rules::Sc : Under, Run);
}

static std::string judgeSynthesis(const Toy &T, Rules Under,
                                  const Request &Asked,
                                  const oracle::Optimum &Best) {
  Program P = parsed(T.text(), T.ReadSites);
  CheckerOptions Options{.Machine = modelOf(Under)};
  Outcome All = synthesize(P, Options, Asked.goal(/*All=*/true));
  Outcome One = synthesize(P, Options, Asked.goal(/*All=*/false));
  if (Best.Sets.empty())
    return judgeUnfixable(All, P, T, Under) + judgeUnfixable(One, P, T, Under);

  oracle::FenceSets Sets;
  for (const FenceSet &Solution : All.Solutions)
    Sets.insert(describe(P, Solution));
  Status Wanted = Best.Cost == 0 ? Status::Safe : Status::Fenced;
  if (All.Result != Wanted || All.Cost != Best.Cost || Sets != Best.Sets ||
      Sets.size() != All.Solutions.size())
    return "the sets are " + PrintToString(Best.Sets) + " at " +
           PrintToString(Best.Cost) + ", not " + PrintToString(Sets) + " at " +
           PrintToString(All.Cost) + " " + All.Message;
  if (One.Result != Wanted || One.Cost != Best.Cost ||
      One.Solutions.size() != 1 ||
      !Sets.contains(describe(P, One.Solutions[0])))
    return "the single set is not an optimal one";

  if (verify(parsed(printed(P, One.Solutions[0])), Options).Result !=
      Status::Safe)
    return "the fenced text is not safe";
  return "";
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
