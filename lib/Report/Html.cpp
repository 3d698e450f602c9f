//===- Html.cpp - A report as one page ------------------------------------===//
//
// The page is the same for every report: the files in Page/, which the build
// embeds. All that differs is one JSON value, which the script shows as text
// and never as markup. Each run in it is a report as `printJson` writes it.
//
//===----------------------------------------------------------------------===//

#include "SourceFiles.h"

#include "sisd/Report/Picture.h"

using namespace llvm;
using namespace sisd;

static constexpr char PageTemplate[] =
#include "Page.inc"
    ;

namespace {

class PageData {
public:
  explicit PageData(raw_ostream &OS) : J(OS) {}

  void write(const Report &R);

private:
  void writeReport(const Report &R);
  void writeFence(const PlacedFence &Placed, const Report *Without);
  void writeSets(const Report &R);
  void mention(const Location &Where) {
    if (Where.Line != 0)
      Sources.linesOf(Where.File);
  }

  json::OStream J;
  SourceFiles Sources;
};

} // namespace

void PageData::writeReport(const Report &R) {
  J.attribute("summary", asUtf8(summarize(R)));
  J.attributeBegin("report");
  J.rawValue([&](raw_ostream &OS) { printJson(R, OS); });
  J.attributeEnd();
  mention(R.Where);
  for (const RacyAccess &Race : R.Races)
    mention(Race.Where);
  if (!R.Run)
    return;
  J.attributeArray("steps", [&] {
    for (const WitnessStep &Step : R.Run->Steps) {
      mention(Step.Where);
      J.value(asUtf8(describe(Step, R)));
    }
  });
}

void PageData::writeFence(const PlacedFence &Placed, const Report *Without) {
  mention(Placed.Where);
  J.object([&] {
    J.attribute("kind", nameOf(Placed.Kind));
    J.attribute("text", asUtf8(describe(Placed)));
    J.attribute("file", asUtf8(Placed.Where.File));
    J.attribute("line", Placed.Where.Line);
    if (Without != nullptr)
      J.attributeObject("without", [&] { writeReport(*Without); });
  });
}

/// Fences that no search chose have no runs to show.
void PageData::writeSets(const Report &R) {
  auto WriteSet = [&](uint64_t Cost, function_ref<void()> WriteFences) {
    J.object([&] {
      J.attribute("cost", Cost);
      J.attributeArray("fences", WriteFences);
    });
  };
  if (R.Shown) {
    for (const Picture::Set &Set : R.Shown->Sets)
      WriteSet(Set.Cost, [&] {
        for (const Picture::Need &Need : Set.Fences)
          writeFence(Need.Placed, &Need.Without);
      });
  } else if (!R.Solutions.empty() && !R.Solutions.front().empty()) {
    WriteSet(R.Cost, [&] {
      for (const PlacedFence &Placed : R.Solutions.front())
        writeFence(Placed, nullptr);
    });
  }
}

void PageData::write(const Report &R) {
  J.object([&] {
    J.attribute("subject", asUtf8(R.Subject));
    J.attribute("version", SISD_VERSION);
    writeReport(R);
    J.attributeArray("sets", [&] { writeSets(R); });
    J.attributeArray("rest", [&] {
      if (R.Rest)
        for (const PlacedFence &Placed : R.Rest->Fences)
          writeFence(Placed, nullptr);
    });
    J.attribute("complete", R.Shown && R.Shown->IsComplete);
    if (Sources.opened().empty() && R.Result != Report::Verdict::Error)
      Sources.linesOf(R.Subject);
    J.attributeArray("sources", [&] {
      for (const auto &[Path, Lines] : Sources.opened())
        if (!Lines.empty())
          J.value(json::Object{{"file", asUtf8(Path)}, {"lines", Lines}});
    });
  });
}

void sisd::printHtml(const Report &R, raw_ostream &OS) {
  std::string Data;
  raw_string_ostream DataStream(Data);
  PageData(DataStream).write(R);

  // Without a `<`, nothing in the data can end its element.
  auto [Head, Tail] = StringRef(PageTemplate).split("%DATA%");
  OS << Head;
  for (char C : Data)
    if (C == '<')
      OS << "\\u003c";
    else
      OS << C;
  OS << Tail;
}
