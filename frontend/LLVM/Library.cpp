//===- Library.cpp - What the names that a module calls stand for ---------===//

#include "LLVM/Library.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Bitcode/BitcodeReader.h"

using namespace sisd;

// Defined in Models/Embed.S.
extern "C" const char SisdModelsBitcode[];
extern "C" const uint64_t SisdModelsSize;
extern "C" const char SisdGlibcModelsBitcode[];
extern "C" const uint64_t SisdGlibcModelsSize;
extern "C" const char SisdCxxModelsBitcode[];
extern "C" const uint64_t SisdCxxModelsSize;

namespace {

struct BuiltinRow {
  Builtin Kind;
  unsigned Arity;
  /// A definition in the module is used instead, as for a C library function.
  bool Replaceable = false;
};

} // namespace

/// For a function that C libraries declare in different ways.
static constexpr unsigned AnyArity = ~0U;

static const BuiltinRow *rowNamed(llvm::StringRef Name) {
  using enum Builtin;
  static const llvm::StringMap<BuiltinRow> Rows = {
      {"sisd_llfence", {LlFence, 0}},
      {"sisd_ssfence", {SsFence, 0}},
      {"sisd_fence", {Fence, 0}},
      {"sisd_syncwr_bytes", {SyncWrBytes, 3}},
      {"sisd_assume", {Assume, 1}},
      {"sisd_choose", {Choose, 2}},
      {"__sisd_llfence", {LlFence, 0}},
      {"__sisd_ssfence", {SsFence, 0}},
      {"__sisd_fence", {Fence, 0}},
      {"__sisd_syncwr", {SyncWrValue, 3}},
      {"__sisd_syncrd", {SyncRd, 2}},

      {"__assert_fail", {AssertFail, 4, true}},
      {"__assert_perror_fail", {AssertFail, 4, true}},
      {"__assert", {AssertFail, AnyArity, true}},
      {"__assert2", {AssertFail, 4, true}},
      {"__assert13", {AssertFail, 4, true}},
      {"__assert_c99", {AssertFail, 4, true}},
      {"__assert_func", {AssertFail, 4, true}},
      {"__assert_rtn", {AssertFail, 4, true}},
      {"_assert", {AssertFail, 3, true}},
      {"_wassert", {AssertFail, 3, true}},
      {"__VERIFIER_assert", {Assert, 1, true}},
      {"__VERIFIER_error", {AssertFail, 0, true}},
      {"reach_error", {AssertFail, 0, true}},
      {"abort", {Abort, 0, true}},
      {"_ZSt9terminatev", {Terminate, 0, true}},
      {"__clang_call_terminate", {Terminate, 1}},
      {"memcpy", {Copy, 3, true}},
      {"memmove", {Copy, 3, true}},
      {"memset", {Fill, 3, true}},

      {"__sisd_spawn", {Spawn, 4}},
      {"__sisd_join", {Join, 1}},
      {"__sisd_self", {Self, 0}},
      {"__sisd_exit_thread", {ExitThread, 1}},
      {"__sisd_exit_status", {ExitStatus, 1}},
      {"__sisd_await", {Await, 3}},
      {"__sisd_add_within", {AddWithin, 4}},
      {"__sisd_allocate", {Allocate, 1}},
      {"__sisd_allocate_aligned", {Allocate, 2}},
      {"__sisd_free", {Free, 1}},
      {"__sisd_object_size", {ObjectSize, 1}},
      {"__sisd_assume", {Assume, 1}},
      {"__sisd_choose", {Choose, 2}},
      {"__sisd_unwind", {Unwind, 0}},
      {"__sisd_fail", {Fail, 1}},
      {"__sisd_unsupported", {Unsupported, 1}},
      {"__sisd_uses", {Uses, 1}},
      {"__sisd_constant", {Constant, 1}},
      {"__sisd_compute", {Compute, AnyArity}},
      {"__sisd_variadic", {Variadic, 1}},
  };
  auto Row = Rows.find(Name);
  return Row == Rows.end() ? nullptr : &Row->second;
}

static const BuiltinRow *rowOf(const llvm::Function &F) {
  const BuiltinRow *Row = rowNamed(F.getName());
  return Row && Row->Replaceable && !F.isDeclarationForLinker() ? nullptr : Row;
}

bool sisd::failsAssertions(const llvm::Function &F) {
  const BuiltinRow *Row = rowNamed(F.getName());
  return Row &&
         (Row->Kind == Builtin::Assert || Row->Kind == Builtin::AssertFail);
}

Builtin sisd::builtinOf(const llvm::Function &F) {
  const BuiltinRow *Row = rowOf(F);
  return Row ? Row->Kind : Builtin::None;
}

Builtin sisd::builtinOf(const llvm::CallBase &Call) {
  const auto *Callee = dyn_cast<llvm::Function>(Call.getCalledOperand());
  const BuiltinRow *Row = Callee ? rowOf(*Callee) : nullptr;
  return Row && (Row->Arity == AnyArity || Row->Arity == Call.arg_size())
             ? Row->Kind
             : Builtin::None;
}

std::optional<FenceKind> sisd::tagOf(const llvm::Instruction &I) {
  const llvm::MDNode *Tag = I.getMetadata("sisd.fence");
  if (!Tag || Tag->getNumOperands() == 0)
    return std::nullopt;
  for (FenceKind Kind : {FenceKind::SyncWr, FenceKind::Full, FenceKind::Ss,
                         FenceKind::Ll, FenceKind::SyncRd})
    if (Tag->getOperand(0) && Tag->getOperand(0).equalsStr(nameOf(Kind)))
      return Kind;
  return std::nullopt;
}

std::optional<FenceKind> sisd::x86FenceNamed(llvm::StringRef Name) {
  if (Name.starts_with("llvm.x86."))
    Name = Name.rsplit('.').second;
  return llvm::StringSwitch<std::optional<FenceKind>>(Name)
      .Case("mfence", FenceKind::Full)
      .Case("lfence", FenceKind::Ll)
      .Case("sfence", FenceKind::Ss)
      .Default(std::nullopt);
}

bool sisd::isStandardLibrary(llvm::StringRef Name) {
  if (!Name.consume_front("_Z"))
    return false;
  // Placement `new` and `delete` are outside every namespace.
  if (Name == "nwmPv" || Name == "namPv" || Name == "dlPvS_" ||
      Name == "daPvS_")
    return true;
  // A thunk has its offsets before the name of its method.
  if (Name.consume_front("Th") || Name.consume_front("Tv"))
    Name = Name.ltrim("n_0123456789");
  // Skip the marks of a local or nested name and a method's qualifiers. What
  // is left starts with the outermost namespace, or an abbreviation for `std`.
  Name = Name.ltrim("ZNrVKROL");
  if (Name.size() > 1 && Name[0] == 'S')
    return llvm::StringRef("tabsiod").contains(Name[1]);
  Name = Name.ltrim("0123456789");
  return Name.starts_with("__gnu_cxx") || Name.starts_with("__cxxabiv1") ||
         Name.starts_with("__gthread_");
}

/// The library has no `std::hash` of a class that is not its own.
static bool isHashOfUsersType(llvm::StringRef Name) {
  Name = Name.ltrim("_ZNrVKROL");
  if (!Name.consume_front("St4hashI"))
    return false;
  Name.consume_front("N");
  unsigned Length = 0;
  return !Name.consumeInteger(10, Length) && !Name.starts_with("__");
}

bool sisd::isStandardLibrary(const llvm::Function &F) {
  // All that the library's headers define is inline or a template.
  bool IsOrdinary = F.hasExternalLinkage() && !F.isDeclaration();
  return !IsOrdinary && isStandardLibrary(F.getName()) &&
         !isHashOfUsersType(F.getName());
}

Library::Library(llvm::Module &User, bool ForTso, bool ForProgress)
    : ForTso(ForTso), ForProgress(ForProgress), Target(platformOf(User)),
      User(User) {
  auto Open = [&](llvm::StringRef Bitcode) {
    return llvm::cantFail(
        llvm::getLazyBitcodeModule({Bitcode, "models"}, User.getContext()));
  };
  Models = Open({SisdModelsBitcode, SisdModelsSize});
  GlibcModels = Open({SisdGlibcModelsBitcode, SisdGlibcModelsSize});
  if (llvm::any_of(User.global_values(), [](const llvm::GlobalValue &Symbol) {
        return Symbol.getName().starts_with("_Z");
      }))
    CxxModels = Open({SisdCxxModelsBitcode, SisdCxxModelsSize});
}

static llvm::GlobalValue *exported(const llvm::Module &M,
                                   llvm::StringRef Name) {
  llvm::GlobalValue *Symbol = M.getNamedValue(Name);
  bool Exported =
      Symbol && !Symbol->hasLocalLinkage() && !Symbol->isDeclaration();
  return Exported ? Symbol : nullptr;
}

llvm::GlobalValue &Library::lookUp(llvm::GlobalValue &Symbol) {
  if (Symbol.hasLocalLinkage())
    return Symbol;
  llvm::GlobalValue *Users = exported(User, Symbol.getName());
  llvm::GlobalValue *Model = exported(*Models, Symbol.getName());
  if (!Model)
    Model = exported(*GlibcModels, Symbol.getName());
  if (!Model && CxxModels)
    Model = exported(*CxxModels, Symbol.getName());
  if (!Model)
    return Users ? *Users : Symbol;
  if (!Users)
    return *Model;

  // An inline function of the standard library may be in both modules just
  // because both use it. Each then keeps its own.
  bool IsStandardCode =
      isa<llvm::Function>(Users) && isStandardLibrary(Symbol.getName());
  if (IsStandardCode && !Model->hasExternalLinkage())
    return Symbol.isDeclaration() ? *Model : Symbol;
  return IsStandardCode || Users->isDeclarationForLinker() ? *Model : *Users;
}

llvm::GlobalValue &Library::resolve(llvm::GlobalValue &Symbol,
                                    bool ForLibrary) {
  llvm::GlobalValue *Found = &lookUp(Symbol);
  if (auto *Target =
          dyn_cast<llvm::GlobalObject>(Found->stripPointerCastsAndAliases()))
    Found = Target;
  if (!ForLibrary && Found->getSection() == "sisd.internal")
    return Symbol;
  if (Found->isMaterializable())
    llvm::cantFail(Found->materialize());
  return *Found;
}

llvm::Function *Library::calleeOf(const llvm::CallBase &Call) {
  auto *Symbol = dyn_cast<llvm::GlobalValue>(Call.getCalledOperand());
  if (!Symbol)
    return nullptr;
  return dyn_cast<llvm::Function>(
      &resolve(*Symbol, /*ForLibrary=*/!isUsers(*Call.getFunction())));
}

llvm::Function &Library::model(llvm::StringRef Name) {
  llvm::Function &Model = *Models->getFunction(Name);
  llvm::cantFail(Model.materialize());
  return Model;
}

bool Library::ownsOrderings(const llvm::Function &F) const {
  if (isUsers(F))
    return false;
  llvm::StringRef Name = F.getName().ltrim("_ZNrVKROL");
  return isModel(F) || !Name.consume_front("St") ||
         !Name.ltrim("0123456789_").starts_with("atomic");
}

std::optional<bool>
Library::knownCondition(const llvm::Value &Condition) const {
  if (const auto *Constant = dyn_cast<llvm::ConstantInt>(&Condition))
    return !Constant->isZero();
  const auto *Call = dyn_cast<llvm::CallBase>(&Condition);
  if (!Call)
    return std::nullopt;
  if (Call->getIntrinsicID() == llvm::Intrinsic::is_constant)
    return isa<llvm::ConstantData>(Call->getArgOperand(0));
  llvm::StringRef Name;
  if (builtinOf(*Call) == Builtin::Uses &&
      llvm::getConstantStringInfo(Call->getArgOperand(0), Name))
    return (ForTso && Name == "sisd.tso") ||
           (ForProgress && Name == "sisd.progress") ||
           User.getNamedValue(Name) != nullptr;
  return std::nullopt;
}
