//===- Harness.cpp - A closed program, seen as a plan sees it -------------===//

#include "Harness.h"

#include "Workflow.h"
#include "LLVM/Library.h"
#include "LLVM/SourceInfo.h"

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace sisd;

Location sisd::placeOf(const Instruction &I) {
  Program Places;
  SourceInfo Source(Places, I.getModule()->getDataLayout());
  return Places.locationOf(Source.locationOf(I));
}

Location sisd::placeOf(const llvm::Function &F) {
  return placeOf(F.getEntryBlock().front());
}

static StringRef definingPath(const GlobalObject &Symbol) {
  const MDNode *Described = Symbol.getMetadata(LLVMContext::MD_dbg);
  if (const auto *F = dyn_cast_or_null<DISubprogram>(Described))
    return F->getFilename();
  if (const auto *V = dyn_cast_or_null<DIGlobalVariableExpression>(Described))
    return V->getVariable()->getFilename();
  return "";
}

StringRef sisd::definingFile(const GlobalObject &Symbol) {
  return sys::path::filename(definingPath(Symbol));
}

bool sisd::mayBeInHeader(const llvm::Function &F) {
  const DISubprogram *Scope = F.getSubprogram();
  return !Scope || !Scope->getUnit() ||
         definingFile(F) !=
             sys::path::filename(Scope->getUnit()->getFilename());
}

/// Whether every module that has \p Call also has the body of \p Callee, and so
/// could give the call a copy of its own. Its steps must be the same in all,
/// which `NDEBUG` rules out for one with an assertion.
static bool travelsWith(const CallBase &Call, const llvm::Function &Callee) {
  if (hasAssertions(Callee))
    return false;
  if (Callee.hasLocalLinkage() || Callee.hasLinkOnceLinkage())
    return true;
  const llvm::Function &Caller = *Call.getFunction();
  return !mayBeInHeader(Caller) && !mayBeInHeader(Callee) &&
         Caller.getSubprogram()->getUnit() == Callee.getSubprogram()->getUnit();
}

Harness::Harness(Module &M, const Options &Opts, bool SparesItself)
    : M(M), Opts(Opts), Entry(*M.getFunction(Opts.Entry)),
      Allows(Opts.allowedPlaces()),
      IsBroad(all_of(Opts.Only,
                     [](StringRef Glob) { return Glob.starts_with("!"); })) {
  std::string Own = placeOf(Entry).File;
  Name = sys::path::filename(Own);
  if (SparesItself)
    Allows = [Own, Given = Allows](const Location &Where) {
      return Where.File != Own && (!Given || Given(Where));
    };
  ExtractorOptions Wanted = extractorOptions(Opts);
  Wanted.Allows = Allows;
  Wanted.SeesThrough = travelsWith;
  Extracted = extract(M, Wanted);
  findThrowers();
}

bool Harness::mayThrow(const CallBase &Call) const {
  const llvm::Function *Callee = directCallee(Call);
  if (Call.doesNotThrow() ||
      (isa<CallInst>(Call) && Call.getFunction()->doesNotThrow()))
    return false;
  return !Callee || Callee->isDeclaration() || Callee->isInterposable() ||
         Throwers.contains(Callee);
}

/// This sees all that clang saw in any one module. So where it says that a call
/// may throw, no module has lost the call's handlers.
void Harness::findThrowers() {
  SetVector<const llvm::Function *> Pending;
  for (const llvm::Function &F : M)
    Pending.insert(&F);
  while (!Pending.empty()) {
    const llvm::Function *F = Pending.pop_back_val();
    if (F->doesNotThrow() || Throwers.contains(F))
      continue;
    bool Resumes = any_of(instructions(*F), IsaPred<ResumeInst>);
    if (none_of(instructions(*F), [&](const Instruction &I) {
          return (isa<CallInst>(I) || (Resumes && isa<InvokeInst>(I))) &&
                 mayThrow(cast<CallBase>(I));
        }))
      continue;
    Throwers.insert(F);
    SmallVector<const User *> Users(F->users());
    while (!Users.empty()) {
      const User *U = Users.pop_back_val();
      if (const auto *Call = dyn_cast<CallBase>(U))
        Pending.insert(Call->getFunction());
      else if (isa<GlobalAlias>(U))
        append_range(Users, U->users());
    }
  }
}

const Harness::Study &Harness::study(llvm::Function &F) {
  auto Known = Studies.find(&F);
  if (Known != Studies.end())
    return Known->second;
  Outline Code(F,
               [&](unsigned, const CallBase &Call) { return mayThrow(Call); });
  Fingerprint Print = fingerprintOf(Code);
  return Studies.emplace(&F, Study{std::move(Code), std::move(Print)})
      .first->second;
}

Harness::SiteKey Harness::keyOf(SiteId At) {
  const SiteOrigin &Origin = Extracted.Sites[At];
  SiteKey Key;
  if (Origin.Before || Origin.From) {
    Key.Owner =
        Origin.Before ? Origin.Before->getFunction() : Origin.From->getParent();
    Key.Place.Edges = study(*Key.Owner).Code.edgesThrough(Origin);
  } else {
    Key.Place.Kind = Extracted.Formal.Sites[At].admits(FenceKind::SyncWr)
                         ? FenceKind::SyncWr
                         : FenceKind::SyncRd;
  }
  for (const SiteOrigin::Access &Access : Origin.Accesses) {
    SmallVector<Instruction *> Calls(Access.Through.begin(),
                                     Access.Through.end());
    Calls.push_back(Access.Itself);
    Key.Owner = Calls.front()->getFunction();
    PlanPath Path;
    for (Instruction *I : Calls)
      if (!forwardingCall(*I->getFunction()))
        Path.push_back(study(*I->getFunction()).Code.numberOf(I));
    if (!is_contained(Path, 0))
      Key.Place.Accesses.insert(std::move(Path));
  }
  bool IsNowhere = Key.Place.Edges.empty() && Key.Place.Accesses.empty();
  return IsNowhere || forwardingCall(*Key.Owner) ? SiteKey() : Key;
}

bool Harness::isInScope(const llvm::Function &F) const {
  if (F.isDeclaration() || isStandardLibrary(F) ||
      builtinOf(F) != Builtin::None)
    return false;
  return !Allows || Allows(placeOf(F));
}

bool Harness::isExpected(const llvm::Function &F) const {
  StringRef File = F.getSubprogram() ? F.getSubprogram()->getFilename() : "";
  return !IsBroad || !mayBeInHeader(F) ||
         (F.getSubprogram() && !File.starts_with("/usr/"));
}

bool Harness::owns(const GlobalObject &Symbol) const {
  StringRef Own = definingPath(Entry);
  return &Symbol == &Entry || (!Own.empty() && definingPath(Symbol) == Own);
}
