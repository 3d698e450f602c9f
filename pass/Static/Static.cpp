//===- Static.cpp - Fences without a proof --------------------------------===//

#include "Static.h"

#include "FunctionFlow.h"
#include "LibraryCalls.h"

#include "Insertion/GivenFences.h"
#include "Insertion/Linkage.h"
#include "LLVM/SourceInfo.h"

#include "llvm/Analysis/ValueTracking.h"

using namespace llvm;
using namespace sisd;

/// The global that \p I accesses, if that is plain to see.
static std::string variableOf(const Instruction &I) {
  const llvm::Value *Address = getLoadStorePointerOperand(&I);
  const auto *Call = dyn_cast<CallBase>(&I);
  if (isa<AtomicRMWInst, AtomicCmpXchgInst>(I) ||
      (Call && Call->isInlineAsm() && Call->arg_size() != 0))
    Address = I.getOperand(0);
  const auto *Variable = dyn_cast_or_null<GlobalVariable>(
      Address ? getUnderlyingObject(Address) : nullptr);
  return Variable ? sourceName(Variable->getName()) : "";
}

namespace {

class StaticFencer {
public:
  StaticFencer(Module &M, const Lowering &Target, const Options &Opts)
      : M(M), Opts(Opts), Allowed(Opts.allowedPlaces()),
        Fenced(M.getContext(), Opts), Writer(Target),
        Syncer(Writer, Opts.HonorOrderings), Events(Opts),
        Source(std::in_place, Places, M.getDataLayout()) {}

  StaticResult run(FunctionSet Scope) {
    inlineAccessors(Scope, Opts, Fenced,
                    [&](Instruction &Call) { return allows(Call); });
    // It remembers functions by their address, and some are gone.
    Source.emplace(Places, M.getDataLayout());

    FunctionSet Done;
    for (llvm::Function *F : Scope)
      if (!Events.racyIn(*F, &Fenced).empty() && fence(*F))
        Done.insert(F);
    lowerGivenFences(Scope, Done);

    for (llvm::Function *F : Done)
      for (Instruction *Access : Events.racyIn(*F))
        Fenced.put(*Access);
    dropBrokenPromises(Writer.changed());
    bindCallsLocally(Writer.changed());
    return std::move(Result);
  }

private:
  Location placeOf(const Instruction &I) {
    return Places.locationOf(Source->locationOf(I, /*Outermost=*/true));
  }

  bool allows(const Instruction &I) { return !Allowed || Allowed(placeOf(I)); }

  /// Returns false, having done nothing, if the options do not allow it.
  bool fence(llvm::Function &F) {
    FunctionFlow Flow =
        flowOf(F, Events, [&](Instruction &I) { return allows(I); });
    auto Placed = placeFences(Flow.Steps, Opts);
    if (const auto *Missing = std::get_if<MissingFence>(&Placed)) {
      Result.Obstacles.emplace_back(
          placeOf(*Flow.Origins[Missing->Step].Subject), Missing->message());
      return false;
    }
    const auto &Chosen = std::get<std::vector<ChosenFence>>(Placed);
    Result.Added.Functions.push_back(Source->nameOf(F));
    SmallPtrSet<const Instruction *, 16> Writers;
    for (auto [Step, Origin] : zip_equal(Flow.Steps, Flow.Origins)) {
      if (Step.Does.isRacy())
        recordRace(*Origin.Subject, Step.Does);
      if (Step.Does.RacyWrite || isa<StoreInst>(Origin.Subject))
        Writers.insert(Origin.Subject);
    }
    for (ChosenFence Fence : Chosen)
      record(Fence.Kind, Flow.Origins[Fence.Step],
             Writers.contains(Flow.Origins[Fence.Step].Subject));
    apply(Flow, Chosen);
    return true;
  }

  void record(FenceKind Kind, const FunctionFlow::Origin &Origin, bool Writes) {
    const Instruction &Subject = *Origin.Subject;
    const auto *Call = dyn_cast<CallBase>(&Subject);
    const llvm::Function *Callee = Call ? Call->getCalledFunction() : nullptr;
    Result.Added.Cost += Opts.Goal.Costs[static_cast<size_t>(Kind)].value_or(0);
    Result.Added.Fences.push_back(
        {.Kind = Kind,
         .Place =
             Kind == FenceKind::SyncRd ? Site::Placement::Read : Origin.Place,
         .Where = placeOf(Subject),
         .Variable = variableOf(Subject),
         .Writes = Writes,
         .Callee =
             Callee && !Callee->isIntrinsic() ? Source->nameOf(*Callee) : ""});
  }

  void recordRace(const Instruction &Access, const Event &Does) {
    Result.Races.push_back({.Where = placeOf(Access),
                            .Variable = variableOf(Access),
                            .Writes = Does.RacyWrite});
    if (const auto *Call = dyn_cast<CallBase>(&Access);
        Call && hidesAnOrder(*Call))
      Result.Warnings.push_back(
          "no fence can go inside the assembly at " +
          describe(placeOf(Access)) + " in " + placeOf(Access).Function +
          ", so its accesses are not ordered among themselves");
  }

  /// The flow points into the function, so conversions come last.
  void apply(const FunctionFlow &Flow, ArrayRef<ChosenFence> Chosen) {
    Instruction *Point = nullptr;
    for (auto [Index, Fence] : enumerate(Chosen)) {
      if (changesAccess(Fence.Kind))
        continue;
      const FunctionFlow::Origin &Origin = Flow.Origins[Fence.Step];
      if (Index == 0 || Chosen[Index - 1].Step != Fence.Step)
        Point = pointOf(Origin);
      markAsStatic(Point, [&, Kind = Fence.Kind] {
        Writer.insert(Kind, Point, placeOf(*Origin.Subject));
      });
    }
    for (auto [Step, Origin] : zip_equal(Flow.Steps, Flow.Origins))
      if (Step.Does.isRacy())
        Writer.pin(Origin.Subject);
    for (ChosenFence Fence : Chosen)
      if (Instruction *Access = Flow.Origins[Fence.Step].Subject;
          changesAccess(Fence.Kind))
        markAsStatic(Access, [&] {
          [[maybe_unused]] bool Converted = Syncer.convert(Access);
          assert(Converted && "only a convertible access is chosen");
        });
  }

  static Instruction *pointOf(const FunctionFlow::Origin &Origin) {
    if (Origin.To)
      return pointOnEdge(Origin.Subject->getParent(), Origin.To);
    return Origin.Place == Site::Placement::After
               ? Origin.Subject->getNextNode()
               : Origin.Subject;
  }

  /// Adds to \p Done the functions that this makes.
  void lowerGivenFences(const FunctionSet &Scope, FunctionSet &Done) {
    if (Opts.Lower != LoweringKind::Intrinsic) {
      if (Opts.Lower != LoweringKind::Sim)
        append_range(Result.Warnings,
                     fenceLibraryCalls(M, Scope, Opts.Checker.Machine, Writer));
      for (Instruction *Access : addImpliedFences(M, {}, {}, Opts, Writer))
        if (auto *Store = dyn_cast<StoreInst>(Access))
          Syncer.convert(Store);
        else
          Syncer.convert(cast<LoadInst>(Access));
    }
    lowerWrittenFences(M, Writer, Syncer);
    for (llvm::Function *F : Writer.changed())
      if (F->getName().starts_with("sisd.syncwr."))
        Done.insert(F);
  }

  Module &M;
  const Options &Opts;
  std::function<bool(const Location &)> Allowed;
  FencedMark Fenced;
  FenceWriter Writer;
  SyncWriter Syncer;
  EventFinder Events;
  /// It only holds the locations of `Source`.
  Program Places;
  std::optional<SourceInfo> Source;
  StaticResult Result;
};

} // namespace

Expected<StaticResult> sisd::fenceStatically(Module &M, FunctionSet Scope,
                                             const Options &Opts) {
  Expected<std::unique_ptr<Lowering>> Target = Lowering::create(M, Opts);
  if (!Target)
    return Target.takeError();
  return StaticFencer(M, **Target, Opts).run(std::move(Scope));
}
