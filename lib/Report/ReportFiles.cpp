//===- ReportFiles.cpp - Where a run's report goes ------------------------===//

#include "sisd/Report/ReportFiles.h"

#include "sisd/Support/InputError.h"

using namespace llvm;
using namespace sisd;

std::vector<std::string> sisd::filesRead(const Options &Opts,
                                         ArrayRef<std::string> Sources) {
  std::vector<std::string> Files = Sources;
  append_range(Files, Opts.Plans);
  append_range(Files, Opts.RacyLists);
  append_range(Files, Opts.Profiles);
  return Files;
}

Error ReportFiles::open(const Options &Opts, ArrayRef<std::string> Sources,
                        StringRef Variant) {
  std::vector<std::string> Inputs = filesRead(Opts, Sources);
  Error First = Error::success();
  auto Add = [&](StringRef Option, StringRef Path, StringRef Extension,
                 decltype(Destination::Print) Print) {
    if (Path.empty())
      return;
    Expected<OutputFile> File =
        OutputFile::forReport(Path, Inputs, Extension, Variant);
    Error Failure =
        File ? keepApartFrom(*File, Option, Path) : File.takeError();
    if (!Failure)
      Destinations.push_back({Option, *File, Print});
    First = firstError(std::move(First), std::move(Failure));
  };
  // The JSON report comes last, so that it can tell of the others' failure.
  Add("--html", Opts.Html, ".html", printHtml);
  Add("--sarif", Opts.Sarif, ".sarif", printSarif);
  Add("--report", Opts.Report, ".json", printJson);
  // Whoever writes the plan says what else is wrong with its file.
  if (!Opts.PlanOut.empty())
    if (auto Plan = expectedToOptional(OutputFile::at(Opts.PlanOut, {})))
      return firstError(std::move(First),
                        keepApartFrom(*Plan, "--plan-out", Opts.PlanOut));
  return First;
}

Error ReportFiles::keepApartFrom(const OutputFile &File, StringRef Name,
                                 StringRef Path) {
  auto IsSame = [&](const Destination &To) { return To.File == File; };
  if (Path == "/dev/null")
    return Error::success();
  copy_if(Destinations, std::back_inserter(Contested), IsSame);
  auto Same = find_if(Contested, IsSame);
  if (Same == Contested.end())
    return Error::success();
  StringRef Option = Same->Option;
  if (!File.isStandardOutput())
    erase_if(Destinations, IsSame);
  return inputError({}, Name + " and " + Option + " both name '" + Path + "'");
}

bool ReportFiles::usesStandardOutput() const {
  return any_of(Destinations, [](const Destination &To) {
    return To.File.isStandardOutput();
  });
}

void ReportFiles::write(Report &Told) const {
  for (const Destination &To : Destinations)
    if (Error E = To.File.write([&](raw_ostream &OS) { To.Print(Told, OS); }))
      Told = Report::of(std::move(E), Told.Machine);
}
