//===- Static.cpp - Fences without a proof --------------------------------===//

#include "Static.h"

#include "Aggregates.h"
#include "FunctionFlow.h"
#include "LibraryCalls.h"
#include "Placement.h"

#include "Insertion/GivenFences.h"
#include "Insertion/Linkage.h"
#include "LLVM/SourceInfo.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"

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
        Fenced(M.getContext(), Opts), Target(Target), Writer(Target),
        Syncer(Writer, Opts.HonorOrderings), Events(Opts),
        Source(std::in_place, Places, M.getDataLayout()) {}

  StaticResult run(FunctionSet Scope) {
    markRacyAggregates(M, Scope);
    inlineAccessors(Scope, Opts, Fenced,
                    [&](Instruction &Call) { return allows(Call); });
    // It remembers functions by their address, and some are gone.
    Source.emplace(Places, M.getDataLayout());

    FunctionSet Done;
    for (llvm::Function *F : Scope)
      if (fence(*F))
        Done.insert(F);
    lowerGivenFences(Scope, Done);
    dropBrokenPromises(Writer.changed());
    bindCallsLocally(Writer.changed());
    return std::move(Result);
  }

private:
  Location placeOf(const Instruction &I) {
    return Places.locationOf(Source->locationOf(I, /*Outermost=*/true));
  }

  bool allows(const Instruction &I) { return !Allowed || Allowed(placeOf(I)); }

  /// Returns false, having done nothing, if there is no need or the options do
  /// not allow it.
  bool fence(llvm::Function &F) {
    std::optional<Privacy> Memory;
    if (none_of(instructions(F), [&](const Instruction &I) {
          return Events.mayBeRacy(I) && !Fenced.isOn(I) &&
                 Events.of(I, Memory ? *Memory : Memory.emplace(F)).isRacy();
        }))
      return false;
    FunctionFlow Flow =
        flowOf(F, Events, *Memory, [&](Instruction &I) { return allows(I); });
    auto Placed = placeFences(Flow.Steps, Opts);
    if (const auto *Missing = std::get_if<MissingFence>(&Placed)) {
      Result.Obstacles.emplace_back(
          placeOf(*Flow.Origins[Missing->Step].Subject), Missing->message());
      return false;
    }
    Result.Added.Functions.push_back(Source->nameOf(F));
    apply(Flow, std::get<std::vector<ChosenFence>>(Placed));
    return true;
  }

  void record(FenceKind Kind, const FunctionFlow::Origin &Origin) {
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
         .Writes = Origin.Writes,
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

  /// This takes one pass, as a huge function does not fit the caches.
  void apply(const FunctionFlow &Flow, ArrayRef<ChosenFence> Chosen) {
    // An access is replaced only once the position after it has been served.
    Instruction *ToConvert = nullptr;
    for (auto [At, Origin] : enumerate(Flow.Origins)) {
      if (Origin.Subject != ToConvert)
        convert(std::exchange(ToConvert, nullptr));
      Instruction *Point = nullptr;
      for (; !Chosen.empty() && Chosen.front().Step == At;
           Chosen = Chosen.drop_front()) {
        FenceKind Kind = Chosen.front().Kind;
        record(Kind, Origin);
        if (changesAccess(Kind)) {
          ToConvert = Origin.Subject;
          continue;
        }
        Point = Point ? Point : pointOf(Origin);
        markAsStatic(Point, Fenced, [&, Where = placeOf(*Origin.Subject)] {
          Writer.insert(Kind, Point, Where);
        });
      }
      if (Event Does = Flow.Steps[At].Does; Does.isRacy()) {
        recordRace(*Origin.Subject, Does);
        Writer.pin(Origin.Subject);
        Fenced.put(*Origin.Subject);
      }
    }
    convert(ToConvert);
  }

  void convert(Instruction *Access) {
    if (Access)
      markAsStatic(Access, Fenced, [&] {
        [[maybe_unused]] bool Converted = Syncer.convert(Access);
        assert(Converted && "only a convertible access is chosen");
      });
  }

  static Instruction *pointOf(const FunctionFlow::Origin &Origin) {
    Instruction *Subject = Origin.Subject;
    if (Origin.Successor != FunctionFlow::NoEdge)
      return pointOnEdge(Subject->getParent(),
                         Subject->getSuccessor(Origin.Successor));
    return Origin.Place == Site::Placement::After ? Subject->getNextNode()
                                                  : Subject;
  }

  /// The accesses that this makes keep the rules in the functions \p Done.
  void lowerGivenFences(const FunctionSet &Scope, const FunctionSet &Done) {
    FenceWriter Given(Target);
    SyncWriter GivenSyncs(Given, Opts.HonorOrderings);
    if (Opts.Lower != LoweringKind::Intrinsic) {
      if (Opts.Lower != LoweringKind::Sim)
        append_range(Result.Warnings,
                     fenceLibraryCalls(M, Scope, Opts.Checker.Machine, Given));
      for (Instruction *Access : addImpliedFences(M, {}, {}, Opts, Given))
        if (auto *Store = dyn_cast<StoreInst>(Access))
          GivenSyncs.convert(Store);
        else
          GivenSyncs.convert(cast<LoadInst>(Access));
    }
    lowerWrittenFences(M, Given, GivenSyncs);
    for (llvm::Function *F : Given.changed()) {
      Writer.noteChange(F);
      if (Done.contains(F) || F->getName().starts_with("sisd.syncwr."))
        for (Instruction *Access : Events.racyIn(*F))
          Fenced.put(*Access);
    }
  }

  Module &M;
  const Options &Opts;
  std::function<bool(const Location &)> Allowed;
  FencedMark Fenced;
  const Lowering &Target;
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
