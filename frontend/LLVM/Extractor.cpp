//===- Extractor.cpp - From LLVM IR to the formal program -----------------===//
//
// The program has one process, which does what the C library's start-up code
// does: it runs the constructors, the entry, and then the exit handlers. What
// the entry returns is the exit status, if it is an integer and no `bool`.
//
//===----------------------------------------------------------------------===//

#include "LLVM/Extractor.h"

#include "LLVM/Emitter.h"
#include "LLVM/ModuleTranslator.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

using namespace sisd;

/// Says what about the module as a whole is not modelled, if anything.
static std::string obstacleIn(llvm::Module &M) {
  const llvm::DataLayout &Layout = M.getDataLayout();
  if (!Layout.isLittleEndian() || Layout.getPointerSizeInBits() != 64 ||
      Layout.getIndexSizeInBits(0) != 64)
    return "only targets with 64-bit little-endian pointers are modelled";
  // <iostream> declares a symbol this way, which runs nothing.
  for (llvm::StringRef Line : llvm::split(M.getModuleInlineAsm(), '\n'))
    if (!Line.trim().empty() &&
        (!Line.trim().starts_with(".globl") || Line.contains(';')))
      return "assembly outside a function is not modelled";
  if (!M.ifunc_empty())
    return "the resolver of the ifunc '" +
           sourceName(M.ifunc_begin()->getName()) + "' is not modelled";
  for (const llvm::GlobalVariable &Variable : M.globals())
    for (const char *Section :
         {".preinit_array", ".init_array", ".fini_array", ".ctors", ".dtors"})
      if (Variable.getSection().starts_with(Section))
        return "the section '" + Variable.getSection().str() +
               "' is not modelled";
  return "";
}

static bool isCxx(const llvm::Module &M) {
  return llvm::is_contained<llvm::StringRef>(
             {".cpp", ".cc", ".cxx", ".c++", ".C"},
             llvm::sys::path::extension(M.getSourceFileName())) ||
         llvm::any_of(M.global_values(), [](const llvm::GlobalValue &Symbol) {
           return Symbol.getName().starts_with("_Z") ||
                  Symbol.getName() == "__gxx_personality_v0";
         });
}

/// The last instruction by which \p Entry may return an exit status other than
/// 0, or null.
static llvm::Instruction *returnOfStatus(llvm::Function &Entry) {
  llvm::Type *Type = Entry.getReturnType();
  if (!Type->isIntegerTy() || Type->isIntegerTy(1))
    return nullptr;
  for (llvm::BasicBlock &Block : llvm::reverse(Entry))
    if (auto *Return = dyn_cast<llvm::ReturnInst>(Block.getTerminator());
        Return && Return->getReturnValue() != llvm::ConstantInt::get(Type, 0))
      return Return;
  return nullptr;
}

namespace {

class StartFunction : public Emitter {
public:
  StartFunction(llvm::Module &M, ModuleTranslator &Unit)
      : Emitter(Unit.Result.Formal), M(M), Unit(Unit) {}

  void write();

private:
  Words listedIn(llvm::StringRef Name);
  Words arguments(llvm::ArrayRef<std::string> Strings);

  llvm::Module &M;
  ModuleTranslator &Unit;
};

} // namespace

/// The functions in a list of constructors or destructors, by priority.
Words StartFunction::listedIn(llvm::StringRef Name) {
  llvm::GlobalVariable *List = M.getNamedGlobal(Name);
  if (!List || !List->hasInitializer())
    return {};
  std::multimap<uint64_t, ExprId> Entries;
  for (llvm::Value *Item : List->getInitializer()->operands()) {
    auto &Entry = *cast<llvm::Constant>(Item);
    std::optional<Words> Priority =
        Unit.constant(*Entry.getAggregateElement(0U));
    std::optional<Words> Callee = Unit.constant(*Entry.getAggregateElement(1U));
    if (!Priority || !Callee)
      unsupported("an entry of '" + Name + "' is not modelled");
    else if (valueOf(Callee->front()) != 0)
      Entries.emplace(valueOf(Priority->front()).value_or(0), Callee->front());
  }

  return Words(llvm::make_second_range(Entries));
}

/// Returns `argc` and `argv`.
Words StartFunction::arguments(llvm::ArrayRef<std::string> Strings) {
  Global Vector{.Name = "argv",
                .Size = 8 * (Strings.size() + 1),
                .Shape = Formal.Shapes.add({.Stride = 8})};
  for (auto [I, Text] : llvm::enumerate(Strings)) {
    GlobalId String =
        Formal.Globals.add({.Name = "argument" + std::to_string(I),
                            .Size = Text.size() + 1,
                            .Bytes = {Text.begin(), Text.end()}});
    Vector.Patches.push_back({8 * I, 8, Formal.addressOf(String)});
  }
  return {number(Strings.size()),
          Formal.addressOf(Formal.Globals.add(std::move(Vector)))};
}

void StartFunction::write() {
  const ExtractorOptions &Options = Unit.Options;
  llvm::Function *Entry = M.getFunction(Options.Entry);
  std::string Obstacle = obstacleIn(M);
  if (Unit.Symbols.Target.OwnMalloc && isCxx(M))
    Obstacle = "the start of the C++ library may call the program's own "
               "malloc, which is not modelled";
  if (!Entry || Entry->isDeclaration())
    Obstacle = "the entry function '" + Options.Entry + "' is not defined";
  if (!Obstacle.empty()) {
    setOrigin(nullptr, Formal.Locations.add({.File = M.getSourceFileName()}));
    unsupported(Obstacle);
    return;
  }

  Unit.Entry = Entry;
  ExprId Main = Formal.addressOf(Unit.functionFor({Entry}));
  for (ExprId Destructor : listedIn("llvm.global_dtors"))
    call(Unit.model("__sisd_at_exit"), {Destructor, number(0)});
  for (ExprId Constructor : listedIn("llvm.global_ctors"))
    call(Constructor);
  llvm::Instruction *Return = returnOfStatus(*Entry);
  Words Status =
      call(Main, Options.Arguments ? arguments(*Options.Arguments) : Words(),
           Return ? 1 : 0);
  call(Unit.model("__sisd_finish"));
  if (Return) {
    setOrigin(nullptr, Unit.Source.locationOf(*Return));
    exitWith(Status.front());
  }
}

Extraction sisd::extract(llvm::Module &M, const ExtractorOptions &Options) {
  Extraction Result;
  ModuleTranslator Unit(M, Options, Result);
  FunctionId Start = Unit.addFunction({.Name = "_start", .Library = true});
  Result.Formal.Processes.push_back(Start);

  StartFunction Body(M, Unit);
  Body.write();
  Body.finish(Result, Start);
  Unit.translatePending();
  return Result;
}
