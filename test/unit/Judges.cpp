//===- Judges.cpp - Holding the product to the oracle ---------------------===//

#include "Judges.h"
#include "Oracle/Replay.h"
#include "Oracle/Termination.h"
#include "Support.h"

#include "sisd/Options/Options.h"

using namespace sisd;
using namespace sisd::test;
using oracle::Op;
using oracle::Random;
using oracle::Rules;
using oracle::Toy;
using testing::PrintToString;

std::string test::explain(unsigned Seed, const Toy &Failing,
                          llvm::function_ref<std::string(const Toy &)> Judge) {
  Toy Small =
      oracle::shrink(Failing, [&](const Toy &T) { return !Judge(T).empty(); });
  return "seed " + std::to_string(Seed) + ": " + Judge(Small) + "\n" +
         Small.text();
}

Model test::modelOf(Rules Under) {
  constexpr std::array Models = {Model::SiSd, Model::Si,  Model::Sd,
                                 Model::Sc,   Model::Tso, Model::Pso};
  return Models[static_cast<size_t>(Under)];
}

std::string test::judgeVerdict(const Outcome &Found, const Toy &T, Rules Under,
                               bool Violated) {
  if (Found.Result != (Violated ? Status::Violated : Status::Safe))
    return (Violated ? "a violation is missed " : "it is not found safe ") +
           Found.Message;
  return Violated ? oracle::replay(T, Under, *Found.Run) : "";
}

static constexpr std::array Switches = {
    &Reductions::Forget,          &Reductions::PrivateMemory,
    &Reductions::DelayWriteBacks, &Reductions::PartialOrder,
    &Reductions::Subsumption,     &Reductions::Symmetry};
static_assert(sizeof(Reductions) == Switches.size(), "one is not listed");

std::vector<unsigned> test::reductionMasks() {
  std::vector<unsigned> Masks = {0};
  for (unsigned Bit = 0; Bit < Switches.size(); ++Bit)
    Masks.push_back(1U << Bit);
  Masks.push_back((1U << Switches.size()) - 1);
  return Masks;
}

Reductions test::reductionsWithout(unsigned Mask) {
  Reductions Reduce;
  for (auto [Bit, Switch] : llvm::enumerate(Switches))
    Reduce.*Switch = (Mask >> Bit & 1) == 0;
  return Reduce;
}

std::string test::judgeVerdicts(const Toy &T, Rules Under, bool Violated,
                                Properties Wanted) {
  Program P = parsed(T.text());
  for (unsigned Off : reductionMasks()) {
    CheckerOptions Options{modelOf(Under), Wanted, {}, reductionsWithout(Off)};
    std::string Problem = judgeVerdict(verify(P, Options), T, Under, Violated);
    if (!Problem.empty())
      return "under " + nameOf(Options.Machine).str() +
             " with the reductions " + std::to_string(Off) + " off, " + Problem;
  }
  return "";
}

std::vector<Request> test::randomRequests(Random &Dice) {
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
  bool FailsUnderSc = oracle::Machine(T, Rules::Sc).reachesBad() ||
                      (Found.Checked.Progress &&
                       oracle::makesProgress(T, Rules::Sc, SIZE_MAX) == false);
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

std::string test::judgeOptimum(const Program &P, const CheckerOptions &Options,
                               const Request &Asked,
                               const oracle::Optimum &Best) {
  Outcome All = synthesize(P, Options, Asked.goal(/*All=*/true));
  Outcome One = synthesize(P, Options, Asked.goal(/*All=*/false));
  oracle::FenceSets Sets;
  for (const FenceSet &Solution : All.Solutions)
    Sets.insert(describe(P, Solution));
  Status Expected = Best.Cost == 0 ? Status::Safe : Status::Fenced;
  if (All.Result != Expected || All.Cost != Best.Cost || Sets != Best.Sets ||
      Sets.size() != All.Solutions.size())
    return "the sets are " + PrintToString(Best.Sets) + " at " +
           PrintToString(Best.Cost) + ", not " + PrintToString(Sets) + " at " +
           PrintToString(All.Cost) + " " + All.Message;
  if (One.Result != Expected || One.Cost != Best.Cost ||
      One.Solutions.size() != 1 ||
      !Sets.contains(describe(P, One.Solutions[0])))
    return "the single set is not an optimal one";

  if (verify(parsed(printed(P, One.Solutions[0])), Options).Result !=
      Status::Safe)
    return "the fenced text is not safe";
  return "";
}

std::string test::judgeSynthesis(const Toy &T, Rules Under,
                                 const Request &Asked,
                                 const oracle::Optimum &Best,
                                 Properties Wanted) {
  Program P = parsed(T.text(), T.ReadSites);
  CheckerOptions Options{modelOf(Under), Wanted};
  if (!Best.Sets.empty())
    return judgeOptimum(P, Options, Asked, Best);
  std::string Problems;
  for (bool All : {true, false})
    Problems +=
        judgeUnfixable(synthesize(P, Options, Asked.goal(All)), P, T, Under);
  return Problems;
}
