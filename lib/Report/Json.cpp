//===- Json.cpp - A report for scripts ------------------------------------===//

#include "SourceFiles.h"

#include "sisd/Report/Report.h"

#include "sisd/Synthesis/Profile.h"

#include "llvm/Support/Format.h"
#include "llvm/Support/JSON.h"

using namespace llvm;
using namespace sisd;

static void writeIfAny(json::OStream &J, StringRef Key,
                       const std::string &Text) {
  if (!Text.empty())
    J.attribute(Key, asUtf8(Text));
}

static void writeLocation(json::OStream &J, const Location &Where) {
  J.attribute("file", asUtf8(Where.File));
  J.attribute("line", Where.Line);
  J.attribute("column", Where.Column);
  J.attribute("function", asUtf8(Where.Function));
  writeIfAny(J, "label", Where.Label);
}

template <typename RangeT, typename WriterT>
static void writeObjects(json::OStream &J, const RangeT &Items, WriterT Write) {
  for (const auto &Item : Items)
    J.object([&] { Write(J, Item); });
}

static void writeFence(json::OStream &J, const PlacedFence &Placed) {
  J.attribute("kind", nameOf(Placed.Kind));
  writeLocation(J, Placed.Where);
  J.attribute("placement", nameOf(Placed.Place));
  writeIfAny(J, "variable", Placed.Variable);
}

static void writeRace(json::OStream &J, const RacyAccess &Race) {
  J.attribute("access", Race.Writes ? "write" : "read");
  J.attribute("variable", asUtf8(Race.Variable));
  writeLocation(J, Race.Where);
}

static void writeSpin(json::OStream &J, const StaleSpin &Spin) {
  J.attribute("variable", asUtf8(Spin.Variable));
  writeLocation(J, Spin.Where);
}

static void writePlace(json::OStream &J, const WrittenCost::Place &Place) {
  J.attribute("cost", Place.Cost);
  writeLocation(J, Place.Where);
}

static void writeWitness(json::OStream &J, const Witness &Run) {
  auto WriteStep = [&](json::OStream &J, const WitnessStep &Step) {
    J.attribute("action", nameOf(Step.Does));
    J.attribute("thread", Step.Thread);
    if (Step.Where != Location())
      writeLocation(J, Step.Where);
    writeIfAny(J, "call", Step.Call);
    writeIfAny(J, "variable", Step.Variable);
    writeIfAny(J, "word", Step.Word);
    writeIfAny(J, "value", Step.DataText);
    writeIfAny(J, "stored", Step.StoredText);
    if (Step.Missed)
      J.attributeObject("stale", [&] {
        J.attribute("missed", *Step.Missed);
        J.attribute("dirty", Step.MissedIsDirty);
      });
  };
  J.attributeArray("threads", [&] {
    for (const std::string &Name : Run.Threads)
      J.value(asUtf8(Name));
  });
  J.attributeArray("witness", [&] { writeObjects(J, Run.Steps, WriteStep); });
  if (Run.RepeatsFrom)
    J.attribute("repeats_from", *Run.RepeatsFrom);
  J.attributeObject("failure", [&] {
    J.attribute("message", asUtf8(Run.Failure));
    if (Run.FailingThread)
      J.attribute("thread", *Run.FailingThread);
    writeLocation(J, Run.Where);
  });
}

static void writeProof(json::OStream &J, const Report &R) {
  if (!R.Solutions.empty()) {
    J.attribute("cost", R.Cost);
    J.attributeArray("solutions", [&] {
      for (const std::vector<PlacedFence> &Set : R.Solutions)
        J.array([&] { writeObjects(J, Set, writeFence); });
    });
  }
  if (R.Rest)
    J.attributeObject("conservative", [&] {
      J.attribute("cost", R.Rest->Cost);
      J.attributeArray("functions", [&] {
        for (const std::string &Name : R.Rest->Functions)
          J.value(asUtf8(Name));
      });
      J.attributeArray("fences",
                       [&] { writeObjects(J, R.Rest->Fences, writeFence); });
    });
  if (R.Written)
    J.attributeObject("written", [&] {
      J.attribute("cost", R.Written->Total);
      J.attributeArray("places",
                       [&] { writeObjects(J, R.Written->Places, writePlace); });
    });
  if (!R.Costs.empty())
    J.attribute("costs", json::Array(R.Costs));
  if (R.IsCapped)
    J.attribute("capped", true);
  J.attributeArray("races", [&] { writeObjects(J, R.Races, writeRace); });
  if (!R.Spins.empty())
    J.attributeArray("spins", [&] { writeObjects(J, R.Spins, writeSpin); });
}

/// What a synthesis that was cut short has to show.
static void writeBounds(json::OStream &J, const Report &R) {
  J.attribute("lower_bound", R.Stats.LowerBound);
  if (!R.Solutions.empty())
    J.attributeObject("best", [&] {
      J.attribute("cost", R.Cost);
      J.attributeArray(
          "fences", [&] { writeObjects(J, R.Solutions.front(), writeFence); });
    });
}

static void writePlans(json::OStream &J, const PlanSummary &Plans) {
  auto WriteNames = [&](StringRef Key, ArrayRef<std::string> Names) {
    J.attribute(Key, json::Array(map_range(Names, asUtf8)));
  };
  WriteNames(Plans.IsApplied ? "applied" : "written", Plans.Files);
  WriteNames("harnesses", Plans.Harnesses);
  if (Plans.IsApplied)
    WriteNames("functions", Plans.Functions);
  J.attributeArray("unreached",
                   [&] { writeObjects(J, Plans.Unreached, writeLocation); });
}

static void writeMessage(json::OStream &J, const Report &R) {
  std::string Place = R.Run ? "" : describe(R.Where);
  J.attribute("message",
              asUtf8(Place.empty() ? R.Message : Place + ": " + R.Message));
  if (!Place.empty())
    J.attributeObject("location", [&] { writeLocation(J, R.Where); });
}

void sisd::printJson(const Report &R, raw_ostream &OS) {
  json::OStream J(OS, 2);
  J.object([&] {
    J.attribute("schema", 1);
    J.attribute("status", R.status());
    J.attribute("model", nameOf(R.Machine));

    if (R.Result == Report::Verdict::Safe ||
        R.Result == Report::Verdict::Fenced ||
        R.Result == Report::Verdict::Conservative)
      writeProof(J, R);
    writeIfAny(J, "fallback", R.Fallback);
    if (R.Validation)
      J.attribute("validation", Report{.Result = *R.Validation}.status());
    if (R.Result == Report::Verdict::Unfixable)
      J.attribute("reason", R.FailsUnderSc ? "fails-under-sc" : "not-allowed");
    if (R.Result == Report::Verdict::Unknown)
      writeBounds(J, R);
    if (R.Plans)
      J.attributeObject("plan", [&] { writePlans(J, *R.Plans); });
    if (!R.Message.empty())
      writeMessage(J, R);
    if (R.Run)
      writeWitness(J, *R.Run);
    writeIfAny(J, "program", R.ProgramText);
    if (R.InSource)
      J.attribute("in_source", true);
    writeIfAny(J, "diff", R.Diff);
    if (!R.Warnings.empty())
      J.attributeArray("warnings", [&] {
        for (const std::string &Warning : R.Warnings)
          J.value(asUtf8(Warning));
      });
    if (R.Checked)
      J.attribute("properties", json::Array(namesOf(*R.Checked)));
    J.attributeObject("stats", [&] {
      J.attribute("states", R.Stats.States);
      J.attribute("checks", R.Stats.Checks);
      J.attributeBegin("seconds");
      J.rawValue(
          [&](raw_ostream &Raw) { Raw << format("%.6f", R.Stats.Seconds); });
      J.attributeEnd();
    });
  });
  OS << '\n';
}
