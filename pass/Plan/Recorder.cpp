//===- Recorder.cpp - From proofs to a plan -------------------------------===//

#include "Recorder.h"

#include "Assertions.h"
#include "RacyWords.h"
#include "Signatures.h"

#include "Static/Events.h"
#include "sisd/Support/InputError.h"
#include "LLVM/SourceInfo.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;
using namespace sisd;

/// Whether \p I may touch shared memory, itself or as the call of an accessor.
static bool isSharedAccess(Instruction &I, Effects &Events) {
  Effect Does = Events.of(I, /*Private=*/0);
  auto *Call = dyn_cast<CallBase>(&I);
  return Does.Accesses != 0 &&
         (Does.isAccessor() || !Call || Call->isInlineAsm() ||
          isa<MemIntrinsic>(I) || builtinOf(*Call) != Builtin::None);
}

/// Whether \p I calls a helper with racy accesses. That gets no fences of its
/// own, so the call stands for them. One that never ran is fenced like any
/// other code.
static bool callsRacyHelper(const Instruction &I,
                            function_ref<bool(llvm::Function &)> IsHelper,
                            function_ref<bool(llvm::Function &)> HasRaces) {
  SetVector<llvm::Function *> Helpers;
  auto Add = [&](const Instruction &Step) {
    if (const auto *Call = dyn_cast<CallBase>(&Step))
      if (llvm::Function *Callee = directCallee(*Call);
          Callee && mayGetFences(*Callee) && IsHelper(*Callee))
        Helpers.insert(Callee);
  };
  Add(I);
  for (size_t Done = 0; Done != Helpers.size();)
    for_each(instructions(Helpers[Done++]), Add);
  return any_of(make_pointee_range(Helpers), HasRaces);
}

/// Whether all that follows \p I is to report a failure, and to abort.
static bool isDoomed(const Instruction &I) {
  SmallPtrSet<const BasicBlock *, 4> Seen;
  for (const Instruction *At = &I; At;) {
    if (const auto *Call = dyn_cast<CallBase>(At);
        Call &&
        is_contained({Builtin::AssertFail, Builtin::Abort, Builtin::Terminate},
                     builtinOf(*Call)))
      return true;
    if (!At->isTerminator()) {
      At = At->getNextNode();
      continue;
    }
    const BasicBlock *Next = isa<InvokeInst>(At)
                                 ? At->getSuccessor(0)
                                 : At->getParent()->getSingleSuccessor();
    At = Next && Seen.insert(Next).second ? &Next->front() : nullptr;
  }
  return false;
}

/// Without comments, and with single spaces.
static std::string codeIn(StringRef Line) {
  constexpr size_t MaxLength = 100;
  SmallVector<StringRef> Words;
  for (Line = Line.split("//").first; !Line.empty();) {
    auto [Code, Rest] = Line.split("/*");
    SplitString(Code, Words);
    Line = Rest.split("*/").second;
  }
  return join(Words, " ").substr(0, MaxLength);
}

std::string Recorder::quote(const Location &Where) {
  auto [Entry, IsNew] = Sources.try_emplace(Where.File);
  std::vector<std::string> &Lines = Entry->second;
  if (IsNew && sys::fs::is_regular_file(Where.File))
    if (auto File = MemoryBuffer::getFile(Where.File))
      for (StringRef Line : split((*File)->getBuffer(), '\n'))
        Lines.push_back(codeIn(Line));
  return Where.Line != 0 && Where.Line <= Lines.size() ? Lines[Where.Line - 1]
                                                       : "";
}

PlanFunction &Recorder::enter(Harness &H, llvm::Function &F) {
  const Harness::Study &Studied = H.study(F);
  auto [Entry, IsNew] = Into.Functions.try_emplace(Studied.symbol());
  PlanFunction &Planned = Entry->second;
  if (F.getName().starts_with("_Z"))
    Planned.Note = sourceName(stableName(F));
  if (F.getSubprogram())
    (mayBeInHeader(F) ? Planned.Headers : Planned.Sources)
        .emplace(definingFile(F));

  Planned.HasAssertions = hasAssertions(F);
  Planned.Layouts.insert(Studied.Print.Layout);

  // Where copies disagree, the call has no handler in the one that may throw.
  for (auto [Number, S] : enumerate(Studied.Code.steps())) {
    if (!S.Throws)
      Planned.Throws.erase(Number);
    else if (IsNew)
      Planned.Throws.insert(Number);
  }
  return Planned;
}

static StringRef introduce(Site::Placement Place) {
  switch (Place) {
  case Site::Placement::After:
    return "after: ";
  case Site::Placement::Before:
    return "before: ";
  case Site::Placement::OnBranch:
    return "if true: ";
  default:
    return "";
  }
}

void Recorder::addFences(Harness &H, const FenceSet &Fences) {
  const Program &P = H.Extracted.Formal;
  for (Fence F : Fences) {
    Harness::SiteKey Key = H.keyOf(F.At);
    Key.Place.Kind = F.Kind;
    std::string Code = quote(P.locationOf(P.Sites[F.At].Where));
    enter(H, *Key.Owner)
        .Fences.emplace(
            Key.Place,
            Code.empty() ? "" : introduce(P.Sites[F.At].Place).str() + Code);
    for (const SiteOrigin::Access &Access : H.Extracted.Sites[F.At].Accesses) {
      for (CallBase *Call : Access.Through)
        enter(H, *Call->getFunction());
      enter(H, *Access.Itself->getFunction());
    }
  }
}

void Recorder::addSteps(const Harness::Study &Studied,
                        const DenseSet<const llvm::Value *> &HasRun,
                        function_ref<bool(Instruction &)> IsShared) {
  std::map<unsigned, Access> &Known = Accesses[Studied.symbol()];
  for (auto [Number, S] : enumerate(Studied.Code.steps())) {
    if (!S.Does || Studied.Code.numberOf(S.Does) != Number)
      continue;
    // Another harness may have a copy in which the step is an access.
    if (HasRun.contains(S.Does)) {
      Known[Number].HasRun = true;
      if (std::optional<uint64_t> Hash = literalsOf(S.Does))
        Into.Functions.at(Studied.symbol()).Literals[Number] = *Hash;
    } else if (IsShared(*S.Does) && !isDoomed(*S.Does)) {
      Known[Number].Where = placeOf(*S.Does);
    }
  }
}

/// With the library's variables that its initial value points to.
void Recorder::addVariable(GlobalVariable &Variable, const Harness &H) {
  if (Variable.isDiscardableIfUnused() || Variable.isDeclaration() ||
      Variable.getName().starts_with("_ZT"))
    return;
  Fingerprint Print = fingerprintOf(Variable);
  StringRef File = definingFile(Variable);
  auto Add = [&](const Twine &Name, uint64_t Hash) {
    return Into.Variables
        .try_emplace({Name.str(), Hash}, File.empty() ? "?" : File)
        .second;
  };
  Add(Variable.getName() + LayoutSuffix, Print.Layout);
  if (Variable.hasExternalLinkage() && Add(Variable.getName(), Print.Hash))
    for (GlobalObject *Symbol : Print.Mentions)
      if (auto *Next = dyn_cast<GlobalVariable>(Symbol); Next && !H.owns(*Next))
        addVariable(*Next, H);
}

void Recorder::add(Harness &H, const FenceSet &Fences, const Proof &Proved) {
  auto InstructionOf = [&](StatementRef Ref) {
    const std::vector<Instruction *> &Origins =
        H.Extracted.Functions[Ref.Function].Instructions;
    return Ref.Index < Origins.size() ? Origins[Ref.Index] : nullptr;
  };
  // Both functions and instructions. An accessor that ran only as part of its
  // callers has no position.
  DenseSet<const llvm::Value *> HasRun;
  DenseSet<const llvm::Function *> HasRunAlone;
  for (StatementRef Ref : Proved.Reached) {
    llvm::Function *F = H.Extracted.Functions[Ref.Function].Source;
    HasRun.insert(F);
    HasRun.insert(InstructionOf(Ref));
    if (H.Extracted.Formal[Ref].Op == Opcode::Position)
      HasRunAlone.insert(F);
  }
  DenseMap<const llvm::Function *, SetVector<Instruction *>> Racy;
  for (const RacyAccess &Race : Proved.Races)
    if (Instruction *I = InstructionOf(Race.Statement))
      Racy[I->getFunction()].insert(I);

  addFences(H, Fences);
  Library Symbols(H.M);
  SetVector<llvm::Function *> Wanted;
  for (llvm::Function &F : H.M) {
    bool Ran = HasRun.contains(&F);
    bool IsLibrarys = Symbols.isUsers(F) && !H.owns(F) &&
                      (Racy.contains(&F) || !mayBeInHeader(F));
    if (HasRunAlone.contains(&F) || (Ran && IsLibrarys) ||
        (H.isInScope(F) && (Ran || H.isExpected(F))))
      Wanted.insert(&F);
  }

  // An overload that the plan lacked would pass for a changed signature.
  StringSet<> Names;
  for (const llvm::Function *F : Wanted)
    Names.insert(sourceName(stableName(*F)));
  for (llvm::Function &F : H.M)
    if (F.getName().starts_with("_Z") && !F.isDeclaration() &&
        Symbols.isUsers(F) && !H.owns(F) && !isDestructor(F) &&
        Names.contains(sourceName(stableName(F))))
      Wanted.insert(&F);

  Sharing Pointers(Symbols);
  Effects Events(Symbols, Pointers, /*HonorOrderings=*/true);
  EventFinder Declared(H.Opts);
  auto IsHelper = [&](llvm::Function &F) {
    return Symbols.isUsers(F) ? HasRun.contains(&F) && !HasRunAlone.contains(&F)
                              : !Symbols.ownsOrderings(F);
  };
  auto HasRaces = [&](llvm::Function &F) {
    return Racy.contains(&F) || !Declared.racyIn(F).empty();
  };
  auto IsShared = [&](Instruction &I) {
    return isSharedAccess(I, Events) || callsRacyHelper(I, IsHelper, HasRaces);
  };

  RacyWords Words;
  for (size_t Next = 0; Next != Wanted.size(); ++Next) {
    llvm::Function &F = *Wanted[Next];
    if (builtinOf(F) != Builtin::None)
      continue;
    const Harness::Study &Studied = H.study(F);
    bool IsUsers = Symbols.isUsers(F);
    if (IsUsers || Racy.contains(&F))
      enter(H, F);
    if (IsUsers)
      addSteps(Studied, HasRun, IsShared);
    for (Instruction *I : Racy.lookup(&F))
      if (unsigned Number = Studied.Code.numberOf(I)) {
        enter(H, F).Pins.emplace(Number, quote(placeOf(*I)));
        Words.add(*I);
      }
    if (IsUsers)
      addOverloads(F, enter(H, F));
    Role &Plays = Roles[Studied.symbol()];
    if (IsUsers && (H.isInScope(F) || !H.owns(F)) && hasAssertions(F))
      Plays.Asserting.insert({&H, &F});
    Plays.IsInScope |= H.isInScope(F);
    Plays.HasRunAlone |= HasRunAlone.contains(&F);
    if (!HasRun.contains(&F))
      continue;

    Plays.HasRun = true;
    for (GlobalObject *Symbol : Studied.Print.Mentions) {
      // What the harness supplies, an application supplies in its own way.
      if (Symbol->isDeclaration() || (H.owns(*Symbol) && !H.owns(F)))
        continue;
      if (auto *Helper = dyn_cast<llvm::Function>(Symbol)) {
        if (HasRun.contains(Helper) || Symbols.isUsers(*Helper))
          Wanted.insert(Helper);
      } else if (auto *Variable = dyn_cast<GlobalVariable>(Symbol);
                 Variable && IsUsers) {
        addVariable(*Variable, H);
      }
    }
  }
  Into.Races.merge(Words.Named);
}

std::vector<Location> Recorder::finish() {
  std::set<Location> Places;
  for (auto &[Symbol, Planned] : Into.Functions) {
    const Role &Plays = Roles[Symbol];
    Planned.IsHelper = !Plays.HasRunAlone && (Plays.HasRun || !Plays.IsInScope);
    Planned.IsUnreached = !Plays.HasRun;
    if (Planned.IsUnreached)
      Planned.Layouts.clear();
    if (!Planned.hasFencesOrPins()) {
      Planned.Overloads.clear();
      Planned.Constructors.clear();
    }
    for (const auto &[Number, Shared] : Accesses[Symbol]) {
      if (Shared.HasRun || (!Plays.IsInScope && !Plays.HasRun))
        continue;
      Planned.Unreached.emplace(Number, quote(Shared.Where));
      Places.insert(Shared.Where);
    }
  }
  return {Places.begin(), Places.end()};
}

/// One function serves the callers of both.
static void unite(PlanFunction &Into, PlanFunction Other) {
  if (Into.IsUnreached)
    std::swap(Into, Other);
  if (!Other.IsUnreached) {
    Into.IsHelper &= Other.IsHelper;
    std::erase_if(Into.Unreached, [&](const auto &Step) {
      return !Other.Unreached.contains(Step.first);
    });
  }
  Into.Fences.merge(Other.Fences);
  Into.Pins.merge(Other.Pins);
  Into.Literals.merge(Other.Literals);
  Into.Layouts.merge(Other.Layouts);
  Into.Sources.merge(Other.Sources);
  Into.Headers.merge(Other.Headers);
}

Error Recorder::addReleaseForms() {
  std::vector<std::pair<PlanSymbol, PlanFunction>> Forms;
  for (const auto &[Symbol, Planned] : Into.Functions) {
    const Role &Plays = Roles[Symbol];
    if (Plays.Asserting.empty() || Planned.IsUnreached)
      continue;
    // The copies may call different functions of one name.
    size_t Before = Forms.size();
    for (auto [H, F] : Plays.Asserting) {
      auto Form = withoutAssertions(*H, *F, Into);
      if (!Form) {
        Forms.resize(Before);
        break;
      }
      Forms.push_back(std::move(*Form));
    }

    // Applications would get the fences of the wrong callers.
    for (auto Other = Into.Functions.lower_bound({Symbol.Name});
         Other != Into.Functions.end() && Other->first.Name == Symbol.Name;
         ++Other)
      if (const PlanFunction &Twin = Other->second;
          !Twin.HasAssertions && !Twin.IsUnreached && !Twin.IsHelper &&
          !Twin.Headers.empty() && Twin.Headers == Planned.Headers &&
          (Forms.size() == Before || Forms.back().first != Other->first))
        return inputError(placeOf(*Plays.Asserting.front().second),
                          "'" + sourceName(Symbol.Name) +
                              "' runs both with and without NDEBUG, and one "
                              "plan cannot cover both; " +
                              NdebugAdvice);
  }
  for (auto &[Symbol, Form] : Forms)
    if (auto [Entry, IsNew] = Into.Functions.try_emplace(Symbol, Form); !IsNew)
      unite(Entry->second, std::move(Form));
  return Error::success();
}
