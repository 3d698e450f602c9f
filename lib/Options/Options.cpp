//===- Options.cpp - The spellings of an option ---------------------------===//

#include "sisd/Options/Options.h"

#include "sisd/Support/InputError.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/GlobPattern.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/StringSaver.h"

#include <cstdlib>

using namespace llvm;
using namespace sisd;

static const OptionSpec *findOption(StringRef Name) {
  ArrayRef<OptionSpec> Table = optionTable();
  const OptionSpec *Found =
      find_if(Table, [&](const OptionSpec &S) { return S.Name == Name; });
  return Found == Table.end() ? nullptr : Found;
}

static Error unknownOption(StringRef Name) {
  std::string Hint;
  unsigned Nearest = 3;
  for (const OptionSpec &Spec : optionTable())
    if (unsigned Distance = Name.edit_distance(Spec.Name); Distance < Nearest) {
      Nearest = Distance;
      Hint = ("; did you mean '" + Spec.Name + "'?").str();
    }
  return inputError({}, "unknown option '" + Name + "'" + Hint);
}

static std::pair<StringRef, std::optional<StringRef>>
splitSetting(StringRef Setting) {
  if (!Setting.contains('='))
    return {Setting, std::nullopt};
  return Setting.split('=');
}

Error sisd::firstError(Error Earlier, Error Later) {
  if (!Earlier)
    return Later;
  consumeError(std::move(Later));
  return Earlier;
}

Error Options::set(StringRef Name, std::optional<StringRef> Value) {
  const OptionSpec *Spec = findOption(Name);
  if (!Spec)
    return unknownOption(Name);
  if (!Value && !Spec->Values.empty())
    return inputError({},
                      "option '" + Name + "' needs a value: " + Spec->Values);
  if (Error E = Spec->Set(*this, Value.value_or("true")))
    return inputError({}, "option '" + Name + "': " + toString(std::move(E)));
  Given.push_back(Spec->Name);
  return Error::success();
}

Error Options::readFirst(ArrayRef<const char *> &Words) {
  StringRef Word = Words.front();
  Words = Words.drop_front();
  if (!Word.consume_front("--"))
    return inputError({}, "expected --name=value, not '" + Word + "'");
  auto [Name, Value] = splitSetting(Word);
  const OptionSpec *Spec = findOption(Name);
  if (Spec && !Spec->Values.empty() && !Value && !Words.empty() &&
      !StringRef(Words.front()).starts_with("--")) {
    Value = Words.front();
    Words = Words.drop_front();
  }
  return set(Name, Value);
}

Error Options::readEnvironment() {
  static constexpr char Variable[] = "SISD_FENCE_OPTIONS";
  const char *Text = std::getenv(Variable);
  if (!Text)
    return Error::success();

  BumpPtrAllocator Memory;
  StringSaver Saver(Memory);
  SmallVector<const char *> Words;
  cl::TokenizeGNUCommandLine(Text, Saver, Words);
  Error First = Error::success();
  for (ArrayRef<const char *> Rest = Words; !Rest.empty();)
    First = firstError(std::move(First), readFirst(Rest));
  if (First)
    return inputError({}, Twine(Variable) + ": " + toString(std::move(First)));
  return Error::success();
}

Error Options::readParameters(StringRef Parameters) {
  Error First = Error::success();
  for (StringRef Setting : split(Parameters, ';')) {
    if (Setting.empty())
      continue;
    auto [Name, Value] = splitSetting(Setting);
    First = firstError(std::move(First), set(Name, Value));
  }
  return First;
}

std::function<bool(const Location &)> Options::allowedPlaces() const {
  if (Only.empty())
    return {};
  // A pattern refers to the text that it was made from.
  auto Texts = std::make_shared<const std::vector<std::string>>(Only);
  std::vector<GlobPattern> Included;
  std::vector<GlobPattern> Excluded;
  for (StringRef Text : *Texts) {
    auto &Globs = Text.consume_front("!") ? Excluded : Included;
    Globs.push_back(cantFail(GlobPattern::create(Text)));
  }

  return [Texts, Included, Excluded](const Location &Where) {
    StringRef Names[] = {Where.File, sys::path::filename(Where.File),
                         Where.Function};
    auto Matches = [&](const GlobPattern &Glob) {
      return any_of(Names, [&](StringRef Name) { return Glob.match(Name); });
    };
    return (Included.empty() || any_of(Included, Matches)) &&
           none_of(Excluded, Matches);
  };
}

void sisd::printOptions(raw_ostream &OS) {
  constexpr unsigned HelpColumn = 32;
  constexpr unsigned Width = 80;
  for (const OptionSpec &Spec : optionTable()) {
    std::string Line =
        ("  --" + Spec.Name + (Spec.Values.empty() ? "" : "=") + Spec.Values)
            .str();
    Line.resize(std::max<size_t>(Line.size(), HelpColumn - 1), ' ');
    for (StringRef Word : split(Spec.Help, ' ')) {
      if (Line.size() + Word.size() >= Width) {
        OS << Line << '\n';
        Line.assign(HelpColumn - 1, ' ');
      }
      Line += (" " + Word).str();
    }
    OS << Line << '\n';
  }
}
