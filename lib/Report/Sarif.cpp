//===- Sarif.cpp - A report for code scanners and editors -----------------===//
//
// SARIF 2.1.0. Each fence and each racy access is a result, and so is the
// verdict, which has the witness as a code flow and the edits as a fix.
//
//===----------------------------------------------------------------------===//

#include "SourceFiles.h"

#include "sisd/Report/Report.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace sisd;

/// Fences go by their kinds, and verdicts by their status.
static constexpr std::pair<StringLiteral, StringLiteral> SarifRules[] = {
    {"syncwr", "This write must go straight to the shared cache."},
    {"syncrd", "This read must come from the shared cache."},
    {"ssfence", "Earlier writes must reach the shared cache here."},
    {"llfence", "Stale cache entries must be dropped here."},
    {"fence", "Both an ssfence and an llfence are needed here."},
    {"race", "Threads race for the word that is accessed here."},
    {"safe", "The program is proved correct as it stands."},
    {"fenced", "The program is proved correct with the listed fences."},
    {"conservative", "The program is fenced without a search."},
    {"violated", "A run of the program fails."},
    {"unfixable", "A run fails, and no allowed fence set helps."},
    {"unknown", "A budget ran out, or a construct is not modelled."},
    {"unchecked", "No proof was asked for."}};

static std::string percentEncoded(StringRef Path) {
  std::string Uri;
  for (char C : Path)
    if (isAlnum(C) || StringRef("/-._~").contains(C))
      Uri += C;
    else
      Uri += "%" + toHex(StringRef(&C, 1));
  return Uri;
}

static json::Object sarifArtifact(StringRef Path) {
  if (sys::path::is_absolute(Path))
    return json::Object{{"uri", "file://" + percentEncoded(Path)}};
  return json::Object{{"uri", percentEncoded(Path)}, {"uriBaseId", "PWD"}};
}

/// In a message, braces would make a placeholder and brackets a link.
static json::Object sarifMessage(const std::string &Text) {
  std::string Escaped;
  for (char C : asUtf8(Text)) {
    if (C == '{' || C == '}')
      Escaped += C;
    else if (C == '[' || C == ']')
      Escaped += '\\';
    Escaped += C;
  }
  return json::Object{{"text", std::move(Escaped)}};
}

namespace {

class SarifWriter {
public:
  explicit SarifWriter(const Report &R) : R(R) {}

  json::Object run();

private:
  json::Object location(const Location &Where);
  json::Object result(StringRef Rule, StringRef Level, const std::string &Text,
                      const Location &Where);
  json::Object codeFlow();
  json::Object fix();
  json::Object verdict();
  json::Object invocation();

  const Report &R;
  SourceFiles Sources;
};

} // namespace

json::Object SarifWriter::location(const Location &Where) {
  json::Object Result;
  if (!Where.File.empty()) {
    json::Object Physical{{"artifactLocation", sarifArtifact(Where.File)}};
    json::Object Region{{"startLine", Where.Line}};
    if (Where.Column != 0)
      Region["startColumn"] = Sources.characterColumn(Where);
    if (Where.Line != 0)
      Physical["region"] = std::move(Region);
    Result["physicalLocation"] = std::move(Physical);
  }
  if (!Where.Function.empty())
    Result["logicalLocations"] = json::Array{json::Object{
        {"fullyQualifiedName", asUtf8(Where.Function)}, {"kind", "function"}}};
  return Result;
}

json::Object SarifWriter::result(StringRef Rule, StringRef Level,
                                 const std::string &Text,
                                 const Location &Where) {
  json::Object Result{
      {"ruleId", Rule}, {"level", Level}, {"message", sarifMessage(Text)}};
  if (json::Object At = location(Where); !At.empty())
    Result["locations"] = json::Array{std::move(At)};
  return Result;
}

json::Object SarifWriter::codeFlow() {
  const Witness &Run = *R.Run;
  std::vector<json::Array> Steps(std::max<size_t>(Run.Threads.size(), 1));
  unsigned Order = 0;
  auto Add = [&](unsigned Thread, const Location &Where,
                 const std::string &Text, bool Matters) {
    json::Object At = location(Where);
    At["message"] = sarifMessage(Text);
    Steps[Thread].push_back(
        json::Object{{"location", std::move(At)},
                     {"executionOrder", ++Order},
                     {"importance", Matters ? "essential" : "important"}});
  };
  for (const WitnessStep &Step : Run.Steps)
    if (Step.Where != Location())
      Add(Step.Thread, Step.Where,
          describe(Step, R) + (Step.Missed ? " (stale)" : ""),
          Step.Missed.has_value());
  Add(Run.FailingThread.value_or(0), Run.Where, Run.Failure, true);

  json::Array Threads;
  for (auto [Thread, Name] : enumerate(Run.Threads))
    if (!Steps[Thread].empty())
      Threads.push_back(json::Object{{"id", std::to_string(Thread)},
                                     {"message", sarifMessage(Name)},
                                     {"locations", std::move(Steps[Thread])}});
  return json::Object{{"threadFlows", std::move(Threads)}};
}

/// The fences are sound only together, so they are one fix.
json::Object SarifWriter::fix() {
  json::Array Changes;
  for (const FileEdits &File : R.Edits) {
    json::Array Replacements;
    for (const TextEdit &Edit : File.Edits) {
      json::Object Content{{"text", asUtf8(Edit.Text)}};
      Replacements.push_back(json::Object{
          {"deletedRegion", json::Object{{"byteOffset", Edit.Offset},
                                         {"byteLength", Edit.Length}}},
          {"insertedContent", std::move(Content)}});
    }
    Changes.push_back(
        json::Object{{"artifactLocation", sarifArtifact(File.Path)},
                     {"replacements", std::move(Replacements)}});
  }
  return json::Object{{"description", sarifMessage("Write the fences")},
                      {"artifactChanges", std::move(Changes)}};
}

json::Object SarifWriter::verdict() {
  // Scanners drop a result that has no place.
  Location Where = R.Where;
  if (Where.File.empty() && !R.Solutions.empty() && !R.Solutions[0].empty())
    Where = R.Solutions[0][0].Where;
  if (Where.File.empty())
    Where.File = R.Subject;
  bool Passes = R.Result == Report::Verdict::Safe;
  json::Object Result = result(R.status(),
                               Passes              ? "none"
                               : R.exitCode() == 0 ? "note"
                                                   : "error",
                               summarize(R), Where);
  if (Passes)
    Result["kind"] = "pass";
  if (R.Run)
    Result["codeFlows"] = json::Array{codeFlow()};
  if (!R.Edits.empty())
    Result["fixes"] = json::Array{fix()};
  return Result;
}

json::Object SarifWriter::invocation() {
  bool Failed = R.Result == Report::Verdict::Error;
  json::Array Notifications;
  auto Notify = [&](StringRef Level, const std::string &Text,
                    const Location &Where) {
    json::Object Note = result("", Level, Text, Where);
    Note.erase("ruleId");
    Notifications.push_back(std::move(Note));
  };
  for (const std::string &Warning : R.Warnings)
    Notify("warning", Warning, {});
  if (Failed)
    Notify("error", R.Message, R.Where);
  return json::Object{{"executionSuccessful", !Failed},
                      {"toolExecutionNotifications", std::move(Notifications)}};
}

json::Object SarifWriter::run() {
  json::Array Rules;
  for (auto [Name, Meaning] : SarifRules)
    Rules.push_back(json::Object{
        {"id", Name}, {"shortDescription", sarifMessage(Meaning.str())}});
  json::Object Driver{{"name", "SisdFence"},
                      {"version", SISD_VERSION},
                      {"rules", std::move(Rules)}};
  json::Object Run{{"tool", json::Object{{"driver", std::move(Driver)}}},
                   {"invocations", json::Array{invocation()}},
                   {"columnKind", "unicodeCodePoints"},
                   {"properties", json::Object{{"status", R.status()},
                                               {"model", nameOf(R.Machine)}}}};
  if (SmallString<128> Here; !sys::fs::current_path(Here))
    Run["originalUriBaseIds"] = json::Object{
        {"PWD", sarifArtifact((Here.str().rtrim('/') + "/").str())}};
  // An empty list would say that the program was looked at, and is clean.
  if (R.Result == Report::Verdict::Error)
    return Run;

  json::Array Results;
  if (R.exitCode() == 0 && !R.Solutions.empty())
    for (const PlacedFence &Placed : R.Solutions.front())
      Results.push_back(result(nameOf(Placed.Kind), "warning", describe(Placed),
                               Placed.Where));
  if (R.Rest)
    for (const PlacedFence &Placed : R.Rest->Fences)
      Results.push_back(result(nameOf(Placed.Kind), "warning",
                               "conservative " + describe(Placed),
                               Placed.Where));
  for (const RacyAccess &Race : R.Races)
    Results.push_back(result("race", "note", describe(Race), Race.Where));
  Results.push_back(verdict());
  Run["results"] = std::move(Results);
  return Run;
}

void sisd::printSarif(const Report &R, raw_ostream &OS) {
  json::OStream(OS, 2).value(json::Object{
      {"$schema", "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/"
                  "schemas/sarif-schema-2.1.0.json"},
      {"version", "2.1.0"},
      {"runs", json::Array{SarifWriter(R).run()}}});
  OS << '\n';
}
