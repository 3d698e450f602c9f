//===- Effects.cpp - What code may do that a fence can order --------------===//

#include "LLVM/Effects.h"

#include "LLVM/AsmParser.h"
#include "LLVM/ControlFlow.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace sisd;
using llvm::AtomicOrdering;

static constexpr Effect Anything = {.Accesses = Effect::Many, .Fences = true};

bool sisd::isWideAtomic(llvm::Instruction &Access) {
  return Access.isAtomic() &&
         Access.getModule()->getDataLayout().getTypeStoreSize(
             llvm::getLoadStoreType(&Access)) > 8;
}

uint64_t sisd::wordBytes(const llvm::DataLayout &Layout, llvm::Type *T) {
  if (!T->isIntOrPtrTy() && !T->isFloatingPointTy())
    return 0;
  uint64_t Bits = Layout.getTypeSizeInBits(T).getFixedValue();
  return llvm::is_contained<uint64_t>({8, 16, 32, 64}, Bits) ? Bits / 8 : 0;
}

AtomicOrdering Effects::orderingOf(const llvm::Instruction &I,
                                   AtomicOrdering Written, bool Kept) const {
  bool Counts = (Kept || honorsOrderings(*I.getFunction())) &&
                llvm::getAtomicSyncScopeID(&I) != llvm::SyncScope::SingleThread;
  if (!Counts)
    return AtomicOrdering::Monotonic;
  // TSO keeps writes in order anyway, so a release does not drain its buffer.
  if (!Symbols.ForTso || Symbols.isModel(*I.getFunction()))
    return Written;
  if (Written == AtomicOrdering::Release)
    return AtomicOrdering::Monotonic;
  return Written == AtomicOrdering::AcquireRelease ? AtomicOrdering::Acquire
                                                   : Written;
}

Effect Effects::of(llvm::Instruction &I, ParameterSet Private) {
  auto Orders = [&](AtomicOrdering Written) {
    return isStrongerThanMonotonic(orderingOf(I, Written));
  };
  auto Access = [&](llvm::Value *Address, AtomicOrdering Written) {
    return Effect{Pointers.mayBeShared(Address, Private), Orders(Written)};
  };

  if (std::optional<FenceKind> Tag = tagOf(I)) {
    if (!changesAccess(*Tag))
      return {.Fences = true};
    return {.Accesses = !isa<llvm::FenceInst>(I)};
  }
  if (auto *Load = dyn_cast<llvm::LoadInst>(&I)) {
    Effect Result = Access(Load->getPointerOperand(), Load->getOrdering());
    uint64_t Bytes = wordBytes(I.getModule()->getDataLayout(), I.getType());
    Result.Reads =
        Result.Accesses != 0 && Bytes != 0 && Load->getAlign() >= Bytes;
    return Result;
  }
  if (auto *Store = dyn_cast<llvm::StoreInst>(&I)) {
    Effect Result = Access(Store->getPointerOperand(), Store->getOrdering());
    Result.Writes = Result.Accesses != 0 && !isWideAtomic(I) &&
                    orderingOf(I, Store->getOrdering()) !=
                        AtomicOrdering::SequentiallyConsistent;
    return Result;
  }
  if (auto *Update = dyn_cast<llvm::AtomicRMWInst>(&I))
    return Access(Update->getPointerOperand(), Update->getOrdering());
  if (auto *Exchange = dyn_cast<llvm::AtomicCmpXchgInst>(&I))
    return Access(Exchange->getPointerOperand(), Exchange->getMergedOrdering());
  if (auto *Fence = dyn_cast<llvm::FenceInst>(&I))
    return {.Fences = Orders(Fence->getOrdering())};
  if (auto *Call = dyn_cast<llvm::CallBase>(&I))
    return ofCall(*Call, Private);
  return {};
}

Effect Effects::ofBuiltin(llvm::CallBase &Call, Builtin Kind,
                          ParameterSet Private) {
  auto Shared = [&](unsigned Argument) -> unsigned {
    return Pointers.mayBeShared(Call.getArgOperand(Argument), Private);
  };
  switch (Kind) {
  case Builtin::LlFence:
  case Builtin::SsFence:
  case Builtin::Fence:
    return {.Fences = true};
  case Builtin::SyncRd:
  case Builtin::SyncWrValue:
    return {.Accesses = Shared(0)};
  case Builtin::SyncWrBytes:
    return {.Accesses = Shared(0) + Shared(1)};
  case Builtin::Copy:
    return {.Accesses = Shared(0) + Shared(1), .Writes = Shared(0) != 0};
  case Builtin::Fill:
    return {.Accesses = Shared(0), .Writes = Shared(0) != 0};
  case Builtin::Spawn:
  case Builtin::Join:
  case Builtin::ExitThread:
  case Builtin::Await:
  case Builtin::AddWithin:
  case Builtin::Free:
    return Anything;
  default:
    return {};
  }
}

Effect Effects::ofAsm(llvm::CallBase &Call, ParameterSet Private) {
  std::optional<AsmBlock> Block = parseAsm(Call);
  if (!Block)
    return {};
  Effect Result;
  for (const AsmInstruction &I : Block->Instructions) {
    Result.Fences |= I.Op == AsmOp::Fence;
    for (const AsmOperand &Operand : I.Operands)
      if (Operand.Is == AsmOperand::Kind::Memory) {
        llvm::Value *Base = Block->initialValueOf(Operand.Register);
        Result.Accesses += !Base || Pointers.mayBeShared(Base, Private);
      }
  }
  Result.Writes = Result.Accesses != 0 && plainAsmStore(Call);
  return Result;
}

Effect Effects::ofCall(llvm::CallBase &Call, ParameterSet Private) {
  if (Call.isInlineAsm())
    return ofAsm(Call, Private);
  if (isa<llvm::MemTransferInst>(Call))
    return ofBuiltin(Call, Builtin::Copy, Private);
  if (isa<llvm::MemSetInst>(Call))
    return ofBuiltin(Call, Builtin::Fill, Private);
  if (Builtin Kind = builtinOf(Call); Kind != Builtin::None)
    return ofBuiltin(Call, Kind, Private);

  llvm::Function *Callee = Symbols.calleeOf(Call);
  if (!Callee)
    return Anything;
  if (Callee->isDeclaration())
    return {.Fences = x86FenceNamed(Callee->getName()).has_value()};
  if (Symbols.isUsers(*Callee) && !Symbols.isUsers(*Call.getFunction()))
    return Anything;

  Effect Result = of(*Callee, Pointers.privateArguments(Call, Private));
  for (unsigned I = 0; I < Call.arg_size(); ++I)
    if (Call.isByValArgument(I))
      Result.Accesses += Pointers.mayBeShared(Call.getArgOperand(I), Private);
  return Result;
}

Effect Effects::ofBody(llvm::Function &F, ParameterSet Private) {
  Effect Result;
  bool Loops = false;
  llvm::DenseMap<llvm::BasicBlock *, unsigned> AccessesBefore;
  llvm::SmallPtrSet<llvm::BasicBlock *, 16> Done;
  for (llvm::BasicBlock *Block : reachableBlocks(F, Symbols)) {
    unsigned Accesses = AccessesBefore[Block];
    for (llvm::Instruction &I : *Block) {
      Effect Step = of(I, Private);
      Accesses += Step.Accesses;
      if (Accesses >= Effect::Many)
        return Anything;
      Result.Fences |= Step.Fences;
      Result.Writes |= Step.Writes;
      Result.Reads |= Step.Reads;
    }
    Result.Accesses = std::max(Result.Accesses, Accesses);
    Done.insert(Block);
    for (llvm::BasicBlock *Next : successorsOf(*Block, Symbols)) {
      Loops |= Done.contains(Next);
      AccessesBefore[Next] = std::max(AccessesBefore[Next], Accesses);
    }
  }
  // Library code has no sites, so a private loop in it hides nothing.
  if (Loops && (Symbols.isUsers(F) || Result.isEvent()))
    return Anything;
  return Symbols.isModel(F) && Result.isEvent() ? Anything : Result;
}

Effect Effects::of(llvm::Function &F, ParameterSet Private) {
  // A recursive call finds this entry.
  auto [Entry, IsNew] = Known.try_emplace({&F, Private}, Anything);
  if (!IsNew || Depth == MaxAnalysisDepth)
    return Entry->second;
  llvm::SaveAndRestore Deeper(Depth, Depth + 1);
  Effect Result = ofBody(F, Private);
  return Known[{&F, Private}] = Result;
}
