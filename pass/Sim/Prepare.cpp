//===- Prepare.cpp - lower=sim, before the optimiser ----------------------===//

#include "Runtime.h"
#include "Simulation.h"

#include "Insertion/FenceWriter.h"
#include "Insertion/Insertion.h"
#include "Workflow.h"
#include "sisd/Support/InputError.h"
#include "sisd/Synthesis/Profile.h"
#include "LLVM/Library.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/ValueHandle.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace sisd;

namespace {

/// Counts how often each place is passed where synthesis could put a fence. The
/// places are found before fences change the module, and counted afterwards.
class PositionCounters {
public:
  explicit PositionCounters(const Extraction &Extracted) {
    for (auto [Key, At] : zip_equal(profileKeys(Extracted.Formal),
                                    Extracted.Formal.Sites.ids())) {
      const SiteOrigin &Origin = Extracted.Sites[At];
      if (Origin.From) {
        Instruction *Jump = Origin.From->getTerminator();
        unsigned Way = 0;
        while (Jump->getSuccessor(Way) != Origin.To)
          ++Way;
        Positions.push_back({Key, Jump, Way});
      } else if (Instruction *Inside = instructionOf(Origin)) {
        Positions.push_back({Key, Inside->getParent()});
      }
    }
  }

  /// Returns the table of `sim::Position`.
  std::vector<Constant *> insert(Module &M, SimRuntime &Runtime) const {
    std::map<std::pair<llvm::Value *, unsigned>, Constant *> Counters;
    std::vector<Constant *> Table;
    for (const Position &P : Positions) {
      Constant *&Counter = Counters[{P.Anchor, P.Way}];
      if (!Counter)
        Counter = addCounter(M, Runtime, pointOf(P));
      if (Counter)
        Table.push_back(ConstantStruct::getAnon(
            {Runtime.site(P.Key.Where), Runtime.text(nameOf(P.Key.Place)),
             Counter}));
    }
    return Table;
  }

private:
  struct Position {
    ProfileKey Key;
    /// A block, or a jump whose edge number `Way` is meant.
    WeakVH Anchor;
    unsigned Way = 0;
  };

  static Instruction *instructionOf(const SiteOrigin &Origin) {
    if (Origin.Before || Origin.Accesses.empty())
      return Origin.Before;
    const SiteOrigin::Access &First = Origin.Accesses.front();
    return First.Through.empty() ? First.Itself : First.Through.front();
  }

  static Instruction *pointOf(const Position &P) {
    if (auto *Jump = dyn_cast_or_null<Instruction>(P.Anchor))
      return pointOnEdge(Jump->getParent(), Jump->getSuccessor(P.Way));
    auto *Block = cast_or_null<BasicBlock>(P.Anchor);
    return Block ? &*Block->getFirstNonPHIOrDbgOrAlloca() : nullptr;
  }

  static Constant *addCounter(Module &M, SimRuntime &Runtime,
                              Instruction *Point) {
    if (!Point)
      return nullptr;
    IRBuilder<> B(Point);
    auto *Counter = new GlobalVariable(M, B.getInt64Ty(), /*isConstant=*/false,
                                       GlobalValue::PrivateLinkage,
                                       B.getInt64(0), "sisd.count");
    llvm::Function *Hook =
        Runtime.call(B, SimCountHook, Counter)->getCalledFunction();
    Hook->setOnlyAccessesInaccessibleMemory();
    Hook->setWillReturn();
    Hook->addFnAttr("call-inline-cost", "0");
    return Counter;
  }

  std::vector<Position> Positions;
};

} // namespace

static Error checkSimulated(const Module &M, const Options &Opts) {
  Triple Target(M.getTargetTriple());
  if (!Target.str().empty() &&
      (Target.getArch() != Triple::x86_64 || !Target.isOSLinux()))
    return inputError({}, "the simulator runs on x86-64 Linux, not on '" +
                              Target.str() + "'");
  if (!is_contained({Model::SiSd, Model::Si}, Opts.Checker.Machine))
    return inputError({}, "the simulator has the models sisd and si, not " +
                              nameOf(Opts.Checker.Machine));
  return Error::success();
}

/// For a module without the entry it has no program, and leaves all the C++
/// library's orderings in force.
static Extraction surveyModule(Module &M, const Options &Opts) {
  const llvm::Function *Entry = M.getFunction(Opts.Entry);
  if (Entry && !Entry->isDeclaration()) {
    ExtractorOptions Wanted = extractorOptions(Opts);
    // A profile serves a later build whatever its `only`.
    Wanted.Allows = {};
    return extract(M, Wanted);
  }
  Extraction Nothing;
  for (llvm::Function &F : M)
    if (isStandardLibrary(F))
      Nothing.Functions.add({.Source = &F, .KeepsOrderings = true});
  return Nothing;
}

/// The proof under SC, if the program is closed and that is quick.
static Outcome checkQuickly(const Program &P) {
  if (P.Functions.empty())
    return {};
  // The budget also counts steps within a thread, which cost far less.
  return verify(
      P, {.Machine = Model::Sc,
          .Limits = {.MaxStates = 100'000},
          .Monitor = [](const Statistics &S) { return S.States < 5000; }});
}

/// `strategy=none`. The bugs to be seen are the machine's, so the optimiser
/// must not hoist a spin loop's load first. Racy accesses are therefore pinned
/// as in a fenced program, as far as they are known.
static Report keepGivenFences(Module &M, const Extraction &Extracted,
                              const Options &Opts) {
  Outcome UnderSc = checkQuickly(Extracted.Formal);
  std::unique_ptr<Lowering> Target = cantFail(Lowering::create(M, Opts));
  FenceWriter Writer(*Target);
  for (llvm::Function &F : M)
    for (Instruction &I : make_early_inc_range(instructions(F)))
      if (const llvm::Value *Address = getLoadStorePointerOperand(&I);
          I.isVolatile() || (I.isAtomic() && !isa<FenceInst>(I)) ||
          (UnderSc.Result == Status::Violated && Address &&
           !isa<AllocaInst>(Address)))
        Writer.pin(&I);

  std::optional<Outcome> Proved;
  if (UnderSc.Result == Status::Safe) {
    UnderSc.Solutions.emplace_back();
    Proved = std::move(UnderSc);
  }
  Report Told{.Machine = Opts.Checker.Machine};
  if (Error E =
          insertFences(M, Extracted, Proved, Opts).moveInto(Told.Warnings))
    return Report::of(std::move(E), Told.Machine);
  return Told;
}

static void registerModule(Module &M, SimRuntime &Runtime, bool AssumesSi,
                           ArrayRef<Constant *> Positions) {
  IRBuilder<> B(M.getContext());
  Constant *Table = ConstantPointerNull::get(B.getPtrTy());
  if (!Positions.empty()) {
    auto *Rows = ArrayType::get(Positions.front()->getType(), Positions.size());
    Table = new GlobalVariable(
        M, Rows, /*isConstant=*/true, GlobalValue::PrivateLinkage,
        ConstantArray::get(Rows, Positions), "sisd.positions");
  }
  auto *Constructor = llvm::Function::createWithDefaultAttr(
      FunctionType::get(B.getVoidTy(), false), GlobalValue::InternalLinkage, 0,
      SimPrefix + "module", &M);
  B.SetInsertPoint(BasicBlock::Create(M.getContext(), "", Constructor));
  Runtime.call(B, "register",
               {B.getInt32(sim::HooksVersion), B.getInt32(AssumesSi), Table,
                B.getInt64(Positions.size())});
  B.CreateRetVoid();
  appendToGlobalCtors(M, Constructor, /*Priority=*/0);
}

/// Under chaos, the runtime chooses at random.
static void redirectChoices(Module &M) {
  if (llvm::Function *Choose = M.getFunction("sisd_choose"))
    Choose->replaceAllUsesWith(
        M.getOrInsertFunction((SimPrefix + "choose").str(),
                              Choose->getFunctionType())
            .getCallee());
}

Report sisd::fenceForSimulator(Module &M, const Options &Opts,
                               function_ref<Report()> Fence) {
  if (Error E = checkSimulated(M, Opts))
    return Report::of(std::move(E), Opts.Checker.Machine);
  if (isForSimulator(M))
    return Report::of(
        inputError({.File = M.getSourceFileName()},
                   "this module has been compiled for the simulator already"),
        Opts.Checker.Machine);
  Extraction Extracted = surveyModule(M, Opts);
  PositionCounters Counters(Extracted);
  Report Told = Opts.Approach == Strategy::None && Opts.Plans.empty() &&
                        Opts.PlanOut.empty()
                    ? keepGivenFences(M, Extracted, Opts)
                    : Fence();
  if (Told.exitCode() != 0)
    return Told;
  // A plan brings its own model.
  if (Error E = checkSimulated(M, Opts))
    return Report::of(std::move(E), Opts.Checker.Machine);

  // Each fence keeps its own line, for the report.
  for (llvm::Function &F : M)
    if (F.isDeclaration() && F.getName().starts_with(HookPrefix))
      F.addFnAttr(Attribute::NoMerge);
  redirectChoices(M);
  SimRuntime Runtime(M);
  registerModule(M, Runtime, Opts.Checker.Machine == Model::Si,
                 Counters.insert(M, Runtime));
  M.getOrInsertNamedMetadata(SimPendingMark)
      ->addOperand(MDNode::get(M.getContext(), {}));
  return Told;
}

bool sisd::isForSimulator(const Module &M) {
  return M.getFunction((SimPrefix + "register").str()) != nullptr;
}

void sisd::removeSimulatorCalls(Module &M) {
  for (StringRef Name : {StringRef("register"), StringRef(SimCountHook)})
    if (llvm::Function *Hook = M.getFunction((SimPrefix + Name).str()))
      for (User *Call : make_early_inc_range(Hook->users()))
        cast<Instruction>(Call)->eraseFromParent();
  if (llvm::Function *Choose = M.getFunction((SimPrefix + "choose").str()))
    Choose->replaceAllUsesWith(
        M.getOrInsertFunction("sisd_choose", Choose->getFunctionType())
            .getCallee());
}
