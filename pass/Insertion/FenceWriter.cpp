//===- FenceWriter.cpp - Edits that survive the optimiser -----------------===//

#include "FenceWriter.h"

#include "LLVM/Library.h"

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/Path.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace sisd;

Instruction *sisd::pointOnEdge(BasicBlock *From, BasicBlock *To) {
  if (isa<IndirectBrInst>(From->getTerminator()))
    return nullptr;
  // Splitting one edge to a landing pad moves the others to a new pad.
  if (auto *Invoke = dyn_cast<InvokeInst>(From->getTerminator());
      Invoke && Invoke->getNormalDest() != To)
    To = Invoke->getUnwindDest();
  BasicBlock *Between = SplitBlockPredecessors(To, From, ".sisd");
  return Between ? Between->getTerminator() : nullptr;
}

/// The instruction before which code must go to run right after \p I.
static Instruction *pointAfter(Instruction *I) {
  if (!I->isTerminator())
    return I->getNextNode();
  BasicBlock *Next = I->getSuccessor(0);
  if (Next->getSinglePredecessor())
    return &*Next->getFirstInsertionPt();
  return pointOnEdge(I->getParent(), Next);
}

static const InlineAsm *asBarrier(const Instruction *I) {
  const auto *Call = dyn_cast_or_null<CallInst>(I);
  const auto *Asm =
      Call ? dyn_cast<InlineAsm>(Call->getCalledOperand()) : nullptr;
  if (Asm && Asm->hasSideEffects() &&
      StringRef(Asm->getConstraintString()).contains("~{memory}"))
    return Asm;
  return nullptr;
}

/// The first instruction from \p I on, within its block, that has an effect.
static Instruction *firstEffect(Instruction *I, bool Forwards) {
  while (I && !I->mayReadOrWriteMemory() && !I->mayHaveSideEffects())
    I = Forwards ? I->getNextNode() : I->getPrevNode();
  return I;
}

/// Whether the first effect from \p I on, barriers aside, is a \p Kind or a
/// full fence that was lowered to assembly or a hook.
static bool startsWithFence(Instruction *I, bool Forwards, FenceKind Kind) {
  for (I = firstEffect(I, Forwards); I;
       I = firstEffect(Forwards ? I->getNextNode() : I->getPrevNode(),
                       Forwards)) {
    if (std::optional<FenceKind> Found = tagOf(*I))
      return isa<CallInst>(I) && (Found == Kind || Found == FenceKind::Full);
    const InlineAsm *Barrier = asBarrier(I);
    if (!Barrier || !Barrier->getAsmString().empty())
      break;
  }
  return false;
}

/// A call in a function with debug information must have a location.
static void aimAt(IRBuilderBase &B, Instruction *Point,
                  const Location &Where = {}) {
  B.SetInsertPoint(Point);
  DISubprogram *Scope = Point->getFunction()->getSubprogram();
  if (!Scope)
    return;
  if (Where.Line != 0 && sys::path::filename(Scope->getFilename()) ==
                             sys::path::filename(Where.File))
    B.SetCurrentDebugLocation(
        DILocation::get(B.getContext(), Where.Line, Where.Column, Scope));
  else if (!B.getCurrentDebugLocation())
    B.SetCurrentDebugLocation(DILocation::get(B.getContext(), 0, 0, Scope));
}

void FenceWriter::insert(FenceKind Kind, Instruction *Point,
                         const Location &Where) {
  if (isa<PHINode>(Point) || Point->isEHPad())
    Point = &*Point->getParent()->getFirstInsertionPt();
  IRBuilder<> B(Point->getContext());
  aimAt(B, Point, Where);
  adopt(Target.fence(B, Kind), Kind);
}

void FenceWriter::requireBefore(FenceKind Kind, Instruction *I) {
  if (!startsWithFence(I->getPrevNode(), /*Forwards=*/false, Kind))
    insert(Kind, I);
}

void FenceWriter::requireAfter(FenceKind Kind, Instruction *I) {
  Instruction *Point = pointAfter(I);
  if (!startsWithFence(Point, /*Forwards=*/true, Kind))
    insert(Kind, Point);
}

void FenceWriter::syncWrite(llvm::Value *Address, llvm::Value *Word,
                            Instruction *Point) {
  IRBuilder<> B(Point->getContext());
  aimAt(B, Point);
  for (Instruction *Lowered : Target.syncWrite(B, Address, Word))
    adopt(Lowered, FenceKind::SyncWr);
}

llvm::Value *FenceWriter::syncRead(llvm::Value *Address, Type *Word,
                                   Instruction *Point) {
  IRBuilder<> B(Point->getContext());
  aimAt(B, Point);
  SmallVector<Instruction *, 2> Lowered = Target.syncRead(B, Address, Word);
  for (Instruction *I : Lowered)
    adopt(I, FenceKind::SyncRd);
  return Lowered.back();
}

void FenceWriter::pin(Instruction *Access) {
  auto MakeVolatile = [&](auto *I, auto True) {
    if (!I || I->isVolatile())
      return;
    I->setVolatile(True);
    noteChange(I->getFunction());
  };
  MakeVolatile(dyn_cast<LoadInst>(Access), true);
  MakeVolatile(dyn_cast<StoreInst>(Access), true);
  MakeVolatile(dyn_cast<AtomicRMWInst>(Access), true);
  MakeVolatile(dyn_cast<AtomicCmpXchgInst>(Access), true);
  MakeVolatile(dyn_cast<MemIntrinsic>(Access),
               ConstantInt::getTrue(Access->getContext()));
  if (auto *Update = dyn_cast<AtomicRMWInst>(Access))
    hideIdentity(*Update);
  if (auto *Call = dyn_cast<CallBase>(Access); Call && Call->isInlineAsm())
    keepAssembly(*Call);
  isolate(Access);
}

/// The operand with which \p Update leaves its word as it is. Null if it has
/// none, or is wider than a register.
static Constant *identityOf(const AtomicRMWInst &Update) {
  auto *Word = dyn_cast<IntegerType>(Update.getType());
  if (!Word || Word->getBitWidth() >
                   Update.getModule()->getDataLayout().getPointerSizeInBits())
    return nullptr;
  switch (Update.getOperation()) {
  case AtomicRMWInst::Add:
  case AtomicRMWInst::Sub:
  case AtomicRMWInst::Or:
  case AtomicRMWInst::Xor:
  case AtomicRMWInst::UMax:
    return Constant::getNullValue(Word);
  case AtomicRMWInst::And:
  case AtomicRMWInst::UMin:
    return Constant::getAllOnesValue(Word);
  case AtomicRMWInst::Max:
    return ConstantInt::get(Word,
                            APInt::getSignedMinValue(Word->getBitWidth()));
  case AtomicRMWInst::Min:
    return ConstantInt::get(Word,
                            APInt::getSignedMaxValue(Word->getBitWidth()));
  default:
    return nullptr;
  }
}

static bool isHidden(const llvm::Value *Operand) {
  if (const auto *Choice = dyn_cast<SelectInst>(Operand))
    Operand = Choice->getTrueValue();
  const auto *Call = dyn_cast<CallInst>(Operand);
  return Call && Call->isInlineAsm();
}

/// x86's back end makes `fetch_add(p, 0)` a fence and a plain load, even if it
/// is volatile. Any operand may become that constant after inlining, so `v`
/// becomes `v == 0 ? opaque(0) : v`. Every other constant folds back to itself,
/// and still gets its `lock inc` or `lock bts`.
void FenceWriter::hideIdentity(AtomicRMWInst &Update) {
  llvm::Value *Operand = Update.getValOperand();
  Constant *Identity = identityOf(Update);
  if (!Identity || isHidden(Operand) ||
      (isa<ConstantInt>(Operand) && Operand != Identity) ||
      !Triple(Update.getModule()->getTargetTriple()).isX86())
    return;
  IRBuilder<> B(&Update);
  Type *Word = Update.getType();
  CallInst *Opaque = B.CreateCall(
      InlineAsm::get(FunctionType::get(Word, Word, /*isVarArg=*/false), "",
                     "=r,0", /*hasSideEffects=*/false),
      Identity);
  Opaque->setDoesNotAccessMemory();
  Opaque->setDoesNotThrow();
  Opaque->addFnAttr(Attribute::WillReturn);
  Update.setOperand(1, Operand == Identity
                           ? Opaque
                           : B.CreateSelect(B.CreateICmpEQ(Operand, Identity),
                                            Opaque, Operand));
  noteChange(Update.getFunction());
}

/// Assembly that is not `volatile` goes when its result is unused.
void FenceWriter::keepAssembly(CallBase &Call) {
  const auto *Asm = cast<InlineAsm>(Call.getCalledOperand());
  if (Asm->hasSideEffects())
    return;
  Call.setCalledOperand(InlineAsm::get(
      Asm->getFunctionType(), Asm->getAsmString(), Asm->getConstraintString(),
      /*hasSideEffects=*/true, Asm->isAlignStack(), Asm->getDialect(),
      Asm->canThrow()));
  Call.removeFnAttr(Attribute::Memory);
  noteChange(Call.getFunction());
}

void FenceWriter::erase(Instruction *I) {
  noteChange(I->getFunction());
  if (auto *Invoke = dyn_cast<InvokeInst>(I)) {
    Invoke->getUnwindDest()->removePredecessor(Invoke->getParent(),
                                               /*KeepOneInputPHIs=*/true);
    IRBuilder<>(Invoke).CreateBr(Invoke->getNormalDest());
  }
  I->eraseFromParent();
}

void FenceWriter::erase(llvm::Function *F) {
  Changed.remove(F);
  F->eraseFromParent();
}

void FenceWriter::adopt(Instruction *Lowered, FenceKind Kind) {
  LLVMContext &Context = Lowered->getContext();
  Lowered->setMetadata(
      "sisd.fence", MDNode::get(Context, MDString::get(Context, nameOf(Kind))));
  // Merging two would drop the tag, which alone says what a template does.
  if (auto *Call = dyn_cast<CallInst>(Lowered); Call && Call->isInlineAsm())
    Call->addFnAttr(Attribute::NoMerge);
  noteChange(Lowered->getFunction());
  isolate(Lowered);
}

void FenceWriter::isolate(Instruction *I) {
  requireBarrier(I);
  if (!I->isTerminator() || isa<CallBase>(I))
    requireBarrier(pointAfter(I));
}

void FenceWriter::requireBarrier(Instruction *Point) {
  if (asBarrier(firstEffect(Point->getPrevNode(), /*Forwards=*/false)) ||
      asBarrier(firstEffect(Point, /*Forwards=*/true)))
    return;
  IRBuilder<> B(Point);
  emitOpaqueAsm(B, "");
  noteChange(Point->getFunction());
}
