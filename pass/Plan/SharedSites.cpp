//===- SharedSites.cpp - Paying once for one place in the source ----------===//

#include "SharedSites.h"

#include "LLVM/SourcePlaces.h"

#include "llvm/ADT/IntEqClasses.h"

using namespace llvm;
using namespace sisd;

namespace {

/// Numbers the sites of all harnesses, and joins those of one place.
class SiteClasses {
public:
  /// Gives none for a site that no plan can name.
  Table<SiteId, SiteId> add(Harness &H);

  IntEqClasses Classes;
  /// By number, before any joining.
  std::vector<std::pair<Site, Location>> Members;

private:
  std::map<std::pair<PlanSymbol, PlanFence>, unsigned> ByKey;
  std::map<SourcePlaces::Key, unsigned> BySource;
};

} // namespace

Table<SiteId, SiteId> SiteClasses::add(Harness &H) {
  const Program &P = H.Extracted.Formal;
  Table<SiteId, SiteId> Numbers;
  SourcePlaces Places;
  for (SiteId At : P.Sites.ids()) {
    Harness::SiteKey Key = H.keyOf(At);
    Numbers.add(Key.Owner ? SiteId(Members.size()) : SiteId());
    if (!Key.Owner)
      continue;
    unsigned Number = Members.size();
    const Site &S = P.Sites[At];
    Location Where = P.locationOf(S.Where);
    Members.emplace_back(S, Where);
    Classes.grow(Members.size());

    auto JoinBy = [&](auto &First, auto Mark) {
      Classes.join(Number, First.emplace(Mark, Number).first->second);
    };
    JoinBy(ByKey, std::pair(H.study(*Key.Owner).symbol(), Key.Place));
    // The instances of a template differ in all but their places in the source,
    // and so may the copies of a header's function under other macros or in the
    // other language.
    if (auto Place = Places.keyOfNext(*Key.Owner, Where, S.Place))
      JoinBy(BySource, *Place);
  }
  return Numbers;
}

SharedSites::SharedSites(std::deque<Harness> &Harnesses) {
  SiteClasses All;
  for (Harness &H : Harnesses)
    Renamed.push_back(All.add(H));
  All.Classes.compress();

  for (auto [H, Sites] : zip_equal(Harnesses, Renamed)) {
    for (SiteId &At : Sites)
      At = At ? SiteId(All.Classes[At.index()]) : At;
    Program &P = Programs.emplace_back(H.Extracted.Formal);
    P.Sites = {};
    // Classes are numbered in the order of their first members.
    for (auto [Number, Member] : enumerate(All.Members))
      if (All.Classes[Number] == P.Sites.size())
        P.Sites[P.Sites.add(Member.first)].Where =
            P.Locations.add(Member.second);
    for (sisd::Function &F : P.Functions)
      for (Statement &S : F.Body) {
        S.At = S.At ? Sites[S.At] : S.At;
        if (S.Op == Opcode::Position && !S.At)
          S.Op = Opcode::Assign;
      }
  }
}

FenceSet SharedSites::within(size_t Index, const FenceSet &Fences) const {
  FenceSet Own;
  for (SiteId At : Renamed[Index].ids())
    for (Fence F : Fences)
      if (Renamed[Index][At] == F.At)
        Own.push_back({At, F.Kind});
  return Own;
}
