//===- Insertion.cpp - From a proof to a module that keeps it -------------===//
//
// The extraction points into the module, so every step that only adds comes
// before the first that removes. Accessors are copied in between, and so each
// copy has the fences and the pins of its original.
//
//===----------------------------------------------------------------------===//

#include "Insertion.h"

#include "Atomics.h"
#include "GivenFences.h"
#include "Linkage.h"
#include "Stripping.h"
#include "WideAtomics.h"

#include "sisd/Support/InputError.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Cloning.h"

#include <map>

using namespace llvm;
using namespace sisd;

namespace {

/// Gives a call of an accessor a copy of its own, so that a `syncwr` or a
/// `syncrd` in it slows no other call.
class AccessorCopies {
public:
  explicit AccessorCopies(FenceWriter &Writer) : Writer(Writer) {}

  /// The instruction that runs for this access, and on no other path.
  Instruction *isolate(const SiteOrigin::Access &Access) {
    SmallVector<Instruction *> Path(Access.Through.begin(),
                                    Access.Through.end());
    Path.push_back(Access.Itself);
    Instruction *Current = Path.front();
    for (Instruction *Inner : drop_begin(Path)) {
      ValueToValueMapTy &Copy =
          copyFor(cast<CallBase>(Current), Inner->getFunction());
      Current = cast<Instruction>(Copy[Inner]);
    }
    return Current;
  }

private:
  ValueToValueMapTy &copyFor(CallBase *Call, llvm::Function *Accessor) {
    auto [Entry, IsNew] = Copies.try_emplace(Call);
    if (IsNew) {
      llvm::Function *Copy = CloneFunction(Accessor, Entry->second);
      Copy->setName(Accessor->getName() + ".syncwr");
      Copy->setLinkage(GlobalValue::InternalLinkage);
      Copy->setComdat(nullptr);
      Call->setCalledOperand(Copy);
      Writer.noteChange(Call->getFunction());
    }
    return Entry->second;
  }

  FenceWriter &Writer;
  std::map<CallBase *, ValueToValueMapTy> Copies;
};

class Inserter {
public:
  Inserter(Module &M, const Extraction &Extracted, const Lowering &Target,
           const Options &Opts)
      : M(M), Extracted(Extracted), Opts(Opts), Writer(Target),
        Syncer(Writer, Opts.HonorOrderings) {}

  Expected<std::vector<std::string>> run(const std::optional<Outcome> &Found) {
    FenceSet Chosen = Found ? Found->Solutions.front() : FenceSet();
    if (Error E = insertAtPositions(Chosen))
      return E;

    std::vector<Instruction *> GivenAccesses;
    std::vector<llvm::Function *> Reached;
    std::vector<llvm::Function *> Stripped;
    if (Opts.Lower != LoweringKind::Intrinsic)
      GivenAccesses =
          addImpliedFences(M, Extracted, threadBodies(Found), Opts, Writer);
    if (Found) {
      pin(Found->Proved.Races);
      Reached = keepAtomics(sources(), Writer);
      Stripped = stripPromises(sources());
    }

    for (Instruction *Access : GivenAccesses) {
      if (auto *Store = dyn_cast<StoreInst>(Access))
        Syncer.convert(Store);
      else
        Syncer.convert(cast<LoadInst>(Access));
    }
    rewriteWideAtomics(Reached, isWhole(), Opts, Writer);
    lowerWrittenFences(M, Writer, Syncer);
    if (Error E = convertWrites(Chosen))
      return E;
    for (llvm::Value *Access : Pinned)
      if (Access)
        Syncer.expand(cast<Instruction>(Access));

    dropBrokenPromises(Writer.changed());
    return bind(Stripped, Found ? sources() : std::vector<llvm::Function *>());
  }

private:
  bool isWhole() const { return Opts.Entry == "main" && Opts.Plans.empty(); }

  /// Another module's copy of a function has its promises still. Where the real
  /// program is elsewhere, that is not worth an address that differs from its.
  std::vector<std::string> bind(ArrayRef<llvm::Function *> Stripped,
                                ArrayRef<llvm::Function *> Proved) {
    std::vector<llvm::Function *> Changed(Writer.changed());
    if (isWhole())
      copy_if(Stripped, std::back_inserter(Changed),
              [](llvm::Function *F) { return !F->hasLocalLinkage(); });
    std::vector<std::string> Warnings = bindLocally(M, Changed, Proved);
    if (!isWhole())
      bindCallsLocally(Stripped);
    return Warnings;
  }

  Location placeOf(Fence F) const {
    return Extracted.Formal.locationOf(Extracted.Formal.Sites[F.At].Where);
  }

  std::vector<llvm::Function *> sources() const {
    SetVector<llvm::Function *> Sources;
    for (const Extraction::FunctionOrigin &Origin : Extracted.Functions)
      if (Origin.Source)
        Sources.insert(Origin.Source);
    return {Sources.begin(), Sources.end()};
  }

  /// Without a proof, the entry and any function whose address is taken.
  std::vector<llvm::Function *>
  threadBodies(const std::optional<Outcome> &Found) const {
    std::vector<llvm::Function *> Bodies;
    if (!Found) {
      copy_if(sources(), std::back_inserter(Bodies), [&](llvm::Function *F) {
        return F->hasAddressTaken() || F->getName() == Opts.Entry;
      });
      return Bodies;
    }
    for (FunctionId Callback : Found->Proved.Callbacks)
      if (llvm::Function *F = Extracted.Functions[Callback].Source)
        Bodies.push_back(F);
    return Bodies;
  }

  Error insertAtPositions(FenceSet Chosen) {
    // Where sites share a point, an `ssfence` before an `llfence` is stronger
    // than the other order.
    llvm::sort(Chosen, [](Fence A, Fence B) {
      return std::tie(A.Kind, A.At) < std::tie(B.Kind, B.At);
    });
    for (Fence F : Chosen) {
      if (changesAccess(F.Kind))
        continue;
      const SiteOrigin &First = Extracted.Sites[F.At];
      for (const SiteOrigin &Origin :
           concat<const SiteOrigin>(ArrayRef(First), First.Copies)) {
        Instruction *Point = pointAt(Origin);
        if (!Point)
          return inputError(placeOf(F), "a fence cannot be put on this jump");
        Writer.insert(F.Kind, Point, placeOf(F));
      }
    }
    return Error::success();
  }

  Instruction *pointAt(const SiteOrigin &Origin) {
    if (Origin.Before)
      return Origin.Before;
    Instruction *&OnEdge = Edges[{Origin.From, Origin.To}];
    if (!OnEdge)
      OnEdge = pointOnEdge(Origin.From, Origin.To);
    return OnEdge;
  }

  void pin(ArrayRef<RacyAccess> Races) {
    for (const RacyAccess &Race : Races)
      if (Instruction *Access = instructionOf(Race.Statement, Extracted)) {
        Writer.pin(Access);
        Pinned.emplace_back(Access);
      }
  }

  Error convertWrites(const FenceSet &Chosen) {
    MapVector<Instruction *, Fence> Writes;
    {
      AccessorCopies Copies(Writer);
      for (Fence F : Chosen)
        for (const SiteOrigin::Access &Access : Extracted.Sites[F.At].Accesses)
          Writes.insert({Copies.isolate(Access), F});
    }
    for (auto [Write, F] : Writes)
      if (!Syncer.convert(Write))
        return inputError(placeOf(F), "this write cannot be made a syncwr; "
                                      "set syncwr-cost=off");
    return Error::success();
  }

  Module &M;
  const Extraction &Extracted;
  const Options &Opts;
  FenceWriter Writer;
  SyncWriter Syncer;
  /// The racy accesses. One that has been replaced is null.
  std::vector<WeakVH> Pinned;
  DenseMap<std::pair<BasicBlock *, BasicBlock *>, Instruction *> Edges;
};

} // namespace

Expected<std::vector<std::string>>
sisd::insertFences(Module &M, const Extraction &Extracted,
                   const std::optional<Outcome> &Found, const Options &Opts) {
  Expected<std::unique_ptr<Lowering>> Target = Lowering::create(M, Opts);
  if (!Target)
    return Target.takeError();
  return Inserter(M, Extracted, **Target, Opts).run(Found);
}

Instruction *sisd::instructionOf(StatementRef Step,
                                 const Extraction &Extracted) {
  ArrayRef<Instruction *> Origins =
      Extracted.Functions[Step.Function].Instructions;
  return Step.Index < Origins.size() ? Origins[Step.Index] : nullptr;
}
