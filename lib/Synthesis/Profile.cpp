//===- Profile.cpp - Costs from a simulated run ---------------------------===//

#include "sisd/Synthesis/Profile.h"

#include "sisd/Support/InputError.h"
#include "sisd/Support/JsonFile.h"

#include "llvm/Support/Path.h"

#include <cmath>
#include <numeric>

using namespace sisd;

static constexpr int64_t ProfileSchema = 1;
/// Synthesis multiplies costs by 2^24, to break ties, and adds them up.
static constexpr double MaxSumOfCosts = 1ULL << 38;

llvm::StringRef sisd::nameOf(Site::Placement Place) {
  switch (Place) {
  case Site::Placement::Write:
    return "write";
  case Site::Placement::Read:
    return "read";
  case Site::Placement::After:
    return "after";
  case Site::Placement::Before:
    return "before";
  case Site::Placement::OnBranch:
    return "branch";
  }
  llvm_unreachable("every placement has a name");
}

/// \p HasLines says for which sites the lines are to be used.
static std::vector<ProfileKey>
keysOf(const Program &P, llvm::function_ref<bool(const Location &)> HasLines) {
  std::map<std::pair<std::string, Site::Placement>, unsigned> Seen;
  std::vector<ProfileKey> Keys;
  for (const Site &S : P.Sites) {
    Location Where = P.locationOf(S.Where);
    unsigned Number = ++Seen[{Where.Function, S.Place}];
    if (!HasLines(Where)) {
      Where.Line = 0;
      Where.Column = Number;
    }
    Keys.push_back({std::move(Where), S.Place});
  }
  return Keys;
}

std::vector<ProfileKey> sisd::profileKeys(const Program &P) {
  return keysOf(P, [](const Location &Where) { return Where.Line != 0; });
}

llvm::Expected<Profile> Profile::read(llvm::StringRef Path) {
  llvm::Expected<std::string> Text = readTextFile(Path);
  if (!Text)
    return Text.takeError();
  llvm::Expected<llvm::json::Value> Parsed = parseJson(*Text, Path);
  if (!Parsed)
    return Parsed.takeError();
  auto Refuse = [&](const llvm::Twine &Why) {
    return inputError({.File = Path.str()}, Why);
  };
  const llvm::json::Object *Root = Parsed->getAsObject();
  if (!Root || Root->getString("tool") != "sisd-sim")
    return Refuse("not a report of the simulator, which SISD_SIM=report=FILE "
                  "writes");
  if (int64_t Schema = Root->getInteger("schema").value_or(0);
      Schema != ProfileSchema)
    return Refuse("the report has schema " + llvm::Twine(Schema) +
                  ", and this SisdFence reads only schema " +
                  llvm::Twine(ProfileSchema));

  Profile Result;
  Result.Path = Path;
  const llvm::json::Object *Prices = Root->getObject("prices");
  for (auto [Kind, Price] : llvm::enumerate(Result.Prices)) {
    llvm::StringRef Name = nameOf(static_cast<FenceKind>(Kind));
    Price = Prices ? Prices->getNumber(Name).value_or(-1) : -1;
    if (Price < 0 || Price > UINT32_MAX)
      return Refuse("\"prices\" has no number of cycles for \"" + Name + "\"");
  }

  const llvm::json::Array *Positions = Root->getArray("positions");
  if (!Positions || Positions->empty())
    return Refuse("the report has no \"positions\"; they are counted in the "
                  "module that has the entry function");
  for (auto [Index, Item] : llvm::enumerate(*Positions)) {
    std::string File;
    std::string Function;
    std::string Placement;
    uint64_t Line = 0;
    uint64_t Column = 0;
    uint64_t Count = 0;
    llvm::json::Path::Root Problem;
    llvm::json::ObjectMapper Fields(Item, Problem);
    if (!Fields || !Fields.map("file", File) ||
        !Fields.map("function", Function) ||
        !Fields.map("placement", Placement) || !Fields.map("line", Line) ||
        !Fields.map("column", Column) || !Fields.map("executions", Count))
      return Refuse("position " + llvm::Twine(Index + 1) + ": " +
                    llvm::toString(Problem.getError()));
    uint64_t &Known = Result.Functions[{llvm::sys::path::filename(File).str(),
                                        Function}][{Placement, Line, Column}];
    Known = std::max(Known, Count);
  }
  return Result;
}

Profile::Costs Profile::costsIn(const Program &P) const {
  // Without lines, a function's file is the one that was compiled.
  auto CountsOf = [&](const Location &Where) -> const Counts * {
    auto Found = Functions.find(
        {llvm::sys::path::filename(Where.File).str(), Where.Function});
    if (Found == Functions.end())
      Found = llvm::find_if(Functions, [&](const auto &Entry) {
        return Entry.first.second == Where.Function &&
               std::get<1>(Entry.second.begin()->first) == 0;
      });
    return Found == Functions.end() ? nullptr : &Found->second;
  };
  std::vector<ProfileKey> Keys = keysOf(P, [&](const Location &Where) {
    const Counts *Known = CountsOf(Where);
    return Where.Line != 0 &&
           (!Known || std::get<1>(Known->begin()->first) != 0);
  });

  Costs Result;
  std::vector<double> Passes;
  for (auto [Key, At] : llvm::zip_equal(Keys, P.Sites.ids())) {
    const Counts *Known = CountsOf(Key.Where);
    Counts::key_type Wanted(nameOf(Key.Place), Key.Where.Line,
                            Key.Where.Column);
    if (Known && Known->contains(Wanted)) {
      Passes.push_back(Known->at(Wanted));
      continue;
    }
    Result.Missing.push_back(At);
    Passes.push_back(Known ? *llvm::max_element(llvm::make_second_range(*Known))
                           : 1);
  }

  double Sum = std::accumulate(Passes.begin(), Passes.end(), 0.0) *
               std::accumulate(Prices.begin(), Prices.end(), 0.0);
  double Unit = 1;
  while (Sum / Unit > MaxSumOfCosts)
    Unit *= 10;
  Result.Unit = std::min(Unit, 1e19);
  for (double Count : Passes)
    for (auto [Cost, Price] : llvm::zip_equal(Result.Of.emplace_back(), Prices))
      Cost = std::max(1.0, std::round(Count * Price / Unit));
  return Result;
}

llvm::Expected<std::vector<std::string>>
Profile::checkFits(const Program &P) const {
  Costs Priced = costsIn(P);
  std::vector<std::string> Warnings;
  if (Priced.Unit != 1)
    Warnings.push_back("costs are in units of " + std::to_string(Priced.Unit) +
                       " cycles");
  if (Priced.Missing.empty())
    return Warnings;
  Location First = P.locationOf(P.Sites[Priced.Missing.front()].Where);
  if (Priced.Missing.size() == Priced.Of.size())
    return inputError(First,
                      "the profile '" + Path +
                          "' has none of this program's positions; it is "
                          "of another program, or of an older source" +
                          (First.Line ? "" : ", or -g is missing here"));
  Warnings.push_back("the profile '" + Path + "' lacks " +
                     std::to_string(Priced.Missing.size()) + " of the " +
                     std::to_string(Priced.Of.size()) +
                     " positions, the first in '" + First.Function +
                     "' on line " + std::to_string(First.Line) +
                     "; their costs are guesses");
  return Warnings;
}
