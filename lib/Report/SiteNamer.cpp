//===- SiteNamer.cpp - The access that a fence lies next to ---------------===//

#include "SiteNamer.h"

using namespace llvm;
using namespace sisd;

/// Accessors that are nested deeper stay nameless.
static constexpr unsigned MaxAccessorDepth = 4;

SiteNamer::SiteNamer(const Program &P, const Proof &Proved) : P(P) {
  for (const RacyAccess &Race : Proved.Races)
    Raced[Race.Statement].push_back(Race.Variable);
  for (FunctionId F : P.Functions.ids())
    for (auto [Index, S] : enumerate(P.Functions[F].Body)) {
      StatementRef Ref{F, unsigned(Index)};
      if (!S.Where && S.Op != Opcode::Position)
        continue;
      if (SiteId At = P[accessOf(Ref).value_or(Ref)].At)
        Homes.try_emplace(At, Ref);
    }
}

/// The statements of an accessor have no location: they go by their caller's.
std::optional<StatementRef> SiteNamer::accessOf(StatementRef Ref,
                                                unsigned Depth) const {
  const Statement &S = P[Ref];
  if (is_contained({Opcode::Read, Opcode::Write, Opcode::Cas, Opcode::Update,
                    Opcode::Copy, Opcode::Fill},
                   S.Op))
    return Ref;
  FunctionId Callee = P.calleeOf(S);
  if (!Callee || P.Functions[Callee].Library || Depth == MaxAccessorDepth)
    return std::nullopt;

  std::optional<StatementRef> Found;
  for (auto [Index, Inner] : enumerate(P.Functions[Callee].Body)) {
    std::optional<StatementRef> Access =
        Inner.Where ? std::nullopt
                    : accessOf({Callee, unsigned(Index)}, Depth + 1);
    // The others are to private memory, or never run.
    if (Access && (Raced.contains(*Access) || (!Found && P[*Access].At)))
      Found = Access;
  }
  return Found;
}

std::string SiteNamer::globalIn(ExprId Address, uint64_t Size) const {
  const Expr *Base = &P.Exprs[Address];
  std::optional<uint64_t> Offset = 0;
  for (; Base->Kind == ExprKind::Offset; Base = &P.Exprs[Base->Operands[0]]) {
    const Expr &Added = P.Exprs[Base->Operands[1]];
    if (Offset && Added.Kind == ExprKind::Constant)
      *Offset += Added.Immediate;
    else
      Offset.reset();
  }
  if (Base->Kind != ExprKind::GlobalAddress)
    return "";
  const Global &G = P.Globals[GlobalId(Base->Immediate)];
  return Offset && Size != 0 ? G.Name + P.pathTo(G.Shape, *Offset, Size)
                             : G.Name;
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

std::string SiteNamer::variableOf(StatementRef Outer,
                                  StatementRef Access) const {
  if (auto Race = Raced.find(Access); Race != Raced.end())
    return commonName(Race->second);
  const Statement &S = P[Access];
  bool IsRange = S.Op == Opcode::Copy || S.Op == Opcode::Fill;
  std::string Name = globalIn(S.Operands[0], IsRange ? 0 : S.Size);
  // By custom, an accessor's first argument is the object.
  if (Name.empty() && Outer != Access && P[Outer].Operands.size() > 1)
    return globalIn(P[Outer].Operands[1], 0);
  return Name;
}

PlacedFence SiteNamer::place(Fence F) const {
  const Site &At = P.Sites[F.At];
  PlacedFence Placed{F.Kind, At.Place, P.locationOf(At.Where)};
  auto Home = Homes.find(F.At);
  if (Home == Homes.end() || At.Place == Site::Placement::OnBranch)
    return Placed;

  // An access with another location is not the one that the site is named for.
  int Direction = At.Place == Site::Placement::After ? -1 : 1;
  for (StatementRef Ref = Home->second;
       Ref.Index < P.Functions[Ref.Function].Body.size();
       Ref.Index += Direction) {
    const Statement &S = P[Ref];
    bool IsHere = P.locationOf(S.Where) == Placed.Where;
    if (FunctionId Callee = P.calleeOf(S); Callee && IsHere)
      Placed.Callee = P.Functions[Callee].Name;
    if (std::optional<StatementRef> Access = accessOf(Ref); Access && IsHere) {
      Placed.Variable = variableOf(Ref, *Access);
      Placed.Writes = P[*Access].Op != Opcode::Read;
      break;
    }
    if (is_contained({Opcode::Branch, Opcode::Call, Opcode::Return}, S.Op))
      break;
  }
  return Placed;
}
