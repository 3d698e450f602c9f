//===- Conditions.cpp - Assertions that only look -------------------------===//

#include "Conditions.h"

#include "Static/Events.h"
#include "LLVM/Effects.h"
#include "LLVM/SourceInfo.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace sisd;

/// Whether all that \p Local is used for comes from the text of the assertion.
static bool isTemporary(const AllocaInst &Local, const Instruction &Failure) {
  const DILocation *Begin = Failure.getDebugLoc();
  return Begin && all_of(Local.users(), [&](const User *U) {
           const DILocation *At = cast<Instruction>(U)->getDebugLoc();
           return At && At->getFile() == Begin->getFile() &&
                  std::pair(At->getLine(), At->getColumn()) >=
                      std::pair(Begin->getLine(), Begin->getColumn());
         });
}

/// Clang puts the block for a condition that holds just before the one that
/// fails. The assertion starts where the first thing that decides between them
/// is computed. `assert(0)` has no such blocks.
static std::optional<Assertion> assertionOf(Instruction &Failure,
                                            const DominatorTree &Dominators) {
  BasicBlock *Failed = Failure.getParent();
  Assertion Found{&Failure, &Failure, Failed->getPrevNode()};
  if (!Found.Passed || Found.Passed->size() != 1 ||
      !Dominators.isReachableFromEntry(Found.Passed) ||
      !Dominators.isReachableFromEntry(Failed) ||
      none_of(predecessors(Failed), [&](BasicBlock *Before) {
        return is_contained(successors(Before), Found.Passed);
      }))
    return std::nullopt;

  SetVector<Instruction *> Deciding;
  auto AddJumpsTo = [&](BasicBlock *Block) {
    for (BasicBlock *Before : predecessors(Block))
      Deciding.insert(Before->getTerminator());
  };
  AddJumpsTo(Failed);
  AddJumpsTo(Found.Passed);
  for (size_t Next = 0; Next != Deciding.size(); ++Next) {
    Instruction *I = Deciding[Next];
    Found.Start = Dominators.findNearestCommonDominator(Found.Start, I);
    Deciding.insert(Found.Start);
    if (isa<PHINode>(I))
      AddJumpsTo(I->getParent());
    for (llvm::Value *Operand : I->operands())
      if (auto *Local = dyn_cast<AllocaInst>(Operand)) {
        if (isTemporary(*Local, Failure))
          for (User *U : Local->users())
            Deciding.insert(cast<Instruction>(U));
      } else if (auto *Computed = dyn_cast<Instruction>(Operand)) {
        // A method loads `this` once, at no place in the source.
        if (!isa<LoadInst>(Computed) || Computed->getDebugLoc() ||
            !Failure.getDebugLoc())
          Deciding.insert(Computed);
      }
  }
  return isa<PHINode, LandingPadInst>(Found.Start) ? std::nullopt
                                                   : std::optional(Found);
}

/// Whether \p Call is `std::atomic::load` for one word. Its body has a load for
/// each ordering, and so says too little.
static bool loadsAtomicWord(const CallBase &Call,
                            const llvm::Function &Callee) {
  std::string Name = sourceName(Callee.getName());
  return (Name.starts_with("std::atomic<") ||
          Name.starts_with("std::__atomic_base<")) &&
         Name.ends_with(">::load") && Call.arg_size() == 2 &&
         (Call.getType()->isIntegerTy(1) ||
          wordBytes(Call.getModule()->getDataLayout(), Call.getType()) != 0);
}

namespace {

class ConditionJudge {
public:
  ConditionJudge(Harness &H, const Plan &P, Assertion &Judged)
      : H(H), P(P), Judged(Judged), Events(H.Opts) {}

  bool onlyReads();

private:
  /// One call of a function, or with no `Caller` the assertion itself.
  struct Frame {
    const Frame *Caller = nullptr;
    CallBase *Call = nullptr;
    /// False while the walk is still behind that block, as in a loop.
    std::map<const BasicBlock *, bool> Accepted{};
  };

  bool acceptsFrom(Instruction &First, Frame &In);
  bool accepts(Instruction &I, const Frame &In);
  bool acceptsCall(CallBase &Call, const Frame &In);
  bool acceptsWrite(const llvm::Value *Address, const Frame &In);
  void noteAcquire() {
    if (is_contained({Model::SiSd, Model::Si}, H.Opts.Checker.Machine))
      Judged.Fences.insert(FenceKind::Ll);
  }

  Harness &H;
  const Plan &P;
  Assertion &Judged;
  EventFinder Events;
  /// The locals of the assertion's function that it writes.
  SmallPtrSet<const llvm::Value *, 4> Written;
  /// It also ends a recursion.
  unsigned CallsLeft = 500;
};

} // namespace

/// Only a local may be written, also through a parameter such as `this`.
bool ConditionJudge::acceptsWrite(const llvm::Value *Address, const Frame &In) {
  const llvm::Value *Object = getUnderlyingObject(Address);
  if (isa<AllocaInst>(Object)) {
    if (!In.Caller)
      Written.insert(Object);
    return true;
  }
  if (const auto *Load = dyn_cast<LoadInst>(Object)) {
    const auto *Slot = dyn_cast<AllocaInst>(Load->getPointerOperand());
    if (!Slot || !isStackSlot(*Slot) ||
        count_if(Slot->users(), IsaPred<StoreInst>) != 1)
      return false;
    Object = find_if(Slot->users(), IsaPred<StoreInst>)->getOperand(0);
  }
  const auto *Parameter = dyn_cast<Argument>(Object);
  return Parameter && In.Caller &&
         Parameter->getArgNo() < In.Call->arg_size() &&
         acceptsWrite(In.Call->getArgOperand(Parameter->getArgNo()),
                      *In.Caller);
}

bool ConditionJudge::acceptsCall(CallBase &Call, const Frame &In) {
  if (Call.isInlineAsm())
    return Events.of(Call, Privacy(*Call.getFunction())) ==
               Event{.RacyRead = true} &&
           none_of(Call.args(), IsaPred<AllocaInst>);
  if (const auto *Copy = dyn_cast<MemIntrinsic>(&Call))
    return acceptsWrite(Copy->getRawDest(), In);
  llvm::Function *Callee = directCallee(Call);
  if (!Callee || builtinOf(Call) != Builtin::None || CallsLeft == 0)
    return false;
  --CallsLeft;
  if (loadsAtomicWord(Call, *Callee)) {
    if (const auto *Order = dyn_cast<ConstantInt>(Call.getArgOperand(1));
        !Order || !Order->isZero())
      noteAcquire();
    return true;
  }
  if (Callee->isDeclaration())
    return Call.isLifetimeStartOrEnd() || !Call.mayHaveSideEffects() ||
           Callee->getName() == "__atomic_is_lock_free";

  if (auto Entry = P.Functions.find(H.study(*Callee).symbol());
      Entry != P.Functions.end())
    for (const PlanFence &F : make_first_range(Entry->second.Fences))
      if (!changesAccess(F.Kind))
        Judged.Fences.insert(F.Kind);
  Frame Inner{&In, &Call};
  return acceptsFrom(Callee->getEntryBlock().front(), Inner);
}

bool ConditionJudge::accepts(Instruction &I, const Frame &In) {
  if (auto *Call = dyn_cast<CallBase>(&I))
    return acceptsCall(*Call, In);
  if (auto *Store = dyn_cast<StoreInst>(&I))
    return !Store->isAtomic() && acceptsWrite(Store->getPointerOperand(), In);
  if (auto *Load = dyn_cast<LoadInst>(&I)) {
    if (isAcquireOrStronger(Load->getOrdering()))
      noteAcquire();
    return !isWideAtomic(I);
  }
  return !I.mayHaveSideEffects() && !isa<UnreachableInst>(I) &&
         (In.Caller || !isa<ReturnInst>(I));
}

/// What only reads does not throw, and a proved program does not fail.
bool ConditionJudge::acceptsFrom(Instruction &First, Frame &In) {
  BasicBlock *Block = First.getParent();
  if (!In.Caller && Block == Judged.Passed)
    return true;
  auto [Entry, IsNew] = In.Accepted.try_emplace(Block, false);
  if (!IsNew)
    return Entry->second;
  for (Instruction *I = &First; I; I = I->getNextNode()) {
    if (!In.Caller)
      Judged.Code.insert(I);
    if (auto *Call = dyn_cast<CallBase>(I);
        Call &&
        is_contained({Builtin::AssertFail, Builtin::Abort, Builtin::Terminate},
                     builtinOf(*Call)))
      return Entry->second = true;
    if (!accepts(*I, In))
      return false;
  }
  Instruction *Last = Block->getTerminator();
  return Entry->second =
             all_of(seq(isa<InvokeInst>(Last) ? 1 : Last->getNumSuccessors()),
                    [&](unsigned Way) {
                      return acceptsFrom(Last->getSuccessor(Way)->front(), In);
                    });
}

bool ConditionJudge::onlyReads() {
  auto StaysInside = [&](const llvm::Value *V) {
    return all_of(V->users(), [&](const User *U) {
      const auto *I = cast<Instruction>(U);
      return Judged.Code.contains(I) || I->isLifetimeStartOrEnd();
    });
  };
  Frame Own;
  return acceptsFrom(*Judged.Start, Own) && all_of(Written, StaysInside) &&
         all_of(Judged.Code, StaysInside);
}

std::optional<Assertion>
sisd::removableAssertion(Instruction &Failure, const DominatorTree &Dominators,
                         Harness &H, const Plan &P) {
  std::optional<Assertion> Found = assertionOf(Failure, Dominators);
  return Found && ConditionJudge(H, P, *Found).onlyReads() ? Found
                                                           : std::nullopt;
}
