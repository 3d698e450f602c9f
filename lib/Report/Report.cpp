//===- Report.cpp - From an outcome to a report ---------------------------===//

#include "sisd/Report/Report.h"

#include "sisd/Support/InputError.h"

#include <map>
#include <tuple>

using namespace llvm;
using namespace sisd;

namespace {

/// Finds the access that a site lies next to. Without line numbers, its
/// variable is all that tells a user where the fence went.
class SiteNamer {
public:
  SiteNamer(const Program &P, const Proof &Proved) : P(P) {
    for (const RacyAccess &Race : Proved.Races)
      Raced[Race.Statement].push_back(Race.Variable);
    for (FunctionId F : P.Functions.ids())
      for (auto [Index, S] : enumerate(P.Functions[F].Body))
        if (S.At)
          Homes.try_emplace(S.At, StatementRef{F, unsigned(Index)});
  }

  PlacedFence place(Fence F) const {
    const Site &S = P.Sites[F.At];
    PlacedFence Placed{F.Kind, S.Place, P.locationOf(S.Where)};
    auto Home = Homes.find(F.At);
    if (Home != Homes.end() && S.Place != Site::Placement::OnBranch)
      scan(Home->second, S.Place == Site::Placement::After ? -1 : 1, S.Where,
           Placed);
    return Placed;
  }

private:
  /// Walks over the statements that share the site's location. An access with
  /// another location is not the one that the site is named after.
  void scan(StatementRef Ref, int Direction, LocationId Where,
            PlacedFence &Placed) const {
    for (; Ref.Index < P.Functions[Ref.Function].Body.size();
         Ref.Index += Direction) {
      const Statement &S = P[Ref];
      if (S.Op == Opcode::Branch || S.Op == Opcode::Return)
        return;
      if (P.locationOf(S.Where) != P.locationOf(Where))
        continue;
      if (nameAccess(Ref, Placed) || S.Op == Opcode::Call)
        return;
    }
  }

  bool nameAccess(StatementRef Ref, PlacedFence &Placed) const {
    const Statement &S = P[Ref];
    if (!is_contained({Opcode::Read, Opcode::Write, Opcode::Cas, Opcode::Update,
                       Opcode::Copy, Opcode::Fill},
                      S.Op))
      return false;
    if (auto Race = Raced.find(Ref); Race != Raced.end())
      Placed.Variable = commonName(Race->second);
    else if (const Expr &Address = P.Exprs[S.Operands[0]];
             Address.Kind == ExprKind::GlobalAddress)
      Placed.Variable = P.Globals[GlobalId(Address.Immediate)].Name;
    Placed.Writes = S.Op != Opcode::Read;
    return !Placed.Variable.empty();
  }

  /// "flag[]" for a statement that accesses "flag[0]" and "flag[1]".
  static std::string commonName(ArrayRef<std::string> Names) {
    if (all_equal(Names))
      return Names.front();
    auto DropIndices = [](std::string Name) {
      for (size_t At = 0; (At = Name.find('[', At)) != std::string::npos; ++At)
        Name.erase(At + 1, Name.find(']', At) - At - 1);
      return Name;
    };
    auto Stems = to_vector(map_range(Names, DropIndices));
    return all_equal(Stems) ? Stems.front() : "";
  }

  const Program &P;
  std::map<StatementRef, std::vector<std::string>> Raced;
  std::map<SiteId, StatementRef> Homes;
};

} // namespace

static Report::Verdict verdictOf(Status Result) {
  switch (Result) {
  case Status::Safe:
    return Report::Verdict::Safe;
  case Status::Fenced:
    return Report::Verdict::Fenced;
  case Status::Violated:
    return Report::Verdict::Violated;
  case Status::Unfixable:
    return Report::Verdict::Unfixable;
  case Status::Unknown:
    return Report::Verdict::Unknown;
  }
  llvm_unreachable("every status has a verdict");
}

static std::vector<RacyAccess> distinctRaces(std::vector<RacyAccess> Races) {
  for (RacyAccess &Race : Races)
    Race.Statement = {};
  llvm::sort(Races);
  Races.erase(llvm::unique(Races), Races.end());
  return Races;
}

Report Report::of(const Program &P, const Outcome &Found, Model Machine) {
  Report R{.Result = verdictOf(Found.Result),
           .Machine = Machine,
           .Cost = Found.Cost,
           .Races = distinctRaces(Found.Proved.Races),
           .Run = Found.Run,
           .FailsUnderSc = Found.FailsUnderSc,
           .Message = Found.Message,
           .Where = Found.Run ? Found.Run->Where : Found.Where,
           .Stats = Found.Stats};

  SiteNamer Namer(P, Found.Proved);
  for (const FenceSet &Set : Found.Solutions) {
    std::vector<PlacedFence> &Placed = R.Solutions.emplace_back();
    for (Fence F : Set)
      Placed.push_back(Namer.place(F));
    llvm::sort(Placed, [](const PlacedFence &A, const PlacedFence &B) {
      return std::tie(A.Where, A.Kind, A.Place, A.Variable) <
             std::tie(B.Where, B.Kind, B.Place, B.Variable);
    });
  }

  if (R.exitCode() == 0 && !P.statesAProperty())
    R.Warnings.emplace_back("the program has no assertion, so there is "
                            "nothing to prove but that it misuses no memory");
  return R;
}

Report Report::of(Error Failure, Model Machine) {
  Report R{.Result = Verdict::Error, .Machine = Machine};
  handleAllErrors(
      std::move(Failure),
      [&](const InputError &E) {
        R.Message = E.cause();
        R.Where = E.where();
      },
      [&](const ErrorInfoBase &E) { R.Message = E.message(); });
  return R;
}

static std::pair<StringRef, int> statusAndExitCode(Report::Verdict Result) {
  switch (Result) {
  case Report::Verdict::Safe:
    return {"safe", 0};
  case Report::Verdict::Fenced:
    return {"fenced", 0};
  case Report::Verdict::Unchecked:
    return {"unchecked", 0};
  case Report::Verdict::Violated:
    return {"violated", 1};
  case Report::Verdict::Unfixable:
    return {"unfixable", 1};
  case Report::Verdict::Error:
    return {"error", 2};
  case Report::Verdict::Unknown:
    return {"unknown", 3};
  }
  llvm_unreachable("every verdict has a status");
}

StringRef Report::status() const { return statusAndExitCode(Result).first; }
int Report::exitCode() const { return statusAndExitCode(Result).second; }
