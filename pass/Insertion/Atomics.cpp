//===- Atomics.cpp - Keeping the atomics that a proof relies on -----------===//

#include "Atomics.h"

#include "LLVM/AsmParser.h"
#include "LLVM/Effects.h"
#include "LLVM/Library.h"

#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace sisd;

static bool isFencingAsm(const CallBase &Call) {
  std::optional<AsmBlock> Block = parseAsm(Call);
  return Block && (Block->HasIdleLock ||
                   any_of(Block->Instructions, [](const AsmInstruction &Line) {
                     return Line.Locked || Line.Op == AsmOp::Fence;
                   }));
}

/// Whether some model takes \p I for more than a plain read or write.
static bool ordersAccesses(const Instruction &I) {
  if (const auto *Load = dyn_cast<LoadInst>(&I))
    return isStrongerThanMonotonic(Load->getOrdering());
  if (const auto *Store = dyn_cast<StoreInst>(&I))
    return isStrongerThanMonotonic(Store->getOrdering());
  if (const auto *Barrier = dyn_cast<FenceInst>(&I))
    return Barrier->getSyncScopeID() != SyncScope::SingleThread;
  if (const auto *Call = dyn_cast<CallBase>(&I))
    return Call->isInlineAsm() && isFencingAsm(*Call);
  return I.isAtomic();
}

/// An atomic load or store of more than a word is a read-modify-write.
static bool isWideLoadOrStore(Instruction &I) {
  return isa<LoadInst, StoreInst>(I) && isWideAtomic(I);
}

static llvm::Function *definitionOf(llvm::Value *Address) {
  auto *F = dyn_cast<llvm::Function>(Address->stripPointerCastsAndAliases());
  return F && !F->isDeclaration() && builtinOf(*F) == Builtin::None ? F
                                                                    : nullptr;
}

/// Registering an exit handler is a read-modify-write. The optimiser drops the
/// call if the handler turns out to be empty.
static void keepRegistration(CallBase &Call, FenceWriter &Writer) {
  StringRef Name = Call.getCalledOperand()->getName();
  if ((Name != "atexit" && Name != "__cxa_atexit") || Call.arg_empty())
    return;
  if (llvm::Function *Handler = definitionOf(Call.getArgOperand(0)))
    Writer.requireBarrier(
        &*Handler->getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
}

/// The proof runs the program's own `operator new` or `strlen`, with any locks
/// in it. The optimiser would go by the name, and may drop the call.
static void keepCall(CallBase &Call, FenceWriter &Writer) {
  if (Call.isNoBuiltin())
    return;
  Call.removeFnAttr(Attribute::Builtin);
  Call.addFnAttr(Attribute::NoBuiltin);
  Writer.noteChange(Call.getFunction());
}

std::vector<llvm::Function *>
sisd::keepAtomics(ArrayRef<llvm::Function *> Proved, FenceWriter &Writer) {
  if (Proved.empty())
    return {};
  TargetLibraryInfoImpl Known(
      Triple(Proved.front()->getParent()->getTargetTriple()));
  TargetLibraryInfo Names(Known);
  auto ReplacesLibrary = [&](const llvm::Function &F) {
    LibFunc Which;
    return !F.isDeclarationForLinker() && Names.getLibFunc(F, Which);
  };

  SetVector<llvm::Function *> Reached(Proved.begin(), Proved.end());
  for (size_t Next = 0; Next != Reached.size(); ++Next)
    for (Instruction *I :
         to_vector(make_pointer_range(instructions(Reached[Next])))) {
      if (!tagOf(*I) && (ordersAccesses(*I) || isWideLoadOrStore(*I)))
        Writer.pin(I);
      auto *Call = dyn_cast<CallBase>(I);
      if (!Call)
        continue;
      keepRegistration(*Call, Writer);
      if (llvm::Function *Callee = definitionOf(Call->getCalledOperand())) {
        Reached.insert(Callee);
        if (ReplacesLibrary(*Callee))
          keepCall(*Call, Writer);
      }
    }
  return {Reached.begin(), Reached.end()};
}
