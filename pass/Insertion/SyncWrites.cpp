//===- SyncWrites.cpp - Turning any write into a syncwr -------------------===//

#include "SyncWrites.h"

#include "LLVM/AsmParser.h"
#include "LLVM/Effects.h"
#include "LLVM/Library.h"
#include "LLVM/Pieces.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace sisd;

static bool isCopy(const CallBase &Call) {
  return isa<MemTransferInst>(Call) || builtinOf(Call) == Builtin::Copy;
}

static bool isFill(const CallBase &Call) {
  return isa<MemSetInst>(Call) || builtinOf(Call) == Builtin::Fill;
}

void sisd::copyMarks(const Instruction &Old, Instruction &New) {
  SmallVector<StringRef> Names;
  Old.getContext().getMDKindNames(Names);
  for (auto [Kind, Name] : enumerate(Names))
    if (Name.starts_with("sisd"))
      New.setMetadata(Kind, Old.getMetadata(Kind));
}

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
  if (isCopy(*Call)) {
    convertCopy(Call);
  } else if (isFill(*Call)) {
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
    callLoop(Call, To, From, Call->getArgOperand(2),
             /*AlignsSource=*/!Variable ||
                 builtinOf(*Call) != Builtin::SyncWrBytes);
  }
  retire(Call);
}

/// The word that a `memset` fills with.
static llvm::Value *patternOf(CallBase *Call) {
  IRBuilder<> B(Call);
  llvm::Value *Byte = B.CreateTrunc(Call->getArgOperand(1), B.getInt8Ty());
  return B.CreateMul(B.CreateZExt(Byte, B.getInt64Ty()),
                     B.getInt64(0x0101010101010101));
}

void SyncWriter::convertFill(CallBase *Call) {
  callLoop(Call, Call->getArgOperand(0), patternOf(Call),
           Call->getArgOperand(2));
  retire(Call);
}

/// A back end may move a word in the pieces of the less aligned side, unless
/// the read and the write are apart.
static void splitCopy(MemTransferInst &Copy, uint64_t Bytes,
                      FenceWriter &Writer) {
  const DataLayout &DL = Copy.getModule()->getDataLayout();
  IRBuilder<> B(&Copy);
  llvm::Value *From = Copy.getRawSource();
  llvm::Value *To = Copy.getRawDest();
  Instruction *Read = B.CreateAlignedLoad(
      B.getIntNTy(Bytes * 8), From,
      std::max(Copy.getSourceAlign().valueOrOne(), provenAlignment(*From, DL)));
  Instruction *Write = B.CreateAlignedStore(
      Read, To,
      std::max(Copy.getDestAlign().valueOrOne(), provenAlignment(*To, DL)));
  for (Instruction *Half : {Read, Write})
    copyMarks(Copy, *Half);
  Writer.erase(&Copy);
  Writer.pin(Read);
  Writer.pin(Write);
}

void SyncWriter::expand(Instruction *Access) {
  auto *Call = dyn_cast<CallBase>(Access);
  if (!Call || (!isCopy(*Call) && !isFill(*Call)))
    return;
  // The back end makes one access of a volatile word.
  auto *Length = dyn_cast<ConstantInt>(Call->getArgOperand(2));
  if (isa<MemIntrinsic>(Call) && Length && Length->getValue().isPowerOf2() &&
      Length->getValue().ule(8)) {
    if (auto *Copy = dyn_cast<MemTransferInst>(Call);
        Copy && (Copy->getSourceAlign().valueOrOne() < Length->getZExtValue() ||
                 Copy->getDestAlign().valueOrOne() < Length->getZExtValue()))
      splitCopy(*Copy, Length->getZExtValue(), Writer);
    return;
  }

  bool Copies = isCopy(*Call);
  llvm::Function *Loop = createWordLoop(
      *Call->getModule(), {.Copies = Copies, .AlignsSource = Copies}, Writer);
  IRBuilder<> B(Call);
  CallInst *Start = B.CreateCall(
      Loop, {Call->getArgOperand(0),
             Copies ? Call->getArgOperand(1) : patternOf(Call),
             B.CreateZExtOrTrunc(Call->getArgOperand(2), B.getInt64Ty())});
  retire(Call);
  // The static strategy may fence this function too, and must see the accesses.
  InlineFunctionInfo Unused;
  InlineFunction(*Start, Unused);
  Writer.erase(Loop);
}

void SyncWriter::retire(CallBase *Call) {
  if (Call->getType()->isPointerTy())
    Call->replaceAllUsesWith(Call->getArgOperand(0));
  Writer.erase(Call);
}

/// \p Source is an address to copy from, or a word to fill with.
void SyncWriter::callLoop(Instruction *Point, llvm::Value *To,
                          llvm::Value *Source, llvm::Value *Length,
                          bool AlignsSource) {
  WordLoop Form{.Copies = Source->getType()->isPointerTy(),
                .AlignsSource = AlignsSource,
                .Syncs = true};
  llvm::Function *&Loop = Loops[Form];
  if (!Loop)
    Loop = createWordLoop(*Point->getModule(), Form, Writer);
  IRBuilder<> B(Point);
  B.CreateCall(Loop, {To, Source, B.CreateZExtOrTrunc(Length, B.getInt64Ty())});
}
