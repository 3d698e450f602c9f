//===- WordLoop.cpp - A copy or a fill, one word at a time ----------------===//

#include "WordLoop.h"

#include "llvm/IR/Module.h"

using namespace llvm;
using namespace sisd;

llvm::Function *sisd::createWordLoop(Module &M, WordLoop Form,
                                     FenceWriter &Writer) {
  IRBuilder<> B(M.getContext());
  bool Copies = Form.Copies;
  Type *SourceType = Copies ? cast<Type>(B.getPtrTy()) : B.getInt64Ty();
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
  llvm::Value *From = B.CreatePtrToInt(Source, B.getInt64Ty());
  llvm::Value *Downwards =
      Copies ? B.CreateICmpULT(B.CreateSub(Start, From), Length) : B.getFalse();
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
      auto IsAligned = [&](llvm::Value *Base) {
        return B.CreateIsNull(B.CreateAnd(B.CreateAdd(Base, Edge), Bytes - 1));
      };
      Try = Block("try");
      auto Require = [&](llvm::Value *Condition) {
        BasicBlock *Holds = Block("fits");
        B.CreateCondBr(Condition, Holds, Try);
        B.SetInsertPoint(Holds);
      };
      Require(B.CreateICmpUGE(Left, B.getInt64(Bytes)));
      Require(IsAligned(Start));
      if (Form.AlignsSource) {
        // The optimiser would merge the two tests into one of `To | Source`,
        // which the checker cannot follow.
        emitOpaqueAsm(B, "");
        Require(IsAligned(From));
      }
    }
    llvm::Value *Offset =
        B.CreateSelect(Downwards, B.CreateSub(Edge, B.getInt64(Bytes)), Edge);
    Type *WordType = B.getIntNTy(Bytes * 8);
    llvm::Value *Word =
        Copies ? B.CreateAlignedLoad(WordType, B.CreatePtrAdd(Source, Offset),
                                     Align(Form.AlignsSource ? Bytes : 1))
               : B.CreateTrunc(Source, WordType);
    llvm::Value *Address = B.CreatePtrAdd(To, Offset);
    Left->addIncoming(B.CreateSub(Left, B.getInt64(Bytes)), B.GetInsertBlock());
    Instruction *Again = B.CreateBr(Head);
    if (Form.Syncs)
      Writer.syncWrite(Address, Word, Again);
    else
      Writer.pin(
          IRBuilder<>(Again).CreateAlignedStore(Word, Address, Align(Bytes)));
    if (Copies)
      Writer.pin(cast<Instruction>(Word));
  }
  return F;
}
