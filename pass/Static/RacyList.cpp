//===- RacyList.cpp - The files that `--racy` names -----------------------===//

#include "RacyList.h"

#include "sisd/Support/InputError.h"
#include "sisd/Support/JsonFile.h"

#include "llvm/ADT/StringExtras.h"

using namespace llvm;
using namespace sisd;

static constexpr unsigned RacyListVersion = 1;

static Error checkVersion(int64_t Version, const Location &Where) {
  if (Version <= RacyListVersion)
    return Error::success();
  return inputError(Where, "the list has version " + Twine(Version) +
                               ", and this SisdFence reads only version " +
                               Twine(RacyListVersion));
}

static Error readJsonList(StringRef Text, const Location &Where,
                          std::vector<RacyEntry> &Entries) {
  Expected<json::Value> Parsed = parseJson(Text, Where.File);
  if (!Parsed)
    return Parsed.takeError();
  const json::Object *Root = Parsed->getAsObject();
  if (Error E = checkVersion(Root ? Root->getInteger("schema").value_or(0) : 0,
                             Where))
    return E;
  const json::Array *Races = Root ? Root->getArray("races") : nullptr;
  if (!Races)
    return inputError(Where, "expected an object with an array \"races\"");

  for (auto [Index, Item] : enumerate(*Races)) {
    const json::Object *Race = Item.getAsObject();
    StringRef File = Race ? Race->getString("file").value_or("") : "";
    int64_t Line = Race ? Race->getInteger("line").value_or(0) : 0;
    if (File.empty() || Line <= 0 || Line > UINT32_MAX)
      return inputError(Where, "race " + Twine(Index + 1) +
                                   " has no \"file\" and \"line\"; a report "
                                   "has them if its program was built with -g");
    Entries.push_back(
        {.Origin = Where,
         .Place = {.File = File.str(), .Line = static_cast<unsigned>(Line)}});
  }
  return Error::success();
}

/// Takes `:123` off the end of \p Text. Returns 0 if there is none.
static unsigned takeNumber(StringRef &Text) {
  auto [Rest, Digits] = Text.rsplit(':');
  unsigned Number = 0;
  if (Digits.trim().getAsInteger(10, Number) || Number == 0)
    return 0;
  Text = Rest.rtrim();
  return Number;
}

static bool isIdentifier(StringRef Text) {
  return !Text.empty() && !isDigit(Text.front()) && all_of(Text, [](char C) {
    return isAlnum(C) || C == '_' || C == '$' || !isASCII(C);
  });
}

static bool isRacyName(StringRef Text) {
  auto [Owner, Field] = Text.split('.');
  return all_of(split(Owner, "::"), isIdentifier) &&
         (!Text.contains('.') || isIdentifier(Field));
}

static Error readTextList(StringRef Text, Location Where,
                          std::vector<RacyEntry> &Entries) {
  for (StringRef Line : split(Text, '\n')) {
    ++Where.Line;
    Line = Line.split('#').first.trim();
    StringRef Rest = Line;
    if (int64_t Version = 0; Rest.consume_front("version ") &&
                             !Rest.trim().getAsInteger(10, Version)) {
      if (Error E = checkVersion(Version, Where))
        return E;
      continue;
    }

    Rest = Line;
    unsigned Last = takeNumber(Rest);
    unsigned First = Last != 0 ? takeNumber(Rest) : 0;
    if (Last != 0 && !Rest.empty() && !Rest.ends_with(":0"))
      Entries.push_back({.Origin = Where,
                         .Place = {.File = Rest.str(),
                                   .Line = First != 0 ? First : Last,
                                   .Column = First != 0 ? Last : 0}});
    else if (isRacyName(Line))
      Entries.push_back({.Origin = Where, .Name = Line.str()});
    else if (!Line.empty())
      return inputError(Where, "expected file:line, file:line:column, a "
                               "global's name or struct.field, not '" +
                                   Line.take_front(80) + "'");
  }
  return Error::success();
}

Expected<std::vector<RacyEntry>>
sisd::readRacyLists(ArrayRef<std::string> Paths,
                    std::vector<std::string> &Warnings) {
  std::vector<RacyEntry> Entries;
  for (const std::string &Path : Paths) {
    Location Where{.File = Path};
    Expected<std::string> Text = readTextFile(Path);
    if (!Text)
      return Text.takeError();
    StringRef Start = StringRef(*Text).ltrim();
    if (Start.empty())
      Warnings.push_back("the list of racy accesses '" + Path + "' is empty");
    if (Error E = Start.starts_with("{") || Start.starts_with("[")
                      ? readJsonList(*Text, Where, Entries)
                      : readTextList(*Text, Where, Entries))
      return E;
  }
  return Entries;
}
