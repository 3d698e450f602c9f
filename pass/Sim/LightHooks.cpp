//===- LightHooks.cpp - Switching threads without their thread-locals -----===//
//
// Threads mostly switch in the hook of a racy access or a fence, and on some
// processors the thread pointer is most of what that costs. A function that
// uses no thread-local needs it only when control leaves:
//
//   call @__sisd_sim_access(...)       call @__sisd_sim_light_access(...)
//   call @__sisd_sim_fence(...)        call @__sisd_sim_light_fence(...)
//                                      call @__sisd_sim_claim(0)
//   call @other()                      call @other()
//
// Between two such functions of a module, calls and returns need no claim. A
// flag tells the callee that its caller is one.
//
//===----------------------------------------------------------------------===//

#include "Accesses.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

static bool usesThreadPointer(const Instruction &I) {
  if (const auto *Builtin = dyn_cast<IntrinsicInst>(&I);
      Builtin && Builtin->getIntrinsicID() == Intrinsic::thread_pointer)
    return true;
  return any_of(I.operand_values(), [](const llvm::Value *Operand) {
    if (const auto *Asm = dyn_cast<InlineAsm>(Operand)) {
      StringRef Text = Asm->getAsmString();
      return Text.contains_insensitive("fs") ||
             Text.contains_insensitive("call");
    }
    const auto *Fixed = dyn_cast<Constant>(Operand);
    Type *Of = Operand->getType();
    return (Fixed && Fixed->isThreadDependent()) ||
           (Of->isPointerTy() && Of->getPointerAddressSpace() != 0);
  });
}

/// The name of the runtime's function that \p I calls, without its prefix.
static StringRef hookOf(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  StringRef Name = Call ? Call->getCalledOperand()->getName() : "";
  return Name.consume_front(SimPrefix) ? Name : "";
}

static bool maySwitchOften(const Instruction &I) {
  return is_contained({"access", "fence"}, hookOf(I));
}

/// Whether \p I may run other code than its function's and the hooks'.
static bool leavesFunction(const Instruction &I) {
  // Some arithmetic becomes a call of the maths library, which sets `errno`.
  if (const auto *Builtin = dyn_cast<IntrinsicInst>(&I))
    return I.getType()->isFPOrFPVectorTy() &&
           !is_contained({Intrinsic::fabs, Intrinsic::fmuladd, Intrinsic::sqrt},
                         Builtin->getIntrinsicID());
  if (const auto *Call = dyn_cast<CallBase>(&I))
    return !Call->isInlineAsm() &&
           (hookOf(I).empty() || is_contained(sim::CachedFunctions, hookOf(I)));
  return isa<ReturnInst, ResumeInst>(I) || I.getOpcode() == Instruction::FRem;
}

/// It is one instruction, unless it sets `errno` for a negative number.
static bool isSquareRoot(const llvm::Function *F) {
  return F && F->isDeclaration() &&
         is_contained({"sqrt", "sqrtf"}, F->getName()) && F->arg_size() == 1 &&
         F->getReturnType()->isFloatingPointTy() &&
         F->getArg(0)->getType() == F->getReturnType();
}

static bool canBeLight(const llvm::Function &F) {
  return none_of(instructions(F), usesThreadPointer) &&
         none_of(F, [](const BasicBlock &Block) {
           return Block.getTerminatingMustTailCall() != nullptr;
         });
}

/// Whether a call of \p F in its module runs this very code.
static bool isFinal(const llvm::Function &F) {
  return F.hasExactDefinition() && F.isDSOLocal();
}

using FunctionSet = SetVector<llvm::Function *>;

/// Those with such hooks, and then those that call them.
static FunctionSet findLightFunctions(ArrayRef<llvm::Function *> Instrumented) {
  FunctionSet Light;
  SmallPtrSet<llvm::Function *, 16> Untried;
  for (llvm::Function *F : Instrumented)
    if (none_of(instructions(*F), maySwitchOften))
      Untried.insert(F);
    else if (canBeLight(*F))
      Light.insert(F);
  for (size_t Next = 0; Next != Light.size(); ++Next)
    for (Use &U : Light[Next]->uses())
      if (auto *Call = dyn_cast<CallBase>(U.getUser());
          Call && Call->isCallee(&U) && isFinal(*Light[Next]) &&
          Untried.erase(Call->getFunction()) &&
          canBeLight(*Call->getFunction()))
        Light.insert(Call->getFunction());
  return Light;
}

static void lighten(llvm::Function &F, const FunctionSet &Light,
                    SimRuntime &Runtime) {
  IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  Constant *Flag = Runtime.variable("caller_claims", B.getInt8Ty());
  llvm::Value *CallerClaims = B.CreateLoad(B.getInt8Ty(), Flag);
  B.CreateStore(B.getInt8(0), Flag);

  for (BasicBlock &Block : F) {
    bool HasClaimed = false;
    for (Instruction &I : Block) {
      B.SetInsertPoint(&I);
      auto *Call = dyn_cast<CallBase>(&I);
      llvm::Function *Callee = Call ? Call->getCalledFunction() : nullptr;
      if (maySwitchOften(I)) {
        Call->setCalledFunction(F.getParent()->getOrInsertFunction(
            (SimPrefix + "light_" + hookOf(I)).str(), Call->getFunctionType(),
            Callee->getAttributes()));
        HasClaimed = false;
      } else if (Light.contains(Callee) && isFinal(*Callee)) {
        // A tail call stays one, and its callee does this function's duty.
        HasClaimed = isa_and_present<ReturnInst>(I.getNextNode());
        B.CreateStore(HasClaimed ? CallerClaims : B.getInt8(1), Flag);
      } else if (leavesFunction(I) && !HasClaimed) {
        llvm::Value *IsNeedless = B.getFalse();
        if (isa<ReturnInst>(I))
          IsNeedless = CallerClaims;
        else if (isSquareRoot(Callee))
          IsNeedless = B.CreateFCmpOGE(Call->getArgOperand(0),
                                       Constant::getNullValue(Call->getType()));
        HasClaimed = !isSquareRoot(Callee);
        Runtime.call(B, "claim", B.CreateZExt(IsNeedless, B.getInt32Ty()));
      }
    }
  }
}

void sisd::lightenHooks(ArrayRef<llvm::Function *> Instrumented,
                        SimRuntime &Runtime) {
  FunctionSet Light = findLightFunctions(Instrumented);
  for (llvm::Function *F : Light)
    lighten(*F, Light, Runtime);
}
