//===- GivenFences.cpp - The fences that a program comes with -------------===//

#include "GivenFences.h"

#include "LLVM/AsmParser.h"
#include "LLVM/Library.h"
#include "LLVM/LibraryFences.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

/// What \p F is, if it is one of <sisd.h>'s fences. A hook is already lowered.
static std::optional<FenceKind> writtenKind(const llvm::Function &F) {
  if (F.getName().starts_with(HookPrefix))
    return std::nullopt;
  switch (builtinOf(F)) {
  case Builtin::SyncWrBytes:
    return FenceKind::SyncWr;
  case Builtin::Fence:
    return FenceKind::Full;
  case Builtin::SsFence:
    return FenceKind::Ss;
  case Builtin::LlFence:
    return FenceKind::Ll;
  default:
    return std::nullopt;
  }
}

namespace {

class ImpliedFences {
public:
  ImpliedFences(const Extraction &Extracted, const Options &Opts,
                FenceWriter &Writer)
      : Writer(Writer), HonorOrderings(Opts.HonorOrderings),
        HasDirtyWords(delaysWrites(Opts.Checker.Machine)),
        HasStaleWords(keepsStaleCopies(Opts.Checker.Machine)),
        ReleaseIsFree(Opts.Checker.Machine == Model::Tso) {
    for (const Extraction::FunctionOrigin &Origin : Extracted.Functions)
      if (Origin.KeepsOrderings)
        Kept.insert(Origin.Source);
  }

  void surround(Instruction *I, bool SsFenceBefore, bool LlFenceAfter) {
    if (SsFenceBefore && HasDirtyWords)
      Writer.requireBefore(FenceKind::Ss, I);
    if (LlFenceAfter && HasStaleWords)
      Writer.requireAfter(FenceKind::Ll, I);
  }

  void visit(Instruction *I) {
    if (auto *Barrier = dyn_cast<FenceInst>(I))
      return visitFence(Barrier);
    if (auto *Call = dyn_cast<CallBase>(I))
      return visitX86Fences(Call);
    if (auto *Store = dyn_cast<StoreInst>(I);
        Store && HasDirtyWords && isSyncWrite(*Store))
      return SyncAccesses.push_back(Store);
    if (isa<LoadInst>(I) && HasStaleWords && tagOf(*I))
      return SyncAccesses.push_back(I);
    if (!honors(*I) || tagOf(*I))
      return;

    if (auto *Load = dyn_cast<LoadInst>(I)) {
      if (HasStaleWords &&
          Load->getOrdering() == AtomicOrdering::SequentiallyConsistent)
        Writer.requireBefore(FenceKind::Ll, Load);
      surround(I, false, isAcquireOrStronger(Load->getOrdering()));
    } else if (auto *Store = dyn_cast<StoreInst>(I)) {
      surround(I, needsSsFence(Store->getOrdering()), false);
      // The library's seq_cst store stays a store, since synthesis may have
      // chosen the program's own use of it.
      if (HasDirtyWords &&
          Store->getOrdering() == AtomicOrdering::SequentiallyConsistent)
        Writer.requireAfter(FenceKind::Ss, Store);
    } else if (auto *Update = dyn_cast<AtomicRMWInst>(I)) {
      visitUpdate(I, Update->getOrdering());
    } else if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(I)) {
      visitUpdate(I, Exchange->getMergedOrdering());
    }
  }

  std::vector<Instruction *> takeSyncAccesses() {
    return std::move(SyncAccesses);
  }

private:
  bool honors(const Instruction &I) const {
    return HonorOrderings || Kept.contains(I.getFunction());
  }

  bool needsSsFence(AtomicOrdering Ordering) const {
    return ReleaseIsFree ? Ordering == AtomicOrdering::SequentiallyConsistent
                         : isReleaseOrStronger(Ordering);
  }

  bool isSyncWrite(const StoreInst &Store) const {
    return tagOf(Store) ||
           (HonorOrderings &&
            Store.getOrdering() == AtomicOrdering::SequentiallyConsistent);
  }

  void visitUpdate(Instruction *I, AtomicOrdering Ordering) {
    surround(I, needsSsFence(Ordering), isAcquireOrStronger(Ordering));
  }

  void visitFence(FenceInst *Barrier) {
    bool Ss = needsSsFence(Barrier->getOrdering());
    bool Ll = isAcquireOrStronger(Barrier->getOrdering());
    if (std::optional<FenceKind> Kind = tagOf(*Barrier)) {
      Ss = Kind == FenceKind::Full || Kind == FenceKind::Ss;
      Ll = Kind == FenceKind::Full || Kind == FenceKind::Ll;
    } else if (!honors(*Barrier)) {
      return;
    }
    follow(Barrier, Ss, Ll);
  }

  /// No fence can go inside assembly, so a longer statement gets it on both
  /// sides.
  void visitX86Fences(CallBase *Call) {
    if (!honors(*Call) || tagOf(*Call))
      return;
    SmallVector<FenceKind, 2> Kinds;
    std::optional<AsmBlock> Block =
        Call->isInlineAsm() ? parseAsm(*Call) : std::nullopt;
    if (Block) {
      for (const AsmInstruction &Line : Block->Instructions)
        if (Line.Op == AsmOp::Fence)
          Kinds.push_back(Line.Kind);
    } else if (const llvm::Function *Callee = Call->getCalledFunction();
               Callee && Callee->isIntrinsic()) {
      if (std::optional<FenceKind> Kind = x86FenceNamed(Callee->getName()))
        Kinds.push_back(*Kind);
    }
    bool Ss = any_of(Kinds, [](FenceKind K) { return K != FenceKind::Ll; });
    bool Ll = any_of(Kinds, [](FenceKind K) { return K != FenceKind::Ss; });
    if (Block && Block->Instructions.size() > Kinds.size()) {
      surround(Call, Ss, false);
      if (Ll && HasStaleWords)
        Writer.requireBefore(FenceKind::Ll, Call);
    }
    follow(Call, Ss, Ll);
  }

  void follow(Instruction *I, bool Ss, bool Ll) {
    Ss &= HasDirtyWords;
    Ll &= HasStaleWords;
    if (Ss && Ll)
      Writer.requireAfter(FenceKind::Full, I);
    else if (Ss || Ll)
      Writer.requireAfter(Ss ? FenceKind::Ss : FenceKind::Ll, I);
  }

  FenceWriter &Writer;
  bool HonorOrderings;
  bool HasDirtyWords;
  bool HasStaleWords;
  bool ReleaseIsFree;
  SmallPtrSet<const llvm::Function *, 8> Kept;
  std::vector<Instruction *> SyncAccesses;
};

} // namespace

std::vector<Instruction *>
sisd::addImpliedFences(Module &M, const Extraction &Extracted,
                       ArrayRef<llvm::Function *> ThreadBodies,
                       const Options &Opts, FenceWriter &Writer) {
  // A fence in a hook would call the hook.
  std::vector<Instruction *> Candidates;
  for (llvm::Function &F : M)
    if (!writtenKind(F) && !F.getName().starts_with(HookPrefix))
      for (Instruction &I : instructions(F))
        if (isa<CallInst>(I) || (I.isAtomic() && getAtomicSyncScopeID(&I) !=
                                                     SyncScope::SingleThread))
          Candidates.push_back(&I);

  ImpliedFences Implied(Extracted, Opts, Writer);
  for (Instruction *I : Candidates)
    Implied.visit(I);
  // The simulator's own threads and locks have the rest.
  if (Opts.Lower == LoweringKind::Sim)
    return Implied.takeSyncAccesses();
  for (const LibraryFences &Library : libraryFences(Extracted))
    Implied.surround(Library.Call, Library.SsFenceBefore, Library.LlFenceAfter);
  for (llvm::Function *F : ThreadBodies)
    for (BasicBlock &Block : *F)
      if (isa<ReturnInst>(Block.getTerminator()))
        Implied.surround(Block.getTerminator(), true, false);
  // A thread that exits by unwinding may end after any cleanup.
  if (M.getFunction("pthread_exit") || M.getFunction("thrd_exit"))
    for (llvm::Function &F : M)
      for (BasicBlock &Block : F)
        if (isa<ResumeInst>(Block.getTerminator()))
          Implied.surround(Block.getTerminator(), true, false);
  return Implied.takeSyncAccesses();
}

static bool isDirectCall(const Use &U) {
  const auto *Call = dyn_cast<CallBase>(U.getUser());
  return Call && Call->isCallee(&U) && Call->getCalledFunction();
}

/// Makes pointers to \p F point to a function that calls it directly.
static void wrapIndirectUses(llvm::Function &F) {
  auto *Wrapper =
      llvm::Function::Create(F.getFunctionType(), GlobalValue::InternalLinkage,
                             F.getName() + ".lowered", F.getParent());
  F.replaceUsesWithIf(Wrapper, [](Use &U) { return !isDirectCall(U); });
  IRBuilder<> B(BasicBlock::Create(F.getContext(), "", Wrapper));
  B.CreateCall(
      &F, to_vector_of<llvm::Value *>(make_pointer_range(Wrapper->args())));
  B.CreateRetVoid();
}

void sisd::lowerWrittenFences(Module &M, FenceWriter &Writer,
                              SyncWriter &Syncer) {
  for (llvm::Function *F : to_vector(make_pointer_range(M))) {
    std::optional<FenceKind> Kind = writtenKind(*F);
    if (!Kind || !F->getReturnType()->isVoidTy() ||
        F->arg_size() != (Kind == FenceKind::SyncWr ? 3 : 0))
      continue;
    if (!all_of(F->uses(), isDirectCall))
      wrapIndirectUses(*F);
    for (User *Caller : to_vector(F->users())) {
      auto *Call = cast<CallBase>(Caller);
      if (Kind == FenceKind::SyncWr) {
        Syncer.convertCopy(Call);
        continue;
      }
      Writer.insert(*Kind, Call);
      Writer.erase(Call);
    }
  }
}
