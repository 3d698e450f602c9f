//===- Listed.cpp - From a list of races to instructions ------------------===//

#include "Listed.h"

#include "Events.h"
#include "Fields.h"

#include "sisd/Report/Report.h"
#include "sisd/Support/InputError.h"
#include "LLVM/Library.h"
#include "LLVM/SourceInfo.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace sisd;

/// Whether one path is the other, or the end of it.
static bool mayBeSameFile(StringRef Listed, const DILocation &At) {
  SmallString<128> Paths[] = {Listed, At.getFilename()};
  for (SmallString<128> &Path : Paths)
    sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  auto Left = sys::path::rbegin(Paths[0]);
  auto Right = sys::path::rbegin(Paths[1]);
  for (; Left != sys::path::rend(Paths[0]) &&
         Right != sys::path::rend(Paths[1]) && *Left != ".." && *Right != "..";
       ++Left, ++Right)
    if (*Left != *Right)
      return false;
  return true;
}

static bool isCalled(const GlobalVariable &Variable, StringRef Wanted) {
  // A local static of C is `function.name`, and a linker adds `.1`.
  StringRef Whole = Variable.getName();
  if (Whole == Wanted || is_contained(split(Whole, '.'), Wanted))
    return true;
  StringRef Symbol = Whole.split('.').first;
  bool IsGuardOrTable = Symbol.starts_with("_ZG") || Symbol.starts_with("_ZT");
  return Symbol.starts_with("_Z") && !IsGuardOrTable && !Wanted.contains('.') &&
         ScopedName(sourceName(Symbol)).answersTo(ScopedName(Wanted));
}

namespace {

/// Marks the accesses that an address reaches.
class AddressFollower {
public:
  explicit AddressFollower(NewRaces &Marker) : Marker(Marker) {}

  void follow(const Use &Start) {
    Pending.push_back(&Start);
    while (!Pending.empty())
      visit(*Pending.pop_back_val());
  }

  bool Used = false;
  /// The first user that takes the address out of sight.
  const User *Escape = nullptr;

private:
  void addCopy(const llvm::Value *Copy) {
    if (Copies.insert(Copy).second)
      append_range(Pending, make_pointer_range(Copy->uses()));
  }

  void lose(const User *By) { Escape = Escape ? Escape : By; }

  void visitCall(CallBase &Call, const Use &U) {
    const llvm::Function *Callee = Call.getCalledFunction();
    if (Call.getIntrinsicID() == Intrinsic::threadlocal_address)
      return addCopy(&Call);
    if (Callee && mayGetFences(*Callee) && Call.isArgOperand(&U) &&
        U.getOperandNo() < Callee->arg_size() &&
        !Call.isByValArgument(U.getOperandNo()))
      return addCopy(Callee->getArg(U.getOperandNo()));
    Marker.mark(Call);
    if (!Call.isInlineAsm() && !isa<IntrinsicInst>(Call) &&
        builtinOf(Call) == Builtin::None && Call.isArgOperand(&U) &&
        !Call.isByValArgument(U.getOperandNo()))
      lose(&Call);
  }

  void visitReturn(const ReturnInst &Return) {
    const llvm::Function *F = Return.getFunction();
    if (!F->isDiscardableIfUnused() || F->hasAddressTaken())
      lose(&Return);
    if (Copies.insert(F).second)
      for (const User *Caller : F->users())
        if (isa<CallBase>(Caller))
          addCopy(Caller);
  }

  void visit(const Use &U) {
    User *By = U.getUser();
    Used = true;
    if (isa<GEPOperator, PHINode, SelectInst, AddrSpaceCastOperator,
            GlobalAlias>(By))
      return addCopy(By);
    if (auto *Call = dyn_cast<CallBase>(By))
      return visitCall(*Call, U);
    if (const auto *Return = dyn_cast<ReturnInst>(By))
      return visitReturn(*Return);
    if (isa<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst>(By) &&
        U.getOperandNo() == (isa<StoreInst>(By) ? 1 : 0))
      return Marker.mark(*cast<Instruction>(By));

    const auto *Slot =
        isa<StoreInst>(By) ? dyn_cast<AllocaInst>(By->getOperand(1)) : nullptr;
    if (Slot && Slots.contains(Slot))
      return;
    if (Slot && isStackSlot(*Slot)) {
      Slots.insert(Slot);
      for (const User *Load : Slot->users())
        if (isa<LoadInst>(Load))
          addCopy(Load);
    } else if (!isa<ICmpInst>(By)) {
      lose(By);
    }
  }

  NewRaces &Marker;
  SmallVector<const Use *> Pending;
  SmallPtrSet<const llvm::Value *, 16> Copies;
  SmallPtrSet<const AllocaInst *, 8> Slots;
};

class ListMatcher {
public:
  ListMatcher(Module &M, ModuleKind Kind) : M(M), Kind(Kind) {}

  Expected<std::vector<std::string>> run(ArrayRef<RacyEntry> Entries) {
    if (none_of(M, mayGetFences))
      return Warnings;
    for (const RacyEntry &Entry : Entries)
      if (Entry.Name.empty())
        ByLine[Entry.Place.Line].push_back(&Entry);
      else if (Error E = markName(Entry))
        return E;
    if (!ByLine.empty())
      if (Error E = markPlaces())
        return E;
    Marker.unfenceCallers();
    for (const RacyEntry &Entry : Entries)
      if (Kind.IsWhole && !Matched.contains(&Entry))
        warn(Entry, "names no access in this program");
    return Warnings;
  }

private:
  void warn(const RacyEntry &Entry, const Twine &What) {
    std::string Name = Entry.Name.empty() ? describe(Entry.Place) : Entry.Name;
    Warnings.push_back(
        ("'" + Name + "' in " + describe(Entry.Origin) + " " + What).str());
    Matched.insert(&Entry);
  }

  Error needs(const Twine &What) const {
    return inputError({.File = M.getSourceFileName()},
                      "the list of racy accesses has " + What);
  }

  Error markPlaces() {
    if (none_of(M, [](const llvm::Function &F) { return F.getSubprogram(); }))
      return needs("lines, and this module has none; compile it with -g or "
                   "-gline-tables-only");
    for (llvm::Function &F : M)
      for (Instruction &I : instructions(F))
        if (I.mayReadOrWriteMemory() && !I.isLifetimeStartOrEnd())
          for (const DILocation *At = I.getDebugLoc(); At;
               At = At->getInlinedAt())
            markIfListed(I, *At);
    return Error::success();
  }

  void markIfListed(Instruction &I, const DILocation &At) {
    auto Found = ByLine.find(At.getLine());
    if (Found == ByLine.end())
      return;
    for (const RacyEntry *Entry : Found->second)
      if ((Entry->Place.Column == 0 || At.getColumn() == 0 ||
           Entry->Place.Column == At.getColumn()) &&
          mayBeSameFile(Entry->Place.File, At)) {
        Marker.mark(I);
        Matched.insert(Entry);
      }
  }

  Error markName(const RacyEntry &Entry) {
    auto [Owner, Field] = StringRef(Entry.Name).split('.');
    AddressFollower Follower(Marker);
    // For `variable.field`, all of the variable counts.
    for (GlobalVariable &Variable : M.globals())
      if (isCalled(Variable, Entry.Name) ||
          (!Field.empty() && isCalled(Variable, Owner)))
        for (const Use &U : Variable.uses())
          Follower.follow(U);
    if (!Field.empty())
      if (Error E = markField(Entry, Owner, Field, Follower))
        return E;

    if (Follower.Used)
      Matched.insert(&Entry);
    if (Follower.Escape) {
      const auto *At = dyn_cast<Instruction>(Follower.Escape);
      warn(Entry, "has its address passed on " +
                      (At ? "in " + sourceName(At->getFunction()->getName())
                          : "by an initialiser") +
                      "; list the lines that use it through that pointer");
    }
    return Error::success();
  }

  Error markField(const RacyEntry &Entry, StringRef Record, StringRef Field,
                  AddressFollower &Follower) {
    if (none_of(M.debug_compile_units(), [](const DICompileUnit *Unit) {
          return Unit->getEmissionKind() == DICompileUnit::FullDebug;
        }))
      return needs("'" + Entry.Name +
                   "', and this module does not name its fields; compile it "
                   "with -g");
    if (!Known)
      Known.emplace().processModule(M);
    ScopedName Wanted(Record);
    FieldFinder Finder(*Known, Wanted, Field);
    if (Finder.isInUnion())
      return needs("'" + Entry.Name +
                   "', which is in a union; list its lines instead");
    if (Finder.knowsRecord() && !Finder.knowsField())
      warn(Entry, "is not a field of this module's '" + Record + "'");
    if (Finder.knowsField() && !Kind.WasFenced && isOptimised(M))
      warn(Entry, "may have accesses that are missed, as this module is "
                  "optimised already; list its lines");

    for (llvm::Function &F : M)
      for (Instruction &I : instructions(F)) {
        const auto *Element = dyn_cast<GetElementPtrInst>(&I);
        auto *Type = dyn_cast_or_null<StructType>(
            Element ? Element->getSourceElementType() : nullptr);
        if (!Finder.knowsRecord() && Type &&
            ScopedName(*Type).answersTo(Wanted))
          return needs("'" + Entry.Name +
                       "', and this module does not describe that type; "
                       "compile it with -g -fstandalone-debug "
                       "-fno-eliminate-unused-debug-types");
        if (Finder.knowsField())
          for (const Use &U : I.operands())
            if (U->getType()->isPointerTy() &&
                Finder.isUsedBy(U, M.getDataLayout()))
              Follower.follow(U);
      }
    return Error::success();
  }

  Module &M;
  ModuleKind Kind;
  NewRaces Marker;
  std::optional<DebugInfoFinder> Known;
  DenseMap<uint64_t, SmallVector<const RacyEntry *, 1>> ByLine;
  SmallPtrSet<const RacyEntry *, 16> Matched;
  std::vector<std::string> Warnings;
};

} // namespace

Expected<std::vector<std::string>>
sisd::markListed(Module &M, ArrayRef<RacyEntry> Entries, ModuleKind Kind) {
  return ListMatcher(M, Kind).run(Entries);
}
