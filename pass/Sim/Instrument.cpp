//===- Instrument.cpp - lower=sim, after the optimiser --------------------===//
//
// Besides its accesses, a function tells the simulator of the time that passes.
// Each block pays for its instructions as it starts, and a loop also checks:
//
//   loop:   budget -= 7
//           if (budget < 0) __sisd_sim_tick(site)
//
//===----------------------------------------------------------------------===//

#include "Accesses.h"
#include "Simulation.h"

#include "Insertion/Lowering.h"

#include "llvm/Analysis/CFG.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/Transforms/Scalar/ScalarizeMaskedMemIntrin.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace sisd;

/// False for what a code generator folds away, and for what the pass has added.
/// The runtime charges for fences.
static bool takesACycle(const Instruction &I) {
  if (const auto *Offset = dyn_cast<GetElementPtrInst>(&I))
    return !Offset->hasAllConstantIndices();
  if (const auto *Cast = dyn_cast<CastInst>(&I))
    return !Cast->isNoopCast(I.getModule()->getDataLayout());
  if (const auto *Builtin = dyn_cast<IntrinsicInst>(&I))
    return !Builtin->isAssumeLikeIntrinsic();
  if (const auto *Call = dyn_cast<CallBase>(&I)) {
    const auto *Asm = dyn_cast<InlineAsm>(Call->getCalledOperand());
    return Asm ? !StringRef(Asm->getAsmString()).empty()
               : !Call->getCalledOperand()->getName().starts_with(HookPrefix);
  }
  return !isa<PHINode, AllocaInst, FenceInst, FreezeInst>(I);
}

/// The last instruction of \p Block that has a line, if any has.
static Instruction &lastLocated(BasicBlock &Block) {
  auto Found = find_if(reverse(Block), isLocated);
  return Found == Block.rend() ? Block.back() : *Found;
}

namespace {

struct BlockTime {
  BasicBlock *Block;
  uint64_t Cycles;
  /// Null unless it is the head of a loop.
  Constant *Loop;
};

} // namespace

static std::vector<BlockTime> timeBlocks(llvm::Function &F,
                                         SimRuntime &Runtime) {
  SmallVector<std::pair<const BasicBlock *, const BasicBlock *>> Backwards;
  FindFunctionBackedges(F, Backwards);
  auto Targets = make_second_range(Backwards);
  SmallPtrSet<const BasicBlock *, 8> Heads(Targets.begin(), Targets.end());
  std::vector<BlockTime> Times;
  for (BasicBlock &Block : F)
    Times.push_back({&Block,
                     static_cast<uint64_t>(count_if(Block, takesACycle)),
                     Heads.contains(&Block)
                         ? Runtime.site(Runtime.placeOf(lastLocated(Block)))
                         : nullptr});
  return Times;
}

static void chargeBlock(const BlockTime &Time, SimRuntime &Runtime) {
  IRBuilder<> B(&*Time.Block->getFirstNonPHIOrDbgOrAlloca());
  Constant *Budget = Runtime.variable("budget", B.getInt64Ty());
  llvm::Value *Left = B.CreateSub(B.CreateLoad(B.getInt64Ty(), Budget),
                                  B.getInt64(Time.Cycles));
  B.CreateStore(Left, Budget);
  if (!Time.Loop)
    return;
  llvm::Value *IsSpent = B.CreateIsNeg(Left);
  B.SetInsertPoint(SplitBlockAndInsertIfThen(
      IsSpent, B.GetInsertPoint(), /*Unreachable=*/false,
      MDBuilder(B.getContext()).createUnlikelyBranchWeights()));
  Runtime.call(B, "tick", Time.Loop);
}

/// LLVM does this for a target that has no masked access, as the default one.
void sisd::splitMaskedAccesses(llvm::Function &F) {
  FunctionAnalysisManager Analyses;
  Analyses.registerPass([] { return PassInstrumentationAnalysis(); });
  Analyses.registerPass([] { return DominatorTreeAnalysis(); });
  Analyses.registerPass([] { return TargetIRAnalysis(); });
  ScalarizeMaskedMemIntrinPass().run(F, Analyses);
}

void sisd::instrument(Module &M, Report &Told) {
  NamedMDNode *Mark = M.getNamedMetadata(SimPendingMark);
  if (!Mark)
    return;
  M.eraseNamedMetadata(Mark);

  SimRuntime Runtime(M);
  std::vector<llvm::Function *> Instrumented;
  for (llvm::Function &F : M) {
    if (F.isDeclarationForLinker() || F.hasFnAttribute(Attribute::Naked) ||
        F.getName().starts_with(SimPrefix))
      continue;
    for (Attribute::AttrKind Promise :
         {Attribute::Memory, Attribute::NoSync, Attribute::Speculatable})
      F.removeFnAttr(Promise);
    splitMaskedAccesses(F);
    std::vector<BlockTime> Times = timeBlocks(F, Runtime);
    AccessInstrumenter Accesses(F, Runtime, Told.Warnings);
    for (Instruction *I : to_vector(make_pointer_range(instructions(F))))
      if (Error E = Accesses.visit(*I)) {
        Told = Report::of(std::move(E), Told.Machine);
        return;
      }
    for (const BlockTime &Time : Times)
      chargeBlock(Time, Runtime);
    Instrumented.push_back(&F);
  }
  lightenHooks(Instrumented, Runtime);
}
