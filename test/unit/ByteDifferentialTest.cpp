//===- ByteDifferentialTest.cpp - The product against the byte oracle -----===//
//
// Seed N gives program N, its model and its properties; see Seeds.h. The first
// failure ends a test, and is shrunk and printed. The environment may say:
//
//   SISD_TEST_KEEP_GOING=K  go on, count the failures of each class, and print
//                           the first K of each
//   SISD_TEST_MASKS=0       give no copy its fourth operand
//
//===----------------------------------------------------------------------===//

#include "ByteOracle/Replay.h"
#include "Judges.h"
#include "Seeds.h"
#include "Support.h"

#include "sisd/Options/Options.h"

#include "llvm/Support/PrettyStackTrace.h"

using namespace sisd;
using namespace sisd::test;
using bytes::Code;
using bytes::Question;
using bytes::Trial;
using oracle::Random;
using testing::PrintToString;

namespace {

struct Mistake {
  std::string Class{};
  std::string Details{};
};

/// Reports the failures of one test.
class Failures {
public:
  Failures() { llvm::EnablePrettyStackTrace(); }
  ~Failures() {
    for (const auto &[Class, Seeds] : SeedsOf)
      ADD_FAILURE() << Seeds.size() << " times " << Class << ": seeds "
                    << PrintToString(Seeds);
  }

  void add(unsigned Seed, const Question &Asked, const Code &P,
           const Mistake &Found,
           llvm::function_ref<Mistake(const Code &)> Judge);
  bool endTheTest() const { return Shown == 0 && !SeedsOf.empty(); }

private:
  unsigned Shown = fromEnvironment("SISD_TEST_KEEP_GOING", 0);
  std::map<std::string, std::vector<unsigned>> SeedsOf;
};

} // namespace

static CheckerOptions optionsFor(const Question &Asked) {
  return {modelOf(Asked.Under),
          {Asked.Assertions, Asked.Robust, Asked.Progress}};
}

static std::string propertiesOf(const Question &Asked) {
  return std::string(Asked.Assertions ? " --property=assertions" : "") +
         (Asked.Robust ? " --property=robust" : "") +
         (Asked.Progress ? " --property=progress" : "");
}

void Failures::add(unsigned Seed, const Question &Asked, const Code &P,
                   const Mistake &Found,
                   llvm::function_ref<Mistake(const Code &)> Judge) {
  std::vector<unsigned> &Seeds = SeedsOf[Found.Class + propertiesOf(Asked)];
  Seeds.push_back(Seed);
  if (Seeds.size() > std::max(Shown, 1U))
    return;
  Code Small = bytes::shrink(
      P, [&](const Code &Q) { return Judge(Q).Class == Found.Class; });
  ADD_FAILURE() << "// seed " << Seed << ": " << Found.Class
                << Judge(Small).Details
                << "\n// --model=" << nameOf(modelOf(Asked.Under)).str()
                << propertiesOf(Asked) << "\n"
                << Small.text();
}

static Trial drawTrial(Random &Dice, bool HasSites, size_t MaxStates) {
  return bytes::drawTrial(
      Dice,
      {.HasSites = HasSites,
       .HasMasks = fromEnvironment("SISD_TEST_MASKS", 1) != 0},
      MaxStates);
}

static std::string textOf(const Witness &Run) {
  std::string Text = ": " + Run.Failure;
  for (const WitnessStep &Step : Run.Steps)
    if (!Step.Where.Label.empty())
      Text += "\n//   " + Step.Where.Label + " " + Step.Variable + " " +
              Step.DataText;
  return Text;
}

/// Checks \p P with all reductions, and again without those in \p Off.
static Mistake judgeCheck(const Code &P, const Question &Asked, bool Violated,
                          unsigned Off) {
  Program Parsed = parsed(P.text());
  for (unsigned Without : {0U, Off}) {
    CheckerOptions Options = optionsFor(Asked);
    Options.Reduce = reductionsWithout(Without);
    Outcome Found = verify(Parsed, Options);
    std::string Details =
        Without == 0 ? ""
                     : " with the reductions " + PrintToString(Off) + " off";
    if (Found.Result == Status::Unknown)
      return {"unknown", Details + ": " + Found.Message};
    if (Found.Result == Status::Safe && Violated)
      return {"a wrong safe", Details};
    if (Found.Result == Status::Violated && !Violated)
      return {"a false alarm", Details + ": " + Found.Run->Failure};
    if (Violated &&
        !replays(P, Asked, *Found.Run, !Options.Reduce.PrivateMemory)
             .value_or(true))
      return {"a witness that is no run", Details + textOf(*Found.Run)};
    if (Off == 0)
      break;
  }

  // This holds even where the oracle cannot judge the property that is added.
  // Robustness may vouch for the assertions, so it is tried most.
  for (auto More :
       {&Question::Robust, &Question::Progress, &Question::Assertions}) {
    Question Stricter = Asked;
    if (Violated && !std::exchange(Stricter.*More, true) &&
        (More == &Question::Robust || Off != 0) &&
        verify(Parsed, optionsFor(Stricter)).Result == Status::Safe)
      return {"safe with one more property", ":" + propertiesOf(Stricter)};
  }
  return {};
}

/// The set that synthesis gives must be sound. If \p P has few candidates, all
/// optimal sets must be those that brute force finds.
static Mistake judgeFences(const Code &P, const Question &Asked,
                           const Request &Costs, Census &Programs) {
  // Without a table, the text would have implied sites.
  bool CanTell = !P.candidates().empty();
  auto Fails = [&](const Code &Fenced, oracle::Rules Under) {
    Question Same = Asked;
    Same.Under = Under;
    std::optional<bool> Violated = isViolated(Fenced, Same);
    CanTell &= Violated.has_value();
    return Violated.value_or(true);
  };
  std::vector<oracle::Candidate> Allowed = P.candidates();
  llvm::erase_if(Allowed,
                 [&](const oracle::Candidate &C) { return !Costs(C); });
  bool IsFixable = !Fails(P.with(Allowed), Asked.Under);
  bool FailsUnderSc = Fails(P, oracle::Rules::Sc);
  if (!CanTell)
    return {};

  Program Parsed = parsed(P.text());
  CheckerOptions Options = optionsFor(Asked);
  Outcome Found = synthesize(Parsed, Options, Costs.goal(/*All=*/false));
  std::string Details = " at costs " + PrintToString(Costs.Costs) +
                        ", barred thread " + PrintToString(Costs.BarredThread) +
                        ": " + Found.Message;
  Programs.count("no sound set", !IsFixable);
  Programs.count("fences", Found.Result == Status::Fenced);
  if (Found.Result == Status::Unknown)
    return {"unknown", Details};
  if (Found.Result == Status::Unfixable)
    return {IsFixable || Found.FailsUnderSc != FailsUnderSc
                ? "a wrong unfixable"
                : "",
            Details};

  std::set<std::string> Names = describe(Parsed, Found.Solutions[0]);
  Details += PrintToString(Names);
  std::vector<oracle::Candidate> Chosen = Allowed;
  llvm::erase_if(Chosen, [&](const oracle::Candidate &C) {
    return !Names.contains(Code::describe(C));
  });
  if (Chosen.size() != Names.size() ||
      (Fails(P.with(Chosen), Asked.Under) && CanTell))
    return {"an unsound set", Details};
  if (verify(parsed(printed(Parsed, Found.Solutions[0])), Options).Result !=
      Status::Safe)
    return {"a fenced text that is not safe", Details};

  if (Allowed.size() > 32 ||
      P.candidates().size() > oracle::BruteForce::MaxCandidates)
    return {};
  oracle::Optimum Best = oracle::BruteForce(P, [&](const Code &Fenced) {
                           return Fails(Fenced, Asked.Under);
                         }).solve(Costs);
  Programs.count("an optimum above 0 by brute force",
                 CanTell && Best.Cost != 0);
  Programs.count("several optimal sets", CanTell && Best.Sets.size() > 1);
  std::string Problem =
      CanTell ? judgeOptimum(Parsed, Options, Costs, Best) : "";
  return {Problem.empty() ? "" : "wrong optimal sets",
          Details + ", but " + Problem};
}

static void countTraits(Census &Programs, const Trial &Drawn) {
  std::string Text = Drawn.Program.text();
  for (const char *Part :
       {"u8[", "u16[", "u32[", "u64[", "copy(", "fill(", "update(", "cas(",
        "syncwr:", "syncrd(", "ssfence", "llfence", "malloc(", "free(", "spawn",
        "bad ", "P2"})
    Programs.count(Part, Text.find(Part) != std::string::npos);
  Programs.count(nameOf(modelOf(Drawn.Asked.Under)).str());
  std::string Alone = Drawn.Asked.Robust     ? "robustness"
                      : Drawn.Asked.Progress ? "progress"
                                             : "assertions";
  Programs.count(Alone + (Drawn.Claims[0].second ? " violated" : " safe"));
}

TEST(ByteDifferential, Verdicts) {
  Census Programs;
  Failures Failed;
  size_t Weak = 0;
  auto Seeds = seeds(2000);
  for (unsigned Seed : Seeds) {
    llvm::PrettyStackTraceFormat Note("seed %u", Seed);
    Random Dice(Seed);
    Trial Drawn =
        drawTrial(Dice, /*HasSites=*/false, Seed % 32 == 0 ? 20'000 : 2500);
    countTraits(Programs, Drawn);
    Weak += Drawn.IsWeak ? 1 : 0;

    size_t Thorough = Dice.below(Drawn.Claims.size());
    for (auto [I, Case] : llvm::enumerate(Drawn.Claims)) {
      Code P = Drawn.Program;
      P.Claimed = Case.first;
      unsigned Off = I == Thorough ? Dice.pick(reductionMasks()) : 0;
      Mistake Found = judgeCheck(P, Drawn.Asked, Case.second, Off);
      if (Found.Class.empty())
        continue;
      Failed.add(Seed, Drawn.Asked, P, Found, [&](const Code &Small) {
        std::optional<bool> Violated = isViolated(Small, Drawn.Asked);
        return Violated ? judgeCheck(Small, Drawn.Asked, *Violated, Off)
                        : Mistake();
      });
      break;
    }
    if (Failed.endTheTest())
      return;
  }
  RecordProperty("an outcome that SC forbids", static_cast<int>(Weak));
  EXPECT_GT(2 * Weak, Seeds.size()) << "too few outcomes that SC forbids";
  Programs.expectEachIn(1, Seeds.size());
}

TEST(ByteDifferential, OptimalSets) {
  Census Programs;
  Failures Failed;
  auto Seeds = seeds(400);
  for (unsigned Seed : Seeds) {
    llvm::PrettyStackTraceFormat Note("seed %u", Seed);
    Random Dice(Seed);
    Trial Drawn = drawTrial(Dice, /*HasSites=*/true, 1000);
    Code P = Drawn.Program;
    P.Claimed = Dice.percent(60) ? Drawn.LikeSc : Dice.pick(Drawn.Claims).first;
    Request Costs = Dice.pick(randomRequests(Dice));
    Mistake Found = judgeFences(P, Drawn.Asked, Costs, Programs);
    if (!Found.Class.empty())
      Failed.add(Seed, Drawn.Asked, P, Found, [&](const Code &Small) {
        Census Ignored;
        return judgeFences(Small, Drawn.Asked, Costs, Ignored);
      });
    if (Failed.endTheTest())
      return;
  }
  Programs.expectEachIn(5, Seeds.size());
}
