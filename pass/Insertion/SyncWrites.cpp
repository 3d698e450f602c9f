//===- SyncWrites.cpp - Turning any write into a syncwr -------------------===//

#include "SyncWrites.h"

#include "LLVM/AsmParser.h"
#include "LLVM/Effects.h"
#include "LLVM/Library.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

bool SyncWriter::convert(Instruction *Write) {
  if (auto *Load = dyn_cast<LoadInst>(Write)) {
    convert(Load);
    return true;
  }
  if (auto *Store = dyn_cast<StoreInst>(Write)) {
    convert(Store);
    return true;
  }
  auto *Call = dyn_cast<CallBase>(Write);
  if (!Call)
    return false;
  if (isa<MemTransferInst>(Call) || builtinOf(*Call) == Builtin::Copy) {
    convertCopy(Call);
  } else if (isa<MemSetInst>(Call) || builtinOf(*Call) == Builtin::Fill) {
    convertFill(Call);
  } else if (std::optional<AsmStore> Move =
                 Call->isInlineAsm() ? plainAsmStore(*Call) : std::nullopt) {
    IRBuilder<> B(Call);
    llvm::Value *Word = Move->Value;
    if (Word->getType()->isIntegerTy())
      Word = B.CreateSExtOrTrunc(Word, B.getIntNTy(Move->Size * 8));
    llvm::Value *Address = Move->Address;
    if (Address->getType()->isIntegerTy())
      Address = B.CreateIntToPtr(Address, B.getPtrTy());
    convertWord(Call, Address, Word);
  } else {
    return false;
  }
  return true;
}

void SyncWriter::convertWord(Instruction *Write, llvm::Value *Address,
                             llvm::Value *Word) {
  IRBuilder<> B(Write);
  if (Type *T = Word->getType(); T->isFloatingPointTy())
    Word = B.CreateBitCast(Word, B.getIntNTy(T->getScalarSizeInBits()));
  Writer.syncWrite(Address, Word, Write);
  Writer.erase(Write);
}

void SyncWriter::convert(LoadInst *Load) {
  if (HonorOrderings &&
      Load->getOrdering() == AtomicOrdering::SequentiallyConsistent)
    Writer.requireBefore(FenceKind::Ll, Load);
  if (HonorOrderings && isAcquireOrStronger(Load->getOrdering()))
    Writer.requireAfter(FenceKind::Ll, Load);

  IRBuilder<> B(Load);
  Type *Wanted = Load->getType();
  Type *Word = Wanted->isFloatingPointTy()
                   ? B.getIntNTy(Wanted->getScalarSizeInBits())
                   : Wanted;
  llvm::Value *Result = Writer.syncRead(Load->getPointerOperand(), Word, Load);
  if (Word->isIntegerTy())
    Result = B.CreateTrunc(Result, Word);
  Load->replaceAllUsesWith(Wanted->isPointerTy()
                               ? B.CreateIntToPtr(Result, Wanted)
                               : B.CreateBitCast(Result, Wanted));
  Writer.erase(Load);
}

void SyncWriter::convert(StoreInst *Store) {
  if (HonorOrderings && !tagOf(*Store) &&
      isReleaseOrStronger(Store->getOrdering()))
    Writer.requireBefore(FenceKind::Ss, Store);

  const DataLayout &DL = Store->getModule()->getDataLayout();
  llvm::Value *Stored = Store->getValueOperand();
  uint64_t Bytes = wordBytes(DL, Stored->getType());
  if (Bytes != 0 && Store->getAlign() >= Bytes)
    return convertWord(Store, Store->getPointerOperand(), Stored);
  // A wide atomic store must not be split. Writing it back at once is as good.
  if (Store->isAtomic())
    return Writer.requireAfter(FenceKind::Ss, Store);

  BasicBlock &Entry = Store->getFunction()->getEntryBlock();
  AllocaInst *Staged = IRBuilder<>(&Entry, Entry.begin())
                           .CreateAlloca(Stored->getType(), nullptr, "staged");
  IRBuilder<> B(Store);
  B.CreateStore(Stored, Staged);
  callLoop(
      Store, Store->getPointerOperand(), Staged,
      B.CreateTypeSize(B.getInt64Ty(), DL.getTypeStoreSize(Stored->getType())));
  Writer.erase(Store);
}

void SyncWriter::convertCopy(CallBase *Call) {
  llvm::Value *To = Call->getArgOperand(0);
  llvm::Value *From = Call->getArgOperand(1);
  auto *Length = dyn_cast<ConstantInt>(Call->getArgOperand(2));

  // `sisd_syncwr(p, v)` copies from a variable of the type of `*p`. If that is
  // a scalar, then C has `p` aligned.
  auto *Variable = dyn_cast<AllocaInst>(From);
  Type *Scalar = Variable ? Variable->getAllocatedType() : nullptr;
  uint64_t Bytes =
      Scalar ? wordBytes(Call->getModule()->getDataLayout(), Scalar) : 0;
  if (Bytes != 0 && Length && Length->equalsInt(Bytes) &&
      builtinOf(*Call) == Builtin::SyncWrBytes) {
    IRBuilder<> B(Call);
    Type *Word = Scalar->isPointerTy() ? Scalar : B.getIntNTy(Bytes * 8);
    Writer.syncWrite(To, B.CreateAlignedLoad(Word, From, Variable->getAlign()),
                     Call);
  } else {
    callLoop(Call, To, From, Call->getArgOperand(2));
  }
  retire(Call);
}

void SyncWriter::convertFill(CallBase *Call) {
  IRBuilder<> B(Call);
  llvm::Value *Byte = B.CreateTrunc(Call->getArgOperand(1), B.getInt8Ty());
  llvm::Value *Pattern = B.CreateMul(B.CreateZExt(Byte, B.getInt64Ty()),
                                     B.getInt64(0x0101010101010101));
  callLoop(Call, Call->getArgOperand(0), Pattern, Call->getArgOperand(2));
  retire(Call);
}

void SyncWriter::retire(CallBase *Call) {
  if (Call->getType()->isPointerTy())
    Call->replaceAllUsesWith(Call->getArgOperand(0));
  Writer.erase(Call);
}

/// \p Source is an address to copy from, or a word to fill with.
void SyncWriter::callLoop(Instruction *Point, llvm::Value *To,
                          llvm::Value *Source, llvm::Value *Length) {
  llvm::Function *&Loop =
      Source->getType()->isPointerTy() ? CopyLoop : FillLoop;
  if (!Loop)
    Loop = createLoop(*Point->getModule(), Source->getType());
  IRBuilder<> B(Point);
  B.CreateCall(Loop, {To, Source, B.CreateZExtOrTrunc(Length, B.getInt64Ty())});
}

llvm::Function *SyncWriter::createLoop(Module &M, Type *SourceType) {
  IRBuilder<> B(M.getContext());
  bool Copies = SourceType->isPointerTy();
  llvm::Function *F = llvm::Function::createWithDefaultAttr(
      FunctionType::get(B.getVoidTy(),
                        {B.getPtrTy(), SourceType, B.getInt64Ty()}, false),
      GlobalValue::InternalLinkage, 0,
      Copies ? "sisd.syncwr.copy" : "sisd.syncwr.fill", &M);
  F->setDoesNotThrow();
  llvm::Value *To = F->getArg(0);
  llvm::Value *Source = F->getArg(1);
  llvm::Value *Length = F->getArg(2);
  auto Block = [&](const Twine &Name) {
    return BasicBlock::Create(M.getContext(), Name, F);
  };

  BasicBlock *Entry = Block("entry");
  BasicBlock *Head = Block("loop");
  BasicBlock *Exit = Block("exit");
  BasicBlock *Try = Block("try");
  IRBuilder<>(Exit).CreateRetVoid();

  // Like memmove, go downwards if the destination starts inside the source.
  B.SetInsertPoint(Entry);
  llvm::Value *Start = B.CreatePtrToInt(To, B.getInt64Ty());
  llvm::Value *Downwards =
      Copies ? B.CreateICmpULT(
                   B.CreateSub(Start, B.CreatePtrToInt(Source, B.getInt64Ty())),
                   Length)
             : B.getFalse();
  B.CreateBr(Head);

  B.SetInsertPoint(Head);
  PHINode *Left = B.CreatePHI(B.getInt64Ty(), 5, "left");
  Left->addIncoming(Length, Entry);
  llvm::Value *Edge =
      B.CreateSelect(Downwards, Left, B.CreateSub(Length, Left), "edge");
  B.CreateCondBr(B.CreateIsNull(Left), Exit, Try);

  for (uint64_t Bytes : {8, 4, 2, 1}) {
    B.SetInsertPoint(Try);
    if (Bytes != 1) {
      llvm::Value *Aligned =
          B.CreateIsNull(B.CreateAnd(B.CreateAdd(Start, Edge), Bytes - 1));
      llvm::Value *Fits = B.CreateICmpUGE(Left, B.getInt64(Bytes));
      BasicBlock *Write = Block("write");
      Try = Block("try");
      B.CreateCondBr(B.CreateAnd(Aligned, Fits), Write, Try);
      B.SetInsertPoint(Write);
    }
    llvm::Value *Offset =
        B.CreateSelect(Downwards, B.CreateSub(Edge, B.getInt64(Bytes)), Edge);
    Type *WordType = B.getIntNTy(Bytes * 8);
    llvm::Value *Word =
        Copies ? B.CreateAlignedLoad(WordType, B.CreatePtrAdd(Source, Offset),
                                     Align(1))
               : B.CreateTrunc(Source, WordType);
    llvm::Value *Address = B.CreatePtrAdd(To, Offset);
    Left->addIncoming(B.CreateSub(Left, B.getInt64(Bytes)), B.GetInsertBlock());
    Instruction *Again = B.CreateBr(Head);
    Writer.syncWrite(Address, Word, Again);
    if (Copies)
      Writer.pin(cast<Instruction>(Word));
  }
  return F;
}
