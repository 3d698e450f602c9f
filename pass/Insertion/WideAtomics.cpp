//===- WideAtomics.cpp - Wide loads and stores, on the LLC ----------------===//

#include "WideAtomics.h"

#include "SyncWrites.h"

#include "LLVM/Effects.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

/// libatomic takes a lock for any wider object, and a lock has its own fences.
static constexpr uint64_t WidestLockFree = 16;

static bool mayBeReadOnly(const LoadInst &Load, bool IsWhole) {
  const llvm::Value *Object = getUnderlyingObject(Load.getPointerOperand());
  if (isa<AllocaInst>(Object))
    return false;
  if (const auto *Variable = dyn_cast<GlobalVariable>(Object);
      Variable && (Variable->isConstant() || !Variable->isDeclaration()))
    return Variable->isConstant();
  const Module &M = *Load.getModule();
  return !IsWhole || any_of(M.globals(), [&](const GlobalVariable &Variable) {
    return Variable.isConstant() &&
           Variable.getPointerAlignment(M.getDataLayout()) >= Load.getAlign();
  });
}

static AtomicOrdering atLeastRelaxed(AtomicOrdering Order) {
  return Order == AtomicOrdering::Unordered ? AtomicOrdering::Monotonic : Order;
}

static Type *integerTypeOf(Instruction &Access) {
  return IntegerType::get(
      Access.getContext(),
      Access.getModule()->getDataLayout().getTypeStoreSizeInBits(
          getLoadStoreType(&Access)));
}

static void replaceBy(Instruction &Update, Instruction &Old,
                      FenceWriter &Writer) {
  copyMarks(Old, Update);
  Writer.erase(&Old);
  Writer.pin(&Update);
}

static void makeExchange(StoreInst &Store, FenceWriter &Writer) {
  IRBuilder<> B(&Store);
  replaceBy(*B.CreateAtomicRMW(
                AtomicRMWInst::Xchg, Store.getPointerOperand(),
                B.CreateBitCast(Store.getValueOperand(), integerTypeOf(Store)),
                Store.getAlign(), atLeastRelaxed(Store.getOrdering()),
                Store.getSyncScopeID()),
            Store, Writer);
}

static void makeCompareExchange(LoadInst &Load, FenceWriter &Writer) {
  IRBuilder<> B(&Load);
  Constant *Zero = Constant::getNullValue(integerTypeOf(Load));
  AtomicOrdering Order = atLeastRelaxed(Load.getOrdering());
  Instruction *Update = B.CreateAtomicCmpXchg(Load.getPointerOperand(), Zero,
                                              Zero, Load.getAlign(), Order,
                                              Order, Load.getSyncScopeID());
  Load.replaceAllUsesWith(
      B.CreateBitCast(B.CreateExtractValue(Update, 0), Load.getType()));
  replaceBy(*Update, Load, Writer);
}

/// Makes a plain read at \p Read see the LLC. Under TSO, a read that would need
/// this has no proof.
static void fenceRead(Instruction &Read, Model Machine, FenceWriter &Writer) {
  bool Ss = delaysWrites(Machine) && Machine != Model::Tso;
  bool Ll = keepsStaleCopies(Machine);
  if (Ss && Ll)
    Writer.requireBefore(FenceKind::Full, &Read);
  else if (Ss || Ll)
    Writer.requireBefore(Ss ? FenceKind::Ss : FenceKind::Ll, &Read);
}

/// `__atomic_store(size, object, new, order)` becomes
/// `__atomic_exchange(size, object, new, old, order)`.
static void makeExchange(CallBase &Call, FenceWriter &Writer) {
  BasicBlock &Entry = Call.getFunction()->getEntryBlock();
  IRBuilder<> B(&Entry, Entry.begin());
  AllocaInst *Old = B.CreateAlloca(
      ArrayType::get(B.getInt8Ty(), WidestLockFree), nullptr, "old");
  Old->setAlignment(Align(WidestLockFree));
  SmallVector<llvm::Value *, 5> Arguments(Call.args());
  Arguments.insert(std::prev(Arguments.end()), Old);
  SmallVector<Type *, 5> Types;
  for (llvm::Value *Argument : Arguments)
    Types.push_back(Argument->getType());
  B.SetInsertPoint(&Call);
  CallInst *Exchange = B.CreateCall(
      Call.getModule()->getOrInsertFunction(
          "__atomic_exchange", FunctionType::get(B.getVoidTy(), Types, false)),
      Arguments);
  Exchange->setDoesNotThrow();
  replaceBy(*Exchange, Call, Writer);
}

static void rewriteCall(CallBase &Call, Model Machine, FenceWriter &Writer) {
  const llvm::Function *Callee = Call.getCalledFunction();
  if (!Callee || !Callee->isDeclaration() || Call.arg_size() < 4)
    return;
  auto *Size = dyn_cast<ConstantInt>(Call.getArgOperand(0));
  if (Size && Size->getValue().ugt(WidestLockFree))
    return;
  StringRef Name = Callee->getName();
  if (Name == "__atomic_store" && Size) {
    makeExchange(Call, Writer);
  } else if (Name == "__atomic_store") {
    if (delaysWrites(Machine))
      Writer.requireAfter(FenceKind::Ss, &Call);
  } else if (Name == "__atomic_load" ||
             // On a part of a word, one that fails may only have read the word.
             (Name == "__atomic_compare_exchange" &&
              (!Size || !Size->equalsInt(WidestLockFree)))) {
    fenceRead(Call, Machine, Writer);
  }
}

void sisd::rewriteWideAtomics(ArrayRef<llvm::Function *> Proved, bool IsWhole,
                              const Options &Opts, FenceWriter &Writer) {
  Model Machine = Opts.Checker.Machine;
  for (llvm::Function *F : Proved)
    for (Instruction *I : to_vector(make_pointer_range(instructions(F)))) {
      if (auto *Call = dyn_cast<CallBase>(I)) {
        // The simulator's own libatomic works on the LLC.
        if (Opts.Lower != LoweringKind::Sim)
          rewriteCall(*Call, Machine, Writer);
      } else if (isa<LoadInst, StoreInst>(I) && isWideAtomic(*I)) {
        if (auto *Store = dyn_cast<StoreInst>(I))
          makeExchange(*Store, Writer);
        else if (mayBeReadOnly(cast<LoadInst>(*I), IsWhole))
          fenceRead(*I, Machine, Writer);
        else
          makeCompareExchange(cast<LoadInst>(*I), Writer);
      }
    }
}
