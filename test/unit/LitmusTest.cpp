//===- LitmusTest.cpp - The known answers in test/litmus ------------------===//

#include "Support.h"

#include "sisd/Options/Options.h"

#include "llvm/Support/JSON.h"

#include <gtest/gtest.h>

using namespace sisd;
using namespace sisd::test;
namespace json = llvm::json;

/// Calls \p Check with each program and its entry in expected.json.
static void forEachLitmus(
    llvm::function_ref<void(const Program &, const json::Object &)> Check) {
  json::Value All = llvm::cantFail(json::parse(litmusFile("expected.json")));
  for (const auto &[Name, Answers] : *All.getAsObject()) {
    SCOPED_TRACE(Name.str());
    Check(parsed(litmusFile(Name.str() + ".sisd")), *Answers.getAsObject());
  }
}

TEST(Litmus, Verdicts) {
  unsigned Checked = 0;
  forEachLitmus([&](const Program &P, const json::Object &Answers) {
    for (Model Machine : {Model::SiSd, Model::Si, Model::Sc}) {
      bool Violated =
          *Answers.getObject("violated")->getBoolean(nameOf(Machine));
      EXPECT_EQ(verify(P, {.Machine = Machine}).Result,
                Violated ? Status::Violated : Status::Safe)
          << nameOf(Machine).str();
      ++Checked;
    }
  });
  EXPECT_EQ(Checked, 36U);
}

static void checkOptimum(const Program &P, const json::Object &Answer) {
  SynthesisOptions Goal{.All = true};
  for (auto [Kind, Cost] : llvm::enumerate(Goal.Costs))
    Cost = Answer.getObject("cost")->getInteger(
        nameOf(static_cast<FenceKind>(Kind)));
  Outcome Found = synthesize(P, {}, Goal);

  const json::Object *Optimal = Answer.getObject("optimal");
  if (!Optimal) {
    EXPECT_EQ(Found.Result, Status::Unfixable);
    EXPECT_TRUE(Found.FailsUnderSc);
    return;
  }
  EXPECT_EQ(Found.Result, Found.Cost == 0 ? Status::Safe : Status::Fenced);
  EXPECT_EQ(Found.Cost, Optimal->getInteger("cost"));

  std::multiset<std::set<std::string>> Expected;
  for (const json::Value &Solution : *Optimal->getArray("solutions")) {
    std::set<std::string> Fences;
    for (const json::Value &Pair : *Solution.getAsArray()) {
      llvm::StringRef Label = *Pair.getAsArray()->front().getAsString();
      llvm::StringRef Kind = *Pair.getAsArray()->back().getAsString();
      Fences.insert(
          (Kind + (Kind == "syncwr" ? " write " : " after ") + Label).str());
    }
    Expected.insert(Fences);
  }
  std::multiset<std::set<std::string>> Actual;
  for (const FenceSet &Solution : Found.Solutions) {
    Actual.insert(describe(P, Solution));
    EXPECT_EQ(verify(parsed(printed(P, Solution)), {}).Result, Status::Safe);
  }
  EXPECT_EQ(Actual, Expected);
}

TEST(Litmus, OptimalSets) {
  unsigned Checked = 0;
  forEachLitmus([&](const Program &P, const json::Object &Answers) {
    if (const json::Array *Tables = Answers.getArray("synth")) {
      for (const json::Value &Answer : *Tables) {
        checkOptimum(P, *Answer.getAsObject());
        ++Checked;
      }
    }
  });
  EXPECT_EQ(Checked, 27U);
}
