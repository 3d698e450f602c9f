//===- Matching.cpp - Which of a module's functions a plan has ------------===//

#include "Matching.h"

#include "Assertions.h"
#include "Signatures.h"

#include "sisd/Support/InputError.h"
#include "LLVM/Library.h"
#include "LLVM/SourceInfo.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace sisd;

/// The name that a `static` function of a C header has in C, given the one that
/// it has in C++.
static StringRef nameInC(StringRef Name) {
  StringRef Rest = Name;
  size_t Length = 0;
  return Rest.consume_front("_ZL") && !Rest.consumeInteger(10, Length)
             ? Rest.take_front(Length)
             : Name;
}

static std::string fileNameOf(const llvm::Function &F) {
  return sys::path::filename(placeOf(F).File).str();
}

namespace {

class Matcher {
public:
  Matcher(Module &M, const Plan &P, StringRef Path, ArrayRef<Plan> All,
          NearMisses &Misses)
      : M(M), P(P), Path(Path), Misses(Misses) {
    for (const PlanEntry &E : P.Functions) {
      ByName[nameInC(E.first.Name)].push_back(&E);
      if (E.second.hasFencesOrPins())
        ByStem[withoutTemplateArguments(sourceName(E.first.Name))].push_back(
            &E);
    }
    for (const Plan &Each : All)
      for (const PlanSymbol &Symbol : make_first_range(Each.Functions))
        Signatures.insert(demangle(Symbol.Name));
    FilesHere.insert(sys::path::filename(M.getSourceFileName()));
  }

  Expected<std::vector<Match>> run();

private:
  using PlanEntry = decltype(Plan::Functions)::value_type;
  using Entries = SmallVector<const PlanEntry *, 1>;

  Entries entriesFor(const llvm::Function &F) const;
  void match(llvm::Function &F);
  SetVector<GlobalObject *> usedByMatches() const;
  bool isMeant(const llvm::Function &F, const PlanFunction &Planned) const;
  bool hasNewSignature(llvm::Function &F);
  void noteInstance(llvm::Function &F, const PlanEntry &Other);
  void warnOfNamesake(const llvm::Function &F, const Entries &Namesakes);
  std::string hintFor(const llvm::Function &F, bool IsUsed) const;
  Error checkNoneIsGone() const;
  Error checkVariables() const;
  Error stale(Location Where, const Twine &What, const Twine &Hint = "") const;

  bool isHarness(StringRef File) const {
    return is_contained(P.Harnesses, File);
  }

  Module &M;
  const Plan &P;
  StringRef Path;
  NearMisses &Misses;
  StringMap<Entries> ByName;
  /// Those with fences or pins, by qualified name without template arguments.
  StringMap<Entries> ByStem;
  /// Of all plans' functions. A constructor's symbols share one.
  StringSet<> Signatures;
  std::vector<Match> Matches;
  DenseSet<const GlobalObject *> Matched;
  /// The plan's source files that this module is, perhaps by another name.
  StringSet<> FilesHere;
};

} // namespace

Matcher::Entries Matcher::entriesFor(const llvm::Function &F) const {
  StringRef Name = stableName(F);
  Entries Found = ByName.lookup(nameInC(Name));
  auto Prefer = [&](auto Test) {
    if (any_of(Found, Test))
      erase_if(Found, [&](const PlanEntry *E) { return !Test(E); });
  };
  // In C++ on both sides, another mangled name is another overload.
  erase_if(Found, [&](const PlanEntry *E) {
    return E->first.Name != Name && Name != nameInC(Name) &&
           E->first.Name != nameInC(Name);
  });
  Prefer([&](const PlanEntry *E) { return E->first.Name == Name; });
  if (Found.size() > 1 && F.hasLocalLinkage())
    Prefer([File = fileNameOf(F)](const PlanEntry *E) {
      return E->second.Sources.contains(File);
    });
  return Found;
}

void Matcher::match(llvm::Function &F) {
  for (const PlanEntry *E : entriesFor(F)) {
    Outline Code(F, [&](unsigned Number, const CallBase &) {
      return E->second.Throws.contains(Number);
    });
    Fingerprint Print = fingerprintOf(Code);
    if (Print.Hash != E->first.Fingerprint ||
        (!E->second.Layouts.empty() &&
         !E->second.Layouts.contains(Print.Layout)) ||
        any_of(E->second.Literals, [&](const auto &Step) {
          return literalsOf(Code.instruction(Step.first)) != Step.second;
        }))
      continue;
    Matches.push_back({&E->second, std::move(Code), std::move(Print)});
    Matched.insert(&F);
    if (E->second.IsUnreached)
      for (const PlanEntry *Other :
           ByStem.lookup(withoutTemplateArguments(sourceName(E->first.Name))))
        noteInstance(F, *Other);
    // Small static functions of unrelated files may be alike by chance.
    if (!F.hasLocalLinkage() || !E->second.Fences.empty())
      for (const std::string &File : E->second.Sources)
        FilesHere.insert(File);
  }
}

/// What the proved functions mention, also by way of the standard library.
SetVector<GlobalObject *> Matcher::usedByMatches() const {
  SetVector<GlobalObject *> Used;
  for (const Match &Found : Matches)
    if (!Found.Planned->IsUnreached)
      Used.set_union(Found.Print.Mentions);
  for (size_t Next = 0; Next != Used.size(); ++Next)
    if (auto *F = dyn_cast<llvm::Function>(Used[Next]);
        F && isStandardLibrary(*F))
      for (Instruction &I : instructions(*F))
        if (auto *Call = dyn_cast<CallBase>(&I))
          if (llvm::Function *Callee = directCallee(*Call);
              Callee && isStandardLibrary(*Callee))
            Used.insert(Callee);
  return Used;
}

/// Whether \p Planned is about \p F, although no proved function uses that.
bool Matcher::isMeant(const llvm::Function &F,
                      const PlanFunction &Planned) const {
  std::string File = fileNameOf(F);
  if (any_of(Planned.Sources, [&](const std::string &Source) {
        return Source == File || FilesHere.contains(Source) ||
               (!F.hasLocalLinkage() && !isHarness(Source));
      }))
    return true;
  if (!Planned.Sources.empty() && Planned.Headers.empty())
    return false;
  if (!F.isDiscardableIfUnused())
    return true;
  // Clang gives the initialisers of all variables one name.
  if (Planned.IsHelper || F.getName().starts_with("__cxx_global_"))
    return false;
  // Only debug information tells which file a function came from.
  return !F.hasLocalLinkage() || Planned.Headers.contains(File) ||
         ((!F.getSubprogram() || Planned.Headers.empty()) &&
          !Planned.IsUnreached);
}

/// \p Other has the name of \p F, but perhaps for its template arguments.
void Matcher::noteInstance(llvm::Function &F, const PlanEntry &Other) {
  if (sourceName(Other.first.Name) != sourceName(stableName(F)))
    for (const PlanFence &Fence : make_first_range(Other.second.Fences))
      Misses.Instances[&F].insert(Fence.Kind);
}

/// Whether \p F, whose symbol the plan lacks, is one of its functions all the
/// same. Warns if it only may be.
bool Matcher::hasNewSignature(llvm::Function &F) {
  StringRef Symbol = stableName(F);
  if (ByStem.empty() || isStandardLibrary(Symbol))
    return false;
  std::string Name = sourceName(Symbol);
  Entries Alike = ByStem.lookup(withoutTemplateArguments(Name));
  if (Alike.empty() || Signatures.contains(demangle(Symbol)))
    return false;

  std::string File = fileNameOf(F);
  const PlanEntry *Suspect = nullptr;
  for (const PlanEntry *E : Alike) {
    bool MayShareHeader = !E->second.Headers.empty() && mayBeInHeader(F) &&
                          F.isDiscardableIfUnused();
    bool SharesFile = E->second.Headers.contains(File) ||
                      (MayShareHeader && !F.getSubprogram()) ||
                      any_of(E->second.Sources, [&](const std::string &Source) {
                        return Source == File || FilesHere.contains(Source);
                      });
    if (SharesFile && sourceName(E->first.Name) == Name &&
        !mayBeOverload(F, E->first, E->second))
      return true;
    if (SharesFile || MayShareHeader ||
        (!F.hasLocalLinkage() && Name.find("::") != std::string::npos)) {
      Suspect = E;
      noteInstance(F, *E);
    }
  }
  if (Suspect)
    Misses.Warnings.push_back(
        "the plan '" + Path.str() + "' has '" + demangle(Suspect->first.Name) +
        "' but not '" + demangle(Symbol) +
        "', which gets conservative fences; use that in a "
        "harness too");
  return false;
}

/// A header's function may have changed, and the header's name with it.
void Matcher::warnOfNamesake(const llvm::Function &F,
                             const Entries &Namesakes) {
  const auto *Lost = find_if(Namesakes, [](const PlanEntry *E) {
    return !E->second.Headers.empty() && E->second.hasFencesOrPins();
  });
  if (Lost != Namesakes.end())
    Misses.Warnings.push_back(
        "'" + sourceName(stableName(F)) + "' in " + fileNameOf(F) +
        " differs from the one in " + *(*Lost)->second.Headers.begin() +
        " that the plan '" + Path.str() +
        "' has, and gets none of its fences; if they are one "
        "function, make the plan again");
}

/// What else than an edit may have made \p F differ.
std::string Matcher::hintFor(const llvm::Function &F, bool IsUsed) const {
  Entries Namesakes = entriesFor(F);
  bool HadAssertions = any_of(
      Namesakes, [](const PlanEntry *E) { return E->second.HasAssertions; });
  if (HadAssertions && !hasAssertions(F))
    return "; if only NDEBUG differs, " + NdebugAdvice.str();
  if (!Namesakes.empty() && !HadAssertions && hasAssertions(F))
    return "; if it was made with -DNDEBUG, leave that out";
  if (Namesakes.empty() && !IsUsed && isOfTemplate(F))
    return " (if this is another overload, use it in a harness)";
  if ((F.hasLocalLinkage() || Namesakes.empty()) && !F.getSubprogram() &&
      !IsUsed)
    return " (if this is another function of that name, -g tells them apart)";
  return "";
}

Error Matcher::stale(Location Where, const Twine &What,
                     const Twine &Hint) const {
  std::string Version;
  if (P.Llvm != LLVM_VERSION_MAJOR)
    Version = " (it is from LLVM " + utostr(P.Llvm) + ", and this is " +
              utostr(LLVM_VERSION_MAJOR) + ")";
  Where.Function.clear();
  return inputError(std::move(Where),
                    "the plan '" + Path + "' is stale: " + What +
                        " changed since it was made" + Version +
                        "; make it again with --plan-out, with this build's "
                        "language and macros" +
                        Hint);
}

/// Under a new name, a function would lose its fences.
Error Matcher::checkNoneIsGone() const {
  StringSet<> Defined;
  for (const llvm::Function &F : M)
    if (!F.isDeclaration())
      Defined.insert(stableName(F));
  for (const auto &[Symbol, Planned] : P.Functions)
    if (!Planned.Fences.empty() && Planned.Headers.empty() &&
        !Defined.contains(Symbol.Name) &&
        any_of(Matches, [&](const Match &Found) {
          return !Found.Planned->Sources.empty() &&
                 Found.Planned->Sources == Planned.Sources &&
                 Found.Code.function().hasExternalLinkage() &&
                 Found.Code.function().getName() != "main";
        }))
      return stale({.File = M.getSourceFileName()},
                   "the name or the file of '" + sourceName(Symbol.Name) +
                       "' has");
  return Error::success();
}

Error Matcher::checkVariables() const {
  StringSet<> Unchanged;
  for (const PlanSymbol &Symbol : make_first_range(P.Variables)) {
    StringRef Name = Symbol.Name;
    auto Hash = Name.consume_back(LayoutSuffix) ? &Fingerprint::Layout
                                                : &Fingerprint::Hash;
    if (GlobalVariable *Variable = M.getGlobalVariable(Name);
        !Variable || !Variable->hasInitializer() ||
        fingerprintOf(*Variable).*Hash == Symbol.Fingerprint)
      Unchanged.insert(Symbol.Name);
  }
  for (const auto &[Symbol, File] : P.Variables) {
    if (Unchanged.contains(Symbol.Name) ||
        (isHarness(File) && !FilesHere.contains(File)))
      continue;
    StringRef Name = Symbol.Name;
    StringRef What = Name.consume_back(LayoutSuffix)
                         ? "the size or the alignment"
                         : "the initial value";
    return stale({.File = M.getSourceFileName()},
                 What + " of '" + sourceName(Name) + "' has");
  }
  return Error::success();
}

Expected<std::vector<Match>> Matcher::run() {
  SmallVector<llvm::Function *> Fresh;
  for (llvm::Function &F : M)
    if (!F.isDeclaration() && !F.hasFnAttribute(PlannedAttribute)) {
      Fresh.push_back(&F);
      match(F);
    }

  SetVector<GlobalObject *> Used = usedByMatches();
  SmallVector<llvm::Function *> Changed;
  for (llvm::Function *F : Fresh) {
    if (Matched.contains(F))
      continue;
    Entries Namesakes = entriesFor(*F);
    // No proof is about it, whatever `NDEBUG` has left of it.
    if (!Namesakes.empty() && !hasAssertions(*F) &&
        all_of(Namesakes, [](const PlanEntry *E) {
          return E->second.IsUnreached && E->second.HasAssertions;
        }))
      continue;
    // A fingerprint does not say which destructor is called.
    bool IsExpected =
        !Namesakes.empty() || (Used.contains(F) && isDestructor(*F) &&
                               !isStandardLibrary(*F) && !forwardingCall(*F));
    if ((Used.contains(F) && IsExpected) ||
        any_of(Namesakes,
               [&](const PlanEntry *E) { return isMeant(*F, E->second); }) ||
        (Namesakes.empty() && hasNewSignature(*F)))
      Changed.push_back(F);
    else
      warnOfNamesake(*F, Namesakes);
  }
  if (Changed.empty()) {
    if (Error E = checkNoneIsGone())
      return E;
    if (Error E = checkVariables())
      return E;
    return std::move(Matches);
  }

  auto Quoted = map_range(Changed, [](llvm::Function *F) {
    return "'" + sourceName(stableName(*F)) + "'";
  });
  llvm::Function &First = *Changed.front();
  return stale(placeOf(First),
               join(to_vector(Quoted), ", ") +
                   (Changed.size() == 1 ? " has" : " have"),
               hintFor(First, Used.contains(&First)));
}

Expected<std::vector<Match>> sisd::matchPlan(Module &M, const Plan &P,
                                             StringRef Path, ArrayRef<Plan> All,
                                             NearMisses &Misses) {
  return Matcher(M, P, Path, All, Misses).run();
}
