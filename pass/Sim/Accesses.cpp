//===- Accesses.cpp - Hooks for a function's accesses ---------------------===//

#include "Accesses.h"

#include "Insertion/Lowering.h"
#include "sisd/Report/Report.h"
#include "sisd/Support/InputError.h"
#include "LLVM/AsmParser.h"
#include "LLVM/Library.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace sisd;

static bool leavesItsFunction(AllocaInst &Local) {
  SmallSetVector<llvm::Value *, 8> Pointers;
  Pointers.insert(&Local);
  for (size_t Next = 0; Next != Pointers.size(); ++Next)
    for (Use &U : Pointers[Next]->uses()) {
      auto *User = cast<Instruction>(U.getUser());
      bool IsAddress = isa<StoreInst>(User) &&
                       U.getOperandNo() == StoreInst::getPointerOperandIndex();
      if (isa<GetElementPtrInst, PHINode, SelectInst>(User))
        Pointers.insert(User);
      else if (!IsAddress && !User->isLifetimeStartOrEnd() &&
               !isa<LoadInst, ICmpInst, MemIntrinsic>(User))
        return true;
    }
  return false;
}

AccessInstrumenter::AccessInstrumenter(llvm::Function &F, SimRuntime &Runtime,
                                       std::vector<std::string> &Warnings)
    : F(F), Layout(F.getParent()->getDataLayout()), Runtime(Runtime),
      Warnings(Warnings) {
  for (Instruction &I : instructions(F))
    if (auto *Local = dyn_cast<AllocaInst>(&I);
        Local && leavesItsFunction(*Local))
      Escaping.insert(Local);
}

bool AccessInstrumenter::isPrivate(const llvm::Value *Address) const {
  const llvm::Value *Object = getUnderlyingObject(Address);
  const auto *Variable = dyn_cast<GlobalVariable>(Object);
  return Address->getType()->getPointerAddressSpace() != 0 ||
         (Variable && Variable->isConstant()) ||
         (isa<AllocaInst>(Object) && !Escaping.contains(Object));
}

Constant *AccessInstrumenter::siteOf(const Instruction &I,
                                     const llvm::Value *Address,
                                     sim::Action Does, sim::Marking Mark) {
  const auto *Variable = dyn_cast_or_null<GlobalVariable>(
      Address ? getUnderlyingObject(Address) : nullptr);
  return Runtime.site(Runtime.placeOf(I), Does, Mark,
                      Variable ? sourceName(Variable->getName()) : "");
}

/// Puts the hook before \p I, and returns the address that \p I must use.
llvm::Value *AccessInstrumenter::announce(Instruction &I, llvm::Value *Address,
                                          uint64_t Size, sim::Action Does,
                                          sim::Marking Mark) {
  bool IsFence = Does == sim::Action::SyncWr || Does == sim::Action::SyncRd;
  if (Size == 0 || (isPrivate(Address) && !IsFence))
    return Address;
  IRBuilder<> B(&I);
  SmallVector<llvm::Value *, 3> Arguments = {Address};
  bool Reads = Does == sim::Action::Read;
  bool IsPlain =
      Mark == sim::Marking::Plain && (Reads || Does == sim::Action::Write);
  std::string Hook = !IsPlain ? "access" : Reads ? "read" : "write";
  if (IsPlain && isPowerOf2_64(Size) && Size <= sim::WidestSizedHook)
    Hook += std::to_string(Size);
  else
    Arguments.push_back(B.getInt64(Size));
  Arguments.push_back(siteOf(I, Address, Does, Mark));
  if (!IsPlain || Reads)
    return Runtime.call(B, Hook, Arguments, B.getPtrTy());
  Runtime.call(B, Hook, Arguments);
  return Address;
}

Error AccessInstrumenter::visit(Instruction &I) {
  sim::Marking Mark = I.isAtomic()     ? sim::Marking::Atomic
                      : I.isVolatile() ? sim::Marking::Volatile
                                       : sim::Marking::Plain;
  auto Announce = [&](unsigned Operand, Type *Accessed, sim::Action Does) {
    I.setOperand(Operand,
                 announce(I, I.getOperand(Operand),
                          Layout.getTypeStoreSize(Accessed), Does, Mark));
  };
  if (isa<LoadInst>(I)) {
    Announce(0, I.getType(), sim::Action::Read);
    I.setMetadata(LLVMContext::MD_invariant_load, nullptr);
  } else if (isa<StoreInst>(I)) {
    Announce(1, I.getOperand(0)->getType(), sim::Action::Write);
  } else if (isa<AtomicRMWInst, AtomicCmpXchgInst>(I)) {
    Announce(0, I.getOperand(1)->getType(), sim::Action::Update);
  } else if (isa<FenceInst>(I)) {
    // Its hooks have been spelled out, and the host needs none.
    I.eraseFromParent();
  } else if (isa<ReturnInst, ResumeInst>(I) && !Escaping.empty()) {
    CallInst *Tail = I.getParent()->getTerminatingMustTailCall();
    releaseFrame(Tail ? *Tail : I, nullptr);
  } else if (auto *Call = dyn_cast<CallBase>(&I)) {
    return visitCall(*Call);
  }
  return Error::success();
}

/// The stack below \p Top, or else the whole frame, will next be used by code
/// that the simulator may not see.
void AccessInstrumenter::releaseFrame(Instruction &Before, llvm::Value *Top) {
  IRBuilder<> B(&Before);
  if (!Top)
    Top = B.CreateIntrinsic(Intrinsic::addressofreturnaddress, {B.getPtrTy()},
                            {});
  llvm::Value *Bottom = B.CreateStackSave();
  Runtime.call(B, "release",
               {Bottom, B.CreatePtrDiff(B.getInt8Ty(), Top, Bottom)});
}

void AccessInstrumenter::noteUnseenEffect(Instruction &Call) {
  IRBuilder<> B(&Call);
  B.CreateStore(B.getInt8(1), Runtime.variable("unseen", B.getInt8Ty()));
}

Error AccessInstrumenter::visitFenceHook(CallBase &Call, FenceKind Kind) {
  static_assert(unsigned(FenceKind::SyncRd) == unsigned(sim::Action::SyncRd));
  auto Does = static_cast<sim::Action>(Kind);
  unsigned Arguments = Kind == FenceKind::SyncWr ? 3 : 2;
  auto *Size = Call.arg_size() == Arguments
                   ? dyn_cast<ConstantInt>(Call.getArgOperand(Arguments - 1))
                   : nullptr;
  if (!isa<CallInst>(Call) || (changesAccess(Kind) && !Size))
    return inputError(Runtime.placeOf(Call),
                      "the simulator cannot take this call of a hook");

  IRBuilder<> B(&Call);
  if (changesAccess(Kind)) {
    llvm::Value *Address =
        announce(Call, Call.getArgOperand(0), Size->getZExtValue(), Does,
                 sim::Marking::Atomic);
    Type *Word = B.getIntNTy(8 * Size->getZExtValue());
    if (Kind == FenceKind::SyncWr)
      B.CreateStore(B.CreateTrunc(Call.getArgOperand(1), Word), Address, true);
    else
      Call.replaceAllUsesWith(
          B.CreateZExt(B.CreateLoad(Word, Address, true), Call.getType()));
  } else {
    Runtime.call(B, "fence", siteOf(Call, nullptr, Does, {}));
  }
  Call.eraseFromParent();
  return Error::success();
}

void AccessInstrumenter::visitBlockAccess(MemIntrinsic &Call) {
  auto *Copy = dyn_cast<MemTransferInst>(&Call);
  llvm::Value *To = Call.getRawDest();
  if (isPrivate(To) && (!Copy || isPrivate(Copy->getRawSource())))
    return;
  IRBuilder<> B(&Call);
  llvm::Value *From =
      Copy ? Copy->getRawSource()
           : B.CreateZExt(cast<MemSetInst>(Call).getValue(), B.getInt32Ty());
  Runtime.call(B, Copy ? "copy" : "fill",
               {To, From, B.CreateZExt(Call.getLength(), B.getInt64Ty()),
                siteOf(Call, Copy ? nullptr : To, sim::Action::Write,
                       Call.isVolatile() ? sim::Marking::Volatile
                                         : sim::Marking::Plain)});
  Call.eraseFromParent();
}

void AccessInstrumenter::visitIntrinsic(IntrinsicInst &Call) {
  StringRef Name = Call.getCalledFunction()->getName();
  if (isa<MemTransferInst, MemSetInst>(Call)) {
    visitBlockAccess(cast<MemIntrinsic>(Call));
  } else if (Call.isLifetimeStartOrEnd()) {
    // Such a local keeps its place until the frame is released.
    if (!isPrivate(Call.getArgOperand(Call.arg_size() - 1)))
      Call.eraseFromParent();
  } else if (Call.getIntrinsicID() == Intrinsic::stackrestore) {
    releaseFrame(Call, Call.getArgOperand(0));
  } else if (!Call.doesNotAccessMemory() && !Call.isAssumeLikeIntrinsic() &&
             !x86FenceNamed(Name) && !Name.ends_with(".pause")) {
    noteUnseenEffect(Call);
    lendArguments(Call, Name);
    if (Name.contains(".mask") || Name.contains("gather") ||
        Name.contains("scatter"))
      Warnings.push_back("the vector intrinsic at " +
                         describe(Runtime.placeOf(Call)) +
                         " bypasses the simulated caches");
  }
}

void AccessInstrumenter::copyByValueArguments(CallBase &Call) {
  for (Use &Argument : Call.args()) {
    unsigned Number = Call.getArgOperandNo(&Argument);
    if (!Call.isByValArgument(Number) || isPrivate(Argument) ||
        Call.isMustTailCall())
      continue;
    Type *Passed = Call.getParamByValType(Number);
    uint64_t Size = Layout.getTypeAllocSize(Passed);
    AllocaInst *Copy =
        IRBuilder<>(&F.getEntryBlock().front()).CreateAlloca(Passed);
    Copy->setAlignment(
        std::max(Copy->getAlign(), Call.getParamAlign(Number).valueOrOne()));
    llvm::Value *Seen = announce(Call, Argument, Size, sim::Action::Read, {});
    IRBuilder<>(&Call).CreateMemCpy(Copy, Align(1), Seen, Align(1), Size);
    Argument.set(Copy);
    if (auto *Plain = dyn_cast<CallInst>(&Call))
      Plain->setTailCall(false);
  }
}

/// How far from its argument \p Number a function is taken to write.
static llvm::Value *reachOf(IRBuilderBase &B, CallBase &Call, StringRef Callee,
                            unsigned Number) {
  auto Count = [&](unsigned Index) -> llvm::Value * {
    if (Index >= Call.arg_size() ||
        !Call.getArgOperand(Index)->getType()->isIntegerTy())
      return B.getInt64(0);
    return B.CreateZExtOrTrunc(Call.getArgOperand(Index), B.getInt64Ty());
  };
  if (Number == 0 && Callee == "fread")
    return B.CreateMul(Count(1), Count(2));
  if ((Number == 0 && Callee == "fgets") ||
      (Number == 1 &&
       is_contained({"read", "pread", "pread64", "recv"}, Callee)))
    return Count(Number + 1);
  return B.getInt64(256);
}

void AccessInstrumenter::lendArguments(CallBase &Call, StringRef Callee) {
  if (Call.onlyReadsMemory() || Call.onlyAccessesInaccessibleMemory())
    return;
  IRBuilder<> B(&Call);
  unsigned Lent = 0;
  for (unsigned Number = 0; Number != Call.arg_size(); ++Number)
    if (llvm::Value *Argument = Call.getArgOperand(Number);
        Argument->getType()->isPointerTy() && !isPrivate(Argument) &&
        !isa<ConstantPointerNull, llvm::Function>(Argument) &&
        !Call.onlyReadsMemory(Number))
      Runtime.call(
          B, "lend",
          {Argument, reachOf(B, Call, Callee, Number), B.getInt32(Lent++)});
}

/// Whether the runtime itself sees all that a call of \p Name changes.
static bool isSeenByRuntime(StringRef Name) {
  return Name.starts_with(HookPrefix) || Name.starts_with("pthread_mutex_") ||
         Name.starts_with("pthread_spin_") ||
         is_contained({"sched_yield", "thrd_yield", "sleep", "usleep",
                       "nanosleep", "poll", "syscall"},
                      Name);
}

Error AccessInstrumenter::visitCall(CallBase &Call) {
  if (Call.isInlineAsm())
    return visitAssembly(Call);
  if (auto *Builtin = dyn_cast<IntrinsicInst>(&Call)) {
    visitIntrinsic(*Builtin);
    return Error::success();
  }
  auto *Callee = dyn_cast<llvm::Function>(Call.getCalledOperand());
  StringRef Name = Callee ? Callee->getName() : "";
  if (StringRef Hook = Name; Hook.consume_front(HookPrefix))
    for (unsigned Kind = 0; Kind != NumFenceKinds; ++Kind)
      if (Hook == nameOf(FenceKind(Kind)))
        return visitFenceHook(Call, FenceKind(Kind));

  IRBuilder<> B(&Call);
  if (StringRef Hook = Name;
      Hook.consume_front(SimPrefix) && Hook == SimCountHook) {
    llvm::Value *Counter = Call.getArgOperand(0);
    B.CreateStore(
        B.CreateAdd(B.CreateLoad(B.getInt64Ty(), Counter), B.getInt64(1)),
        Counter);
    Call.eraseFromParent();
    return Error::success();
  }

  copyByValueArguments(Call);
  bool IsElsewhere = !Callee || Callee->isDeclarationForLinker();
  if (IsElsewhere && !Call.doesNotAccessMemory() && !isSeenByRuntime(Name))
    noteUnseenEffect(Call);
  if (IsElsewhere && is_contained(sim::CachedFunctions, Name)) {
    Runtime.call(B, "at", siteOf(Call, nullptr, sim::Action::Read, {}));
    Call.setCalledFunction(F.getParent()->getOrInsertFunction(
        (SimPrefix + Name).str(), Call.getFunctionType()));
  } else if (IsElsewhere && !isSeenByRuntime(Name)) {
    lendArguments(Call, Name);
  }
  Call.removeFnAttr(Attribute::Memory);
  return Error::success();
}

/// What one instruction does to its operand in memory.
static sim::Action actionOf(const AsmInstruction &Line) {
  if (Line.Locked)
    return sim::Action::Update;
  if (Line.Operands.back().Is != AsmOperand::Kind::Memory ||
      is_contained({AsmOp::Cmp, AsmOp::Test, AsmOp::Bt}, Line.Op))
    return sim::Action::Read;
  return Line.Op == AsmOp::Mov || Line.Op == AsmOp::Set ? sim::Action::Write
                                                        : sim::Action::Modify;
}

Error AccessInstrumenter::visitAssembly(CallBase &Call) {
  std::optional<AsmBlock> Block = parseAsm(Call);
  if (!Block) {
    noteUnseenEffect(Call);
    if (any_of(Call.args(), [](Use &U) { return U->getType()->isPointerTy(); }))
      Warnings.push_back(
          "the assembly at " + describe(Runtime.placeOf(Call)) +
          " is not understood, and bypasses the simulated caches");
    return Error::success();
  }

  const AsmInstruction *Access = nullptr;
  const AsmOperand *Word = nullptr;
  bool IsSimple = true;
  for (auto [Number, Line] : enumerate(Block->Instructions)) {
    IsSimple &= Line.Op != AsmOp::Jump || Line.Target > Number;
    for (const AsmOperand &Operand : Line.Operands)
      if (Operand.Is == AsmOperand::Kind::Memory) {
        IsSimple &= !Access && Block->initialValueOf(Operand.Register);
        Access = &Line;
        Word = &Operand;
      }
  }
  if (!Access)
    return Error::success();
  if (!IsSimple)
    return inputError(Runtime.placeOf(Call),
                      "the simulator cannot step through assembly that loops, "
                      "or has more than one access");

  IRBuilder<> B(&Call);
  llvm::Value *Base = Block->initialValueOf(Word->Register);
  sim::Action Does = actionOf(*Access);
  llvm::Value *Address =
      announce(Call,
               B.CreatePtrAdd(B.CreateBitOrPointerCast(Base, B.getPtrTy()),
                              B.getInt64(Word->Number)),
               Access->Op == AsmOp::Cmpxchg16b ? 16 : Access->SourceSize, Does,
               Does == sim::Action::Update ? sim::Marking::Atomic
                                           : sim::Marking::Volatile);
  if (Does == sim::Action::Read)
    Call.replaceUsesOfWith(
        Base, B.CreateBitOrPointerCast(
                  B.CreatePtrAdd(Address, B.getInt64(-Word->Number)),
                  Base->getType()));
  return Error::success();
}
