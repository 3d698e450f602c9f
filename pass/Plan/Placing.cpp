//===- Placing.cpp - A plan's fences, in this module ----------------------===//

#include "Placing.h"

#include "Harness.h"

#include "Static/Events.h"
#include "sisd/Support/InputError.h"
#include "LLVM/Library.h"
#include "LLVM/SourceInfo.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace sisd;

static bool isSamePosition(const SiteOrigin &A, const SiteOrigin &B) {
  return A.Before == B.Before && A.From == B.From && A.To == B.To;
}

/// The first position that just these edges pass, if this build has one.
static std::optional<SiteOrigin> positionOf(const Outline &Code,
                                            const std::set<PlanEdge> &Edges) {
  for (const SiteOrigin &At : Code.positionsOn(*Edges.begin()))
    if (Code.edgesThrough(At) == Edges)
      return At;
  return std::nullopt;
}

/// One position if there is one, else the start of each edge. The proof may
/// rely on an `ssfence` coming before an `llfence`, so where that would not be
/// so, the `ssfence` goes to the starts too.
static std::vector<SiteOrigin> positionsOf(const Match &In,
                                           const PlanFence &F) {
  const Outline &Code = In.Code;
  std::optional<SiteOrigin> Whole = positionOf(Code, F.Edges);
  auto Overtakes = [&](const PlanFence &Other) {
    std::optional<SiteOrigin> Its = positionOf(Code, Other.Edges);
    return any_of(Other.Edges, [&](PlanEdge Edge) {
      for (const SiteOrigin &At : Code.positionsOn(Edge)) {
        if (!F.Edges.contains(Edge) || isSamePosition(At, *Whole))
          break;
        if (!Its || isSamePosition(At, *Its))
          return true;
      }
      return false;
    });
  };
  if (Whole && (F.Kind != FenceKind::Ss ||
                none_of(make_first_range(In.Planned->Fences),
                        [&](const PlanFence &Other) {
                          return Other.Kind == FenceKind::Ll &&
                                 Overtakes(Other);
                        })))
    return {*Whole};

  std::vector<SiteOrigin> Starts;
  Starts.reserve(F.Edges.size());
  for (PlanEdge Edge : F.Edges)
    Starts.push_back(Code.positionsOn(Edge).front());
  return Starts;
}

static PlacedFence describeAt(FenceKind Kind, Site::Placement Place,
                              Instruction &I) {
  PlacedFence Placed{Kind, Place, placeOf(I)};
  if (llvm::Value *Address = getLoadStorePointerOperand(&I)) {
    if (auto *Variable = dyn_cast<GlobalVariable>(getUnderlyingObject(Address)))
      Placed.Variable = sourceName(stableName(*Variable));
    Placed.Writes = isa<StoreInst>(I);
  } else if (auto *Call = dyn_cast<CallBase>(&I); Call && directCallee(*Call)) {
    Placed.Callee = sourceName(stableName(*directCallee(*Call)));
  }
  return Placed;
}

/// By the step that the fence follows, or else by the line that it precedes.
static PlacedFence describePosition(const Outline &Code, const PlanFence &F) {
  PlanEdge Edge = *F.Edges.begin();
  Instruction *From = Code.instruction(Edge.From);
  if (From && F.Edges.size() == 1 && !isa<BranchInst, SwitchInst>(From))
    return describeAt(F.Kind, Site::Placement::After, *From);
  Instruction *Next = nullptr;
  for (unsigned Left = Code.steps().size(); Left-- != 0 && Code.has(Edge);) {
    Edge = {Code.steps()[Edge.From].Ways[Edge.Way].To, 0};
    Next = Code.instruction(Edge.From);
    if (!Next || isLocated(*Next) || !Code.function().getSubprogram())
      break;
  }
  return Next ? describeAt(F.Kind, Site::Placement::Before, *Next)
              : PlacedFence{F.Kind, Site::Placement::Before,
                            placeOf(Code.function())};
}

std::optional<SiteOrigin::Access> Placing::follow(const Outline &Code,
                                                  const PlanPath &Path) const {
  SiteOrigin::Access Access{{}, Code.instruction(Path.front())};
  for (unsigned Number : drop_begin(Path)) {
    llvm::Function *Callee = nullptr;
    for (auto *Call = dyn_cast_or_null<CallBase>(Access.Itself);
         Call && !is_contained(Access.Through, Call);
         Call = Callee ? forwardingCall(*Callee) : nullptr) {
      Access.Through.push_back(Call);
      Callee = directCallee(*Call);
    }
    const Outline *Inner = Outlines.lookup(Callee);
    Access.Itself = Inner ? Inner->instruction(Number) : nullptr;
  }
  return Access.Itself ? std::optional(Access) : std::nullopt;
}

void Placing::addSite(FenceKind Kind, const SiteOrigin &At,
                      const Location &Where) {
  std::vector<const llvm::Value *> Identity = {At.Before, At.From, At.To};
  for (const SiteOrigin::Access &Access : At.Accesses) {
    append_range(Identity, Access.Through);
    Identity.push_back(Access.Itself);
  }
  if (!Taken.emplace(Kind, Identity).second)
    return;
  Extracted.Sites.add(At);
  Program &P = Extracted.Formal;
  Found.Solutions.front().push_back(
      {P.Sites.add({.Where = P.Locations.add(Where)}), Kind});
}

bool Placing::add(const Match &In, const Plan &P) {
  auto Fences = make_first_range(In.Planned->Fences);
  for (const PlanFence &F : Fences)
    if (!all_of(F.Edges, [&](PlanEdge Edge) { return In.Code.has(Edge); }))
      return false;

  for (const PlanFence &F : Fences) {
    std::vector<SiteOrigin> Sites;
    for (const PlanPath &Path : F.Accesses) {
      std::optional<SiteOrigin::Access> Access = follow(In.Code, Path);
      if (!Access)
        return false;
      Sites.push_back({.Accesses = {*Access}});
    }
    if (!changesAccess(F.Kind))
      Sites = positionsOf(In, F);
    PlacedFence Told =
        changesAccess(F.Kind)
            ? describeAt(F.Kind,
                         F.Kind == FenceKind::SyncWr ? Site::Placement::Write
                                                     : Site::Placement::Read,
                         *In.Code.instruction(F.Accesses.begin()->front()))
            : describePosition(In.Code, F);
    size_t Before = Taken.size();
    for (const SiteOrigin &At : Sites)
      addSite(F.Kind, At, Told.Where);
    if (Taken.size() == Before)
      continue;
    Placed.push_back(Told);
    if (auto Price = P.Prices.find(F.Kind); Price != P.Prices.end())
      Found.Cost += Price->second;
  }

  if (In.Planned->IsUnreached)
    return In.Planned->Pins.empty();
  FunctionId Id = Extracted.Functions.add({.Source = &In.Code.function()});
  Extracted.Formal.Functions.add({});
  for (unsigned Number : make_first_range(In.Planned->Pins)) {
    std::vector<Statement> &Body = Extracted.Formal.Functions[Id].Body;
    if (!In.Code.instruction(Number))
      return false;
    Found.Proved.Races.push_back({{Id, static_cast<unsigned>(Body.size())}});
    Body.emplace_back();
    Extracted.Functions[Id].Instructions.push_back(In.Code.instruction(Number));
  }
  return true;
}

Error Placing::add(ArrayRef<Match> Matches, const Plan &P, StringRef Path) {
  Outlines.clear();
  for (const Match &In : Matches)
    Outlines.try_emplace(&In.Code.function(), &In.Code);
  for (const Match &In : Matches)
    if (!add(In, P))
      return inputError(
          {.File = Path.str()},
          "the plan does not fit '" +
              sourceName(stableName(In.Code.function())) +
              "' and the accessors that it calls here; make it again with "
              "--plan-out");
  return Error::success();
}

void Placing::addEverywhere(llvm::Function &F, const std::set<FenceKind> &Kinds,
                            const Options &Opts) {
  auto Has = [&](FenceKind A, FenceKind B) {
    return Kinds.contains(A) || Kinds.contains(B) ||
           Kinds.contains(FenceKind::Full);
  };
  auto PriceOf = [&](FenceKind Kind) {
    return Opts.Goal.Costs[static_cast<size_t>(Kind)];
  };
  bool Downgrades = Has(FenceKind::Ss, FenceKind::SyncWr);
  FenceKind Kind = Downgrades ? FenceKind::Ss : FenceKind::Ll;
  if ((Downgrades && Has(FenceKind::Ll, FenceKind::SyncRd)) || !PriceOf(Kind))
    Kind = FenceKind::Full;

  EventFinder Events(Opts);
  Privacy Memory(F);
  for (Instruction &I : instructions(F)) {
    if (isa<AllocaInst>(I) || I.isLifetimeStartOrEnd() ||
        Events.of(I, Memory) == Event())
      continue;
    Unproved.Fences.push_back(describeAt(Kind, Site::Placement::Before, I));
    Unproved.Cost += PriceOf(Kind).value_or(0);
    addSite(Kind, {.Before = &I}, Unproved.Fences.back().Where);
  }
  Unproved.Functions.push_back(sourceName(stableName(F)));
}

void Placing::keepLibraryOrderings(Module &M) {
  Library Symbols(M);
  SetVector<llvm::Function *> Kept;
  for (llvm::Function &F : M)
    if (Symbols.ownsOrderings(F))
      Kept.insert(&F);
  for (size_t Next = 0; Next != Kept.size(); ++Next) {
    Extracted.Functions.add({.Source = Kept[Next], .KeepsOrderings = true});
    Extracted.Formal.Functions.add({});
    for (Instruction &I : instructions(Kept[Next]))
      if (auto *Call = dyn_cast<CallBase>(&I))
        if (llvm::Function *Callee = directCallee(*Call);
            Callee && !Symbols.isUsers(*Callee))
          Kept.insert(Callee);
  }
}
