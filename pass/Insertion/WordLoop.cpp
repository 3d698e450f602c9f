//===- WordLoop.cpp - A copy or a fill, one word at a time ----------------===//

#include "WordLoop.h"

#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

namespace {

class LoopBuilder {
public:
  LoopBuilder(llvm::Function &F, WordLoop Form, FenceWriter &Writer)
      : F(F), Form(Form), Writer(Writer), B(block("entry")) {}

  void build();

private:
  /// Emits what is done with the word of `Bytes` bytes at `Offset`.
  using Step = function_ref<void(llvm::Value *Offset, uint64_t Bytes)>;

  void forEachWord(ArrayRef<llvm::Value *> Sides, llvm::Value *Length,
                   llvm::Value *Downwards, Step Move);
  void copyAligned(llvm::Value *To, llvm::Value *From, llvm::Value *Length,
                   llvm::Value *Downwards);
  void copyThrough(llvm::Value *Stage, llvm::Value *To, llvm::Value *From,
                   llvm::Value *Length);
  llvm::Value *read(llvm::Value *Address, uint64_t Bytes, Align Alignment);
  void write(llvm::Value *Address, llvm::Value *Word);

  BasicBlock *block(const Twine &Name) {
    return BasicBlock::Create(F.getContext(), Name, &F);
  }

  llvm::Value *numberOf(llvm::Value *Address) {
    return B.CreatePtrToInt(Address, B.getInt64Ty());
  }

  llvm::Value *isAligned(llvm::Value *Base, llvm::Value *Offset,
                         uint64_t Bytes) {
    return B.CreateIsNull(
        B.CreateAnd(B.CreateAdd(numberOf(Base), Offset), Bytes - 1));
  }

  /// Goes on in a new block if \p Condition holds.
  void require(llvm::Value *Condition, BasicBlock *Otherwise) {
    BasicBlock *Holds = block("holds");
    B.CreateCondBr(Condition, Holds, Otherwise);
    B.SetInsertPoint(Holds);
  }

  llvm::Function &F;
  WordLoop Form;
  FenceWriter &Writer;
  IRBuilder<> B;
  /// They can be pinned only once their blocks are complete.
  SmallVector<Instruction *> Accesses;
};

} // namespace

/// Each word is the widest that fits and is aligned on one of \p Sides.
void LoopBuilder::forEachWord(ArrayRef<llvm::Value *> Sides,
                              llvm::Value *Length, llvm::Value *Downwards,
                              Step Move) {
  BasicBlock *Before = B.GetInsertBlock();
  BasicBlock *Head = block("loop");
  BasicBlock *Exit = block("exit");
  B.CreateBr(Head);
  B.SetInsertPoint(Head);
  PHINode *Left = B.CreatePHI(B.getInt64Ty(), 5, "left");
  Left->addIncoming(Length, Before);
  llvm::Value *Edge =
      B.CreateSelect(Downwards, Left, B.CreateSub(Length, Left), "edge");
  require(B.CreateIsNotNull(Left), Exit);

  for (uint64_t Bytes : {8, 4, 2, 1}) {
    BasicBlock *Next = Bytes == 1 ? Exit : block("try");
    if (Bytes != 1) {
      require(B.CreateICmpUGE(Left, B.getInt64(Bytes)), Next);
      llvm::Value *Fits = B.getFalse();
      for (llvm::Value *Side : Sides)
        Fits = B.CreateOr(isAligned(Side, Edge, Bytes), Fits);
      require(Fits, Next);
    }
    Move(B.CreateSelect(Downwards, B.CreateSub(Edge, B.getInt64(Bytes)), Edge),
         Bytes);
    llvm::Value *Rest = B.CreateSub(Left, B.getInt64(Bytes));
    Left->addIncoming(Rest, B.GetInsertBlock());
    B.CreateBr(Head);
    B.SetInsertPoint(Next);
  }
}

llvm::Value *LoopBuilder::read(llvm::Value *Address, uint64_t Bytes,
                               Align Alignment) {
  return Accesses.emplace_back(
      B.CreateAlignedLoad(B.getIntNTy(Bytes * 8), Address, Alignment));
}

void LoopBuilder::write(llvm::Value *Address, llvm::Value *Word) {
  Accesses.push_back(B.CreateAlignedStore(
      Word, Address, Align(Word->getType()->getIntegerBitWidth() / 8)));
}

/// Reads words that are aligned in the source, and then writes words that are
/// aligned in the destination.
void LoopBuilder::copyThrough(llvm::Value *Stage, llvm::Value *To,
                              llvm::Value *From, llvm::Value *Length) {
  forEachWord(
      From, Length, B.getFalse(), [&](llvm::Value *Offset, uint64_t Bytes) {
        llvm::Value *Word =
            read(B.CreatePtrAdd(From, Offset), Bytes, Align(Bytes));
        B.CreateAlignedStore(Word, B.CreatePtrAdd(Stage, Offset), Align(1));
      });
  forEachWord(
      To, Length, B.getFalse(), [&](llvm::Value *Offset, uint64_t Bytes) {
        llvm::Value *Word = B.CreateAlignedLoad(
            B.getIntNTy(Bytes * 8), B.CreatePtrAdd(Stage, Offset), Align(1));
        write(B.CreatePtrAdd(To, Offset), Word);
      });
}

void LoopBuilder::copyAligned(llvm::Value *To, llvm::Value *From,
                              llvm::Value *Length, llvm::Value *Downwards) {
  BasicBlock &Entry = F.getEntryBlock();
  llvm::Value *Stage = IRBuilder<>(&Entry, Entry.begin())
                           .CreateAlloca(B.getInt64Ty(), nullptr, "stage");
  // The words that are aligned on one side only share their code.
  BasicBlock *Skewed = block("skewed");
  IRBuilder<> Shared(Skewed);
  PHINode *Start = Shared.CreatePHI(B.getInt64Ty(), 6, "start");
  PHINode *Size = Shared.CreatePHI(B.getInt64Ty(), 6, "size");
  SmallVector<std::pair<ConstantInt *, BasicBlock *>, 3> Returns;

  forEachWord({To, From}, Length, Downwards,
              [&](llvm::Value *Offset, uint64_t Bytes) {
                BasicBlock *Moved = block("moved");
                if (Bytes != 1) {
                  Returns.emplace_back(B.getInt64(Bytes), Moved);
                  for (llvm::Value *Side : {To, From}) {
                    // The optimiser would merge the two tests into one of `To |
                    // From`, which the checker cannot follow.
                    emitOpaqueAsm(B, "");
                    Start->addIncoming(Offset, B.GetInsertBlock());
                    Size->addIncoming(B.getInt64(Bytes), B.GetInsertBlock());
                    require(isAligned(Side, Offset, Bytes), Skewed);
                  }
                }
                llvm::Value *Word =
                    read(B.CreatePtrAdd(From, Offset), Bytes, Align(Bytes));
                write(B.CreatePtrAdd(To, Offset), Word);
                B.CreateBr(Moved);
                B.SetInsertPoint(Moved);
              });

  IRBuilderBase::InsertPointGuard AfterLoop(B);
  B.SetInsertPoint(Skewed);
  llvm::Value *Target = B.CreatePtrAdd(To, Start);
  copyThrough(Stage, Target, B.CreatePtrAdd(From, Start), Size);
  SwitchInst *Back = B.CreateSwitch(Size, Returns.front().second);
  for (auto [Bytes, Moved] : drop_begin(Returns))
    Back->addCase(Bytes, Moved);
}

void LoopBuilder::build() {
  llvm::Value *To = F.getArg(0);
  llvm::Value *Source = F.getArg(1);
  llvm::Value *Length = F.getArg(2);
  // Like memmove, go downwards if the destination starts inside the source.
  llvm::Value *Downwards = B.getFalse();
  if (Form.Copies) {
    llvm::Value *Start = numberOf(To);
    Downwards = B.CreateICmpULT(B.CreateSub(Start, numberOf(Source)), Length);
  }

  if (Form.AlignsSource)
    copyAligned(To, Source, Length, Downwards);
  else
    forEachWord(
        To, Length, Downwards, [&](llvm::Value *Offset, uint64_t Bytes) {
          llvm::Value *Word =
              Form.Copies
                  ? read(B.CreatePtrAdd(Source, Offset), Bytes, Align(1))
                  : B.CreateTrunc(Source, B.getIntNTy(Bytes * 8));
          write(B.CreatePtrAdd(To, Offset), Word);
        });
  B.CreateRetVoid();

  for (Instruction *Access : Accesses) {
    auto *Store = dyn_cast<StoreInst>(Access);
    if (Store && Form.Syncs) {
      Writer.syncWrite(Store->getPointerOperand(), Store->getValueOperand(),
                       Store);
      Writer.erase(Store);
    } else {
      Writer.pin(Access);
    }
  }
}

llvm::Function *sisd::createWordLoop(Module &M, WordLoop Form,
                                     FenceWriter &Writer) {
  IRBuilder<> B(M.getContext());
  Type *SourceType = Form.Copies ? cast<Type>(B.getPtrTy()) : B.getInt64Ty();
  llvm::Function *F = llvm::Function::createWithDefaultAttr(
      FunctionType::get(B.getVoidTy(),
                        {B.getPtrTy(), SourceType, B.getInt64Ty()}, false),
      GlobalValue::InternalLinkage, 0,
      Form.Copies ? "sisd.syncwr.copy" : "sisd.syncwr.fill", &M);
  F->setDoesNotThrow();
  LoopBuilder(*F, Form, Writer).build();
  return F;
}
