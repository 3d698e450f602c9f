//===- LinkTime.cpp - Keeping a module fit for a proof at link time -------===//

#include "LinkTime.h"

#include "Events.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"

using namespace llvm;
using namespace sisd;

/// The reads of shared memory that decide whether \p Around ends. None if it
/// can end by itself.
static SmallVector<Instruction *>
awaitedBy(const Loop &Around, EventFinder &Events, const Privacy &Memory) {
  SetVector<llvm::Value *> Inputs;
  DenseMap<const llvm::Value *, SmallVector<llvm::Value *, 1>> Stored;
  for (BasicBlock *Block : Around.blocks()) {
    for (Instruction &I : *Block) {
      if (Events.of(I, Memory).Writes)
        return {};
      if (auto *Store = dyn_cast<StoreInst>(&I))
        Stored[Store->getPointerOperand()].push_back(Store->getValueOperand());
    }
    if (Block->getTerminator()->getNumSuccessors() > 1)
      Inputs.insert(Block->getTerminator());
  }

  // A local that the loop computes from itself is a counter or a cursor.
  SmallPtrSet<const llvm::Value *, 4> Locals;
  SmallVector<Instruction *> Reads;
  for (size_t Next = 0; Next != Inputs.size(); ++Next) {
    auto *I = dyn_cast<Instruction>(Inputs[Next]);
    if (!I || !Around.contains(I))
      continue;
    if (isa<PHINode>(I) && I->getParent() == Around.getHeader())
      return {};
    Inputs.insert(I->value_op_begin(), I->value_op_end());
    if (Events.of(*I, Memory).Reads) {
      Reads.push_back(I);
    } else if (auto *Load = dyn_cast<LoadInst>(I);
               Load && Stored.contains(Load->getPointerOperand())) {
      if (!Locals.insert(Load->getPointerOperand()).second)
        return {};
      Inputs.set_union(Stored[Load->getPointerOperand()]);
    }
  }
  return Reads;
}

void sisd::markSpinningReads(Module &M, const Options &Opts) {
  EventFinder Events(Opts);
  for (llvm::Function &F : M) {
    if (!mayGetFences(F) || F.size() == 1)
      continue;
    DominatorTree Dominators(F);
    LoopInfo Loops(Dominators);
    if (Loops.empty())
      continue;
    Privacy Memory(F);
    for (const Loop *Around : Loops.getLoopsInPreorder())
      if (Around->isInnermost())
        for (Instruction *Read : awaitedBy(*Around, Events, Memory))
          markRacy(*Read);
  }
}

/// Its value lists the attributes that freezing has added or removed.
static constexpr StringLiteral FrozenMark = "sisd-frozen";

static void toggle(llvm::Function &F, Attribute::AttrKind Kind) {
  if (F.hasFnAttribute(Kind))
    F.removeFnAttr(Kind);
  else
    F.addFnAttr(Kind);
}

void sisd::freezeFunctions(Module &M) {
  for (llvm::Function &F : M) {
    if (F.isDeclaration() || F.hasOptNone() ||
        F.hasFnAttribute(Attribute::AlwaysInline))
      continue;
    SmallVector<StringRef> Toggled;
    for (auto [Kind, Wanted] : {std::pair{Attribute::OptimizeNone, true},
                                {Attribute::NoInline, true},
                                {Attribute::OptimizeForSize, false},
                                {Attribute::OptimizeForDebugging, false},
                                {Attribute::MinSize, false}})
      if (F.hasFnAttribute(Kind) != Wanted) {
        toggle(F, Kind);
        Toggled.push_back(Attribute::getNameFromAttrKind(Kind));
      }
    F.addFnAttr(FrozenMark, join(Toggled, ","));
  }
}

void sisd::thawFunctions(Module &M) {
  for (llvm::Function &F : M) {
    if (!F.hasFnAttribute(FrozenMark))
      continue;
    for (StringRef Name :
         split(F.getFnAttribute(FrozenMark).getValueAsString(), ','))
      if (Attribute::AttrKind Kind = Attribute::getAttrKindFromName(Name);
          Attribute::isEnumAttrKind(Kind))
        toggle(F, Kind);
    F.removeFnAttr(FrozenMark);
  }
}
