//===- Include.cpp - Where #include <sisd.h> goes -------------------------===//
//
// It goes as late as it can, for it includes <stdlib.h>, which must follow any
// `#define _GNU_SOURCE`. It must also be at file scope, and in no branch of an
// `#if` that ends before the last edit.
//
//===----------------------------------------------------------------------===//

#include "Clang/Fix/Gaps.h"

using namespace llvm;
using namespace sisd;

namespace {

/// A directive after which the new one could stand.
struct IncludeSpot {
  Span Directive;
  /// It is an `#include`, or the `#endif` after one.
  bool EndsIncludes = false;
};

} // namespace

/// The directives before \p Edited that are in force up to its end.
static std::vector<IncludeSpot> spotsFor(const SourceText &Text, Span Edited) {
  std::vector<IncludeSpot> Spots;
  // For each open `#if`: how many spots lie outside it, and whether it has an
  // `#include`.
  SmallVector<std::pair<size_t, bool>> Open;
  for (Span Directive : Text.directives()) {
    if (Directive.Begin >= Edited.End)
      break;
    StringRef Name = Text[Text.tokenFrom(Directive.Begin + 1)];
    bool EndsIncludes = Name == "include";
    if (Name.starts_with("if")) {
      Open.emplace_back(Spots.size(), false);
    } else if (!Open.empty() && (Name.starts_with("el") || Name == "endif")) {
      Spots.resize(Open.back().first);
      if (Name == "endif")
        EndsIncludes = Open.pop_back_val().second;
    }
    if (!Open.empty())
      Open.back().second |= EndsIncludes;
    if (Directive.End < Edited.Begin)
      Spots.push_back({Directive, EndsIncludes});
  }
  return Spots;
}

/// The start of the paragraph that has the first token, so that the comment at
/// the top stays there, and a declaration keeps its own.
static unsigned topOfCode(const SourceText &Text) {
  unsigned First = Text.tokenFrom(0).Begin;
  unsigned Top = Text.lineStart(0);
  for (std::optional<unsigned> End;
       (End = Text.restOfLine(Top)) && *End < First;) {
    bool IsBlank = Text[{Top, *End}].trim().empty();
    Top = *End + Text.newlineAt(*End).size();
    if (IsBlank)
      return Top;
  }
  return Text.lineStart(0);
}

std::optional<TextEdit>
EditableFile::includeFor(ArrayRef<TextEdit> Edits) const {
  std::vector<IncludeSpot> Spots =
      spotsFor(Text, {Edits.front().Offset, Edits.back().Offset});
  unsigned Code = Text.tokenFrom(0).Begin;
  for (Span Directive : Text.directives())
    if (Directive.Begin == Code)
      Code = Text.tokenFrom(Directive.End).Begin;

  std::optional<IncludeSpot> Best;
  for (const IncludeSpot &Spot : Spots) {
    StringRef Line = Text[Spot.Directive];
    if (Spot.EndsIncludes &&
        (Line.contains("<sisd.h>") || Line.contains("\"sisd.h\"") ||
         Line.contains("/sisd.h")))
      return std::nullopt;
    auto Encloses = [&](Span S) { return S.contains(Spot.Directive.Begin); };
    if (Spot.EndsIncludes
            ? none_of(Declarations, Encloses)
            : Spot.Directive.End < Code && !(Best && Best->EndsIncludes))
      Best = Spot;
  }

  const std::string Include = "#include <sisd.h>";
  unsigned At = Best ? Best->Directive.End : topOfCode(Text);
  std::string Newline = Text.newlineAt(At);
  if (!Best)
    return TextEdit{At, 0, Include + Newline + Newline};
  return TextEdit{At, 0,
                  Newline + (Best->EndsIncludes ? "" : Newline) + Include};
}
