//===- Remainder.cpp - What a proof does not cover ------------------------===//

#include "Remainder.h"

#include "Insertion/Linkage.h"
#include "LLVM/Library.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace sisd;

using SymbolSet = SetVector<GlobalValue *>;

/// The symbols that the code or the initialiser of \p Symbol mentions.
static SymbolSet mentionedBy(GlobalValue &Symbol) {
  SetVector<llvm::Constant *> Constants;
  auto AddOperands = [&](User &U) {
    for (llvm::Value *Operand : U.operands())
      if (auto *C = dyn_cast_or_null<llvm::Constant>(Operand);
          C && !isa<ConstantData>(C))
        Constants.insert(C);
  };
  if (auto *F = dyn_cast<llvm::Function>(&Symbol))
    for_each(instructions(F), AddOperands);
  else
    AddOperands(Symbol);

  SymbolSet Symbols;
  for (size_t Done = 0; Done != Constants.size();) {
    llvm::Constant *Next = Constants[Done++];
    if (auto *Mentioned = dyn_cast<GlobalValue>(Next))
      Symbols.insert(Mentioned);
    else
      AddOperands(*Next);
  }
  return Symbols;
}

/// Adds what \p Symbols mention, and so on.
static void closeOver(SymbolSet &Symbols, bool ThroughVariables = true) {
  for (size_t Next = 0; Next != Symbols.size(); ++Next)
    if (ThroughVariables || !isa<GlobalVariable>(Symbols[Next]))
      Symbols.set_union(mentionedBy(*Symbols[Next]));
}

const GlobalValue *sisd::findReplaceable(const Extraction &Extracted) {
  SymbolSet Used;
  for (const Extraction::FunctionOrigin &Origin : Extracted.Functions)
    if (Origin.Source)
      Used.insert(Origin.Source);
  closeOver(Used);
  for (const GlobalValue *Symbol : Used) {
    // Those of <sisd.h> are weak, and mean the same in every module.
    const auto *F = dyn_cast<llvm::Function>(Symbol);
    if (GlobalValue::isInterposableLinkage(Symbol->getLinkage()) &&
        (F ? mayGetFences(*F) : !Symbol->isDeclaration()))
      return Symbol;
  }
  return nullptr;
}

static FunctionSet fenceableIn(const SymbolSet &Symbols) {
  FunctionSet Functions;
  for (GlobalValue *Symbol : Symbols)
    if (auto *F = dyn_cast<llvm::Function>(Symbol); F && mayGetFences(*F))
      Functions.insert(F);
  return Functions;
}

static FunctionSet withCallees(const FunctionSet &Functions) {
  SymbolSet Symbols(Functions.begin(), Functions.end());
  closeOver(Symbols);
  return fenceableIn(Symbols);
}

static bool isCalledByName(const llvm::Function &F) {
  return any_of(F.uses(), [](const Use &U) {
    const auto *Call = dyn_cast<CallBase>(U.getUser());
    return Call && Call->isCallee(&U);
  });
}

/// Those of \p Functions that have a racy access, or lead to one that has.
static FunctionSet leadingToRaces(const FunctionSet &Functions,
                                  const Options &Opts) {
  EventFinder Events(Opts);
  FunctionSet Racy;
  DenseMap<GlobalValue *, SmallVector<llvm::Function *, 2>> Mentioners;
  for (llvm::Function *F : Functions) {
    if (!Events.racyIn(*F).empty())
      Racy.insert(F);
    for (GlobalValue *Mentioned : mentionedBy(*F))
      Mentioners[Mentioned].push_back(F);
  }
  for (size_t Next = 0; Next != Racy.size(); ++Next)
    Racy.set_union(Mentioners.lookup(Racy[Next]));
  return Racy;
}

/// Whether a function counts as reached if the proof's program as much as
/// mentions it. Other modules have their own copy of it.
static bool goesWithItsCallers(const Extraction::FunctionOrigin &Origin) {
  const llvm::Function &F = *Origin.Source;
  return F.hasLinkOnceODRLinkage() || F.hasAvailableExternallyLinkage() ||
         isStandardLibrary(F) || (Origin.Transparent && F.hasLocalLinkage());
}

/// Returns a copy of \p F that has taken its name and its linkage.
static llvm::Function *splitOff(llvm::Function &F) {
  ValueToValueMapTy Unused;
  llvm::Function *Copy = CloneFunction(&F, Unused);
  Copy->takeName(&F);
  Copy->setComdat(F.getComdat());
  F.setName(Copy->getName() + ".proved");
  F.setLinkage(GlobalValue::InternalLinkage);
  F.setComdat(nullptr);
  return Copy;
}

Remainder::Remainder(Module &M, const Extraction &Extracted,
                     const Proof &Proved, const Options &Opts, bool IsSplit) {
  SmallPtrSet<const llvm::Function *, 32> HasRun{M.getFunction(Opts.Entry)};
  for (StatementRef Step : Proved.Reached)
    HasRun.insert(Extracted.Functions[Step.Function].Source);
  SymbolSet Idle;
  for (const Extraction::FunctionOrigin &Origin : Extracted.Functions) {
    llvm::Function *F = Origin.Source;
    if (F && (HasRun.contains(F) || goesWithItsCallers(Origin)))
      Reached.insert(F);
    else if (F)
      Idle.insert(F);
  }
  SymbolSet Live;
  for (GlobalValue &Symbol : M.global_values())
    if (!Symbol.hasLocalLinkage())
      Live.insert(&Symbol);
  closeOver(Live);
  for (llvm::Function &F : M)
    if (mayGetFences(F) && Live.contains(&F) && !Reached.contains(&F))
      Outside.insert(&F);
  if (IsSplit)
    return;

  SmallPtrSet<GlobalValue *, 8> Harness{M.getFunction(Opts.Entry)};
  for (FunctionId Callback : Proved.Callbacks)
    if (llvm::Function *F = Extracted.Functions[Callback].Source;
        F && !isCalledByName(*F))
      Harness.insert(F);
  SymbolSet Open(Outside.begin(), Outside.end());
  Open.remove_if([&](GlobalValue *Symbol) { return Idle.contains(Symbol); });
  // A closed program that starts in `main` never gets to another module. With
  // another entry, the real program is elsewhere.
  for (GlobalValue &Symbol : M.global_values())
    if (Opts.Entry != "main" && !Symbol.isDeclaration() &&
        !Symbol.isDiscardableIfUnused() && !Symbol.hasAppendingLinkage() &&
        !Harness.contains(&Symbol))
      Open.insert(&Symbol);
  closeOver(Open);
  // A destructor that never runs names its vtable. That is no reason to give
  // all the methods that do run a second set of fences.
  closeOver(Idle, /*ThroughVariables=*/false);

  FunctionSet Both = fenceableIn(Open);
  Both.set_union(fenceableIn(Idle));
  Both.remove_if([&](llvm::Function *F) { return !Reached.contains(F); });
  // What races in the harness will race elsewhere.
  for (const RacyAccess &Race : Proved.Races) {
    const auto &Origins = Extracted.Functions[Race.Statement.Function];
    if (Both.contains(Origins.Source) &&
        Race.Statement.Index < Origins.Instructions.size())
      if (Instruction *Access = Origins.Instructions[Race.Statement.Index])
        markRacy(*Access);
  }

  for (GlobalValue *Symbol : Open)
    if (!isa<llvm::Function>(Symbol))
      Common.set_union(fenceableIn(mentionedBy(*Symbol)));
  for (llvm::Function *F : Both)
    if (F->getName() == Opts.Entry ||
        any_of(*F, [](const BasicBlock &B) { return B.hasAddressTaken(); }))
      Common.insert(F);
  Common = withCallees(Common);
  Both.remove_if([&](llvm::Function *F) { return Common.contains(F); });

  SmallVector<std::pair<llvm::Function *, llvm::Function *>> Copies;
  for (llvm::Function *F : leadingToRaces(Both, Opts)) {
    if (F->isInterposable())
      Warnings.push_back(weakFunctionWarning(*F));
    Copies.emplace_back(F, splitOff(*F));
    Outside.insert(Copies.back().second);
  }
  ValueToValueMapTy ToCopy;
  for (auto [Original, Copy] : Copies)
    ToCopy[Original] = Copy;
  for (llvm::Function *F : Outside)
    for (Instruction &I : instructions(F))
      for (Use &U : I.operands())
        if (isa<llvm::Constant>(U) && !isa<ConstantData, BlockAddress>(U))
          U.set(MapValue(U, ToCopy, RF_NoModuleLevelChanges));
}

FunctionSet Remainder::finish(Module &M, const Options &Opts) {
  FunctionSet All = Outside;
  All.set_union(withCallees(Common));

  // The linker must not give other modules a copy that only suits the proof.
  EventFinder Events(Opts);
  Reached.remove_if([&](llvm::Function *F) {
    return !F->hasLinkOnceODRLinkage() || All.contains(F) ||
           Events.racyIn(*F).empty();
  });
  bindLocally(M, Reached.getArrayRef(), {});
  return All;
}
