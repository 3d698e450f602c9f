//===- Text.cpp - A report for people -------------------------------------===//

#include "sisd/Report/Report.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

using namespace llvm;
using namespace sisd;

static std::string inFunction(const Location &Where) {
  return Where.Function.empty() ? "" : " in " + Where.Function;
}

static std::string describeAccess(bool Writes, const std::string &Variable) {
  if (Variable.empty())
    return Writes ? "write" : "read";
  return (Writes ? "write of '" : "read of '") + Variable + "'";
}

static std::string counted(size_t Count, const std::string &Noun) {
  return std::to_string(Count) + " " + Noun + (Count == 1 ? "" : "s");
}

std::string sisd::describe(const Location &Where) {
  if (Where.File.empty())
    return Where.Function;
  std::string Text = Where.File;
  if (Where.Line != 0)
    Text += ":" + std::to_string(Where.Line);
  if (Where.Line != 0 && Where.Column != 0)
    Text += ":" + std::to_string(Where.Column);
  return Text;
}

std::string sisd::describe(const PlacedFence &Placed) {
  std::string Subject = Placed.Where.Label;
  if (Subject.empty() && !Placed.Variable.empty())
    Subject = "the " + describeAccess(Placed.Writes, Placed.Variable);
  if (Subject.empty() && !Placed.Callee.empty())
    Subject = "the call of '" + Placed.Callee + "'";
  auto Or = [&](const char *Fallback) {
    return Subject.empty() ? Fallback : Subject;
  };

  std::string Text = nameOf(Placed.Kind).str();
  switch (Placed.Place) {
  case Site::Placement::Write:
    Text += " for " + Or("the write here");
    break;
  case Site::Placement::Read:
    Text += " for " + Or("the read here");
    break;
  case Site::Placement::After:
    Text += " after " + Or("this point");
    break;
  case Site::Placement::Before:
    Text += " before " + Or("this point");
    break;
  case Site::Placement::OnBranch:
    Text += " where " + Or("the branch here") + " is taken";
    break;
  }
  return Text + inFunction(Placed.Where);
}

std::string sisd::describe(const RacyAccess &Race) {
  return "racy " + describeAccess(Race.Writes, Race.Variable) +
         inFunction(Race.Where);
}

/// "under sisd", and the properties unless they are the default.
static std::string setting(const Report &R) {
  std::string Text = "under " + nameOf(R.Machine).str();
  if (R.Checked && R.Checked != Properties())
    Text += " (" + join(namesOf(*R.Checked), ", ") + ")";
  return Text;
}

/// For a module that has functions of a plan.
static std::string summarizeApplied(const Report &R) {
  const PlanSummary &Plans = *R.Plans;
  return counted(Plans.Functions.size(), "function") + " got " +
         counted(R.Solutions.front().size(), "fence") + " from " +
         join(Plans.Files, ", ") + ", as proved " + setting(R) + " with " +
         join(Plans.Harnesses, ", ") +
         (R.Result == Report::Verdict::Fenced ? ""
                                              : "; the rest is not proved");
}

static std::string describeWritten(const PlanSummary &Plan) {
  std::string Text = "wrote " + Plan.Files.front();
  if (!Plan.Unreached.empty())
    Text += ", which lists " + counted(Plan.Unreached.size(), "place") +
            " that no harness reached";
  return Text;
}

std::string sisd::describe(const StaleSpin &Spin) {
  return "the loop on '" + Spin.Variable + "'" + inFunction(Spin.Where) +
         " depends on eviction: it may read one stale copy for ever; "
         "property=progress rules that out";
}

static void printVerdict(const Report &R, raw_ostream &OS) {
  switch (R.Result) {
  case Report::Verdict::Safe:
    OS << "correct as it stands " << setting(R);
    break;
  case Report::Verdict::Fenced:
    OS << "proved " << setting(R) << " with "
       << counted(R.Solutions.front().size(), "fence") << " at cost " << R.Cost
       << ", which is optimal";
    if (R.InSource)
      OS << " among the source edits that fix can make";
    if (R.Solutions.size() > 1 || R.IsCapped)
      OS << "; " << (R.IsCapped ? "more than " : "") << R.Solutions.size()
         << (R.Costs.empty() ? " sets cost as little"
                             : " sets have no fence to spare");
    break;
  case Report::Verdict::Conservative:
    OS << counted(R.Solutions.front().size(), "fence") << " at cost " << R.Cost
       << " under " << nameOf(R.Machine)
       << ", by the static strategy; neither proved nor optimal";
    break;
  case Report::Verdict::Violated:
    if (R.Validation)
      OS << "the proof does not hold for the optimised code: ";
    OS << setting(R)
       << (R.Run && R.Run->RepeatsFrom ? ", this run never ends"
                                       : ", this run reaches a bad state");
    break;
  case Report::Verdict::Unchecked:
    OS << "no fences were sought, and nothing is proved";
    break;
  case Report::Verdict::Unfixable:
  case Report::Verdict::Unknown:
  case Report::Verdict::Error:
    OS << R.Message;
    if (!R.Run && R.Where.Line == 0 && !R.Where.File.empty())
      OS << inFunction(R.Where);
    break;
  }
}

std::string sisd::summarize(const Report &R) {
  std::string Text;
  raw_string_ostream OS(Text);
  OS << R.status() << ": ";
  if (R.Plans && !R.Plans->Functions.empty())
    OS << summarizeApplied(R);
  else
    printVerdict(R, OS);
  if (R.Plans && !R.Plans->IsApplied)
    OS << "; " << describeWritten(*R.Plans);
  if (R.Rest)
    OS << "; outside the proof, "
       << counted(R.Rest->Functions.size(), "function") << " got "
       << counted(R.Rest->Fences.size(), "conservative fence") << " at cost "
       << R.Rest->Cost;
  if (R.Written)
    OS << "; the written orderings cost " << R.Written->Total;
  if (R.Result == Report::Verdict::Unknown && !R.Solutions.empty())
    OS << "\nthe best sound set found costs " << R.Cost
       << "; none costs less than " << R.Stats.LowerBound;
  else if (R.Result == Report::Verdict::Unknown && R.Stats.LowerBound != 0)
    OS << "\nno sound set was found; none costs less than "
       << R.Stats.LowerBound;
  return Text;
}

std::string sisd::explain(const Report &R, bool CacheSteps) {
  std::string Text = summarize(R);
  raw_string_ostream OS(Text);
  if (R.Run) {
    OS << '\n';
    printWitness(R, CacheSteps, OS);
  }
  return StringRef(Text).rtrim().str();
}

void sisd::printText(const Report &R, bool CacheSteps, raw_ostream &OS) {
  auto PrintLine = [&](const Location &Where, const std::string &Text) {
    if (std::string Place = describe(Where); !Place.empty())
      OS << Place << ": ";
    OS << Text << '\n';
  };

  SetVector<StringRef> Racy;
  for (const RacyAccess &Race : R.Races)
    if (!Race.Variable.empty())
      Racy.insert(Race.Variable);
  if (!Racy.empty()) {
    OS << "racy: ";
    interleaveComma(Racy, OS);
    OS << '\n';
  }

  for (const StaleSpin &Spin : R.Spins)
    PrintLine(Spin.Where, "remark: " + describe(Spin));

  for (auto [Index, Set] : enumerate(R.Solutions)) {
    if (R.Solutions.size() > 1)
      OS << "set " << Index + 1
         << (R.Costs.empty() ? ""
                             : ", at cost " + std::to_string(R.Costs[Index]))
         << ":\n";
    for (const PlacedFence &Placed : Set) {
      OS.indent(R.Solutions.size() > 1 ? 2 : 0);
      PrintLine(Placed.Where, describe(Placed));
    }
  }
  if (R.Rest)
    for (const PlacedFence &Placed : R.Rest->Fences)
      PrintLine(Placed.Where, "conservative " + describe(Placed));
  if (R.Plans)
    for (const Location &Where : R.Plans->Unreached)
      PrintLine(Where, "no harness reaches this access" + inFunction(Where));
  PrintLine(R.Where, explain(R, CacheSteps));
}
