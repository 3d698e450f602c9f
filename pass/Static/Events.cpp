//===- Events.cpp - What an instruction means to the rules ----------------===//

#include "Events.h"

#include "Insertion/Lowering.h"
#include "LLVM/AsmParser.h"
#include "LLVM/Effects.h"

#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;
using namespace sisd;

bool sisd::mayGetFences(const llvm::Function &F) {
  return !F.isDeclaration() && !F.hasFnAttribute(Attribute::Naked) &&
         !F.getName().starts_with(HookPrefix) && builtinOf(F) == Builtin::None;
}

static Event fenceEvent(FenceKind Kind, bool IsStrong = true) {
  return {.SsBefore = Kind != FenceKind::Ll,
          .LlAfter = Kind != FenceKind::Ss,
          .Commits = Kind != FenceKind::Ll && IsStrong};
}

/// Whether \p Call leads to racy accesses among which no fence can go: an
/// atomic operation that the compiler leaves to its runtime, or a function that
/// is all assembly.
static bool isOpaqueAccess(const CallBase &Call) {
  const llvm::Function *Callee = Call.getCalledFunction();
  if (!Callee)
    return false;
  if (!Callee->isDeclaration())
    return Callee->hasFnAttribute(Attribute::Naked);
  return Callee->getName().starts_with("__atomic_") ||
         Callee->getName().starts_with("__sync_");
}

static bool hasKnownBody(const llvm::Function &F) {
  return !F.isDeclaration() && !F.isInterposable() && !F.isPresplitCoroutine();
}

static bool isSyncBuiltin(Builtin Kind) {
  return Kind == Builtin::SyncWrBytes || Kind == Builtin::SyncWrValue ||
         Kind == Builtin::SyncRd;
}

static bool passesSharedMemory(const CallBase &Call, const Privacy &Memory) {
  return any_of(Call.args(), [&](const llvm::Value *Argument) {
    return Argument->getType()->isPtrOrPtrVectorTy() &&
           Memory.isShared(Argument);
  });
}

static const AsmOperand *memoryOperandOf(const AsmInstruction &Line) {
  const AsmOperand *Found = find_if(Line.Operands, [](const AsmOperand &O) {
    return O.Is == AsmOperand::Kind::Memory;
  });
  return Found == Line.Operands.end() ? nullptr : Found;
}

/// The access that \p Line makes, if any.
static Event accessOf(const AsmInstruction &Line) {
  const AsmOperand *Operand = memoryOperandOf(Line);
  if (!Operand)
    return {};
  bool Writes = (Operand == &Line.Operands.back() || Line.Locked) &&
                !is_contained({AsmOp::Cmp, AsmOp::Test, AsmOp::Bt}, Line.Op);
  return {.RacyRead =
              !Writes || !is_contained({AsmOp::Mov, AsmOp::Set}, Line.Op),
          .RacyWrite = Writes,
          .Direct = Line.Locked};
}

/// The address that \p Register holds all through \p Block, or null.
static const llvm::Value *fixedValueOf(const AsmBlock &Block,
                                       unsigned Register) {
  for (const AsmInstruction &Line : Block.Instructions) {
    if (is_contained({AsmOp::Cmpxchg, AsmOp::Cmpxchg16b}, Line.Op) &&
        is_contained({AsmBlock::Rax, AsmBlock::Rdx}, Register))
      return nullptr;
    for (const AsmOperand &Operand : Line.Operands)
      if (Operand.Is == AsmOperand::Kind::Register &&
          Operand.Register == Register)
        return nullptr;
  }
  return Block.initialValueOf(Register);
}

bool sisd::hidesAnOrder(const CallBase &Call) {
  std::optional<AsmBlock> Block =
      Call.isInlineAsm() && !tagOf(Call) ? parseAsm(Call) : std::nullopt;
  if (!Block)
    return false;
  SmallVector<Event> Accesses;
  bool Loops = false;
  for (auto [Index, Line] : enumerate(Block->Instructions)) {
    Loops |= Line.Op == AsmOp::Jump && Line.Target <= Index;
    if (Event Does = accessOf(Line); Does.isRacy())
      Accesses.push_back(Does);
  }
  // A read may be early, and a write late.
  for (auto [Index, Does] : enumerate(Accesses))
    if (!Does.Direct && (Loops || (Does.RacyRead && Index != 0) ||
                         (Does.RacyWrite && Index + 1 != Accesses.size())))
      return true;
  return false;
}

bool EventFinder::isDeclaredRacy(const Instruction &I) const {
  return Opts.AllRacy || I.isVolatile() || I.isAtomic() || isMarkedRacy(I);
}

bool EventFinder::mayBeRacy(const Instruction &I) const {
  if (!isa<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst, CallBase>(I))
    return false;
  if (isDeclaredRacy(I))
    return true;
  const auto *Call = dyn_cast<CallBase>(&I);
  return Call && (Call->isInlineAsm() || isOpaqueAccess(*Call) ||
                  isSyncBuiltin(builtinOf(*Call)));
}

AtomicOrdering EventFinder::given(const Instruction &I,
                                  AtomicOrdering Written) const {
  bool Counts = Opts.HonorOrderings && I.isAtomic() && !tagOf(I) &&
                getAtomicSyncScopeID(&I) != SyncScope::SingleThread;
  return Counts ? Written : AtomicOrdering::Monotonic;
}

/// Whether a `syncwr` or a `syncrd` can do the work of a load or a store.
static bool isOneWord(const Instruction &Access, Type *Accessed, Align Known) {
  const DataLayout &Layout = Access.getModule()->getDataLayout();
  uint64_t Bytes = wordBytes(Layout, Accessed);
  return Bytes != 0 && Known >= Bytes && Bytes <= Layout.getPointerSize() &&
         getLoadStorePointerOperand(&Access)
                 ->getType()
                 ->getPointerAddressSpace() == 0;
}

Event EventFinder::ofAccess(const Instruction &I, const Privacy &Memory) const {
  const llvm::Value *Address = I.getOperand(isa<StoreInst>(I) ? 1 : 0);
  if (!Memory.isShared(Address))
    return {};
  bool Racy = isDeclaredRacy(I);
  if (const auto *Load = dyn_cast<LoadInst>(&I)) {
    AtomicOrdering Order = given(I, Load->getOrdering());
    // A stale guard of a local static only leads to the library, which looks
    // again.
    if (Order == AtomicOrdering::Acquire &&
        Address->getName().starts_with("_ZGV"))
      return {};
    return {.Reads = !Racy,
            .RacyRead = Racy,
            .Direct = tagOf(I).has_value(),
            .Convertible = isOneWord(I, I.getType(), Load->getAlign()),
            .LlBefore = Order == AtomicOrdering::SequentiallyConsistent,
            .LlAfter = isAcquireOrStronger(Order)};
  }
  if (const auto *Store = dyn_cast<StoreInst>(&I)) {
    AtomicOrdering Order = given(I, Store->getOrdering());
    return {.Writes = !Racy,
            .RacyWrite = Racy,
            .Direct =
                tagOf(I) || Order == AtomicOrdering::SequentiallyConsistent,
            .Convertible = isOneWord(I, Store->getValueOperand()->getType(),
                                     Store->getAlign()),
            .SsBefore = isReleaseOrStronger(Order)};
  }

  const auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I);
  AtomicOrdering Order =
      given(I, Exchange ? Exchange->getSuccessOrdering()
                        : cast<AtomicRMWInst>(I).getOrdering());
  AtomicOrdering OnFailure =
      Exchange ? given(I, Exchange->getFailureOrdering()) : Order;
  return {.RacyRead = true,
          .RacyWrite = true,
          .Direct = true,
          .SsBefore = isReleaseOrStronger(Order),
          .LlAfter =
              isAcquireOrStronger(Order) && isAcquireOrStronger(OnFailure)};
}

Event EventFinder::ofCopy(const CallBase &Call, bool Fills,
                          const Privacy &Memory) const {
  bool Writes = Memory.isShared(Call.getArgOperand(0));
  bool Reads = !Fills && Memory.isShared(Call.getArgOperand(1));
  if (isDeclaredRacy(Call))
    return {.RacyRead = Reads, .RacyWrite = Writes};
  return {.Reads = Reads, .Writes = Writes};
}

/// Assembly that cannot be read reaches memory if it says so, or if it is given
/// an address.
static bool mayReachSharedMemory(const CallBase &Call, const Privacy &Memory) {
  const auto *Asm = cast<InlineAsm>(Call.getCalledOperand());
  StringRef Text = Asm->getAsmString();
  return StringRef(Asm->getConstraintString()).contains("~{memory}") ||
         Text.find_first_of("([") != StringRef::npos ||
         passesSharedMemory(Call, Memory);
}

Event EventFinder::ofAsm(const CallBase &Call, const Privacy &Memory) const {
  // Most are compiler barriers.
  if (StringRef(cast<InlineAsm>(Call.getCalledOperand())->getAsmString())
          .trim()
          .empty())
    return {};
  std::optional<AsmBlock> Block = parseAsm(Call);
  if (!Block) {
    bool Races = mayReachSharedMemory(Call, Memory);
    return {.RacyRead = Races, .RacyWrite = Races};
  }
  if (Block->Instructions.size() == 1 && Opts.HonorOrderings &&
      isa<CallInst>(Call))
    if (const AsmInstruction &Only = Block->Instructions.front();
        Only.Op == AsmOp::Fence)
      return fenceEvent(Only.Kind, Only.Kind == FenceKind::Full);

  Event Does{.Direct = true};
  for (const AsmInstruction &Line : Block->Instructions) {
    const AsmOperand *Operand = memoryOperandOf(Line);
    if (!Operand)
      continue;
    if (const llvm::Value *Base = fixedValueOf(*Block, Operand->Register);
        Base && !Memory.isShared(Base))
      continue;
    Event Access = accessOf(Line);
    Does.RacyRead |= Access.RacyRead;
    Does.RacyWrite |= Access.RacyWrite;
    Does.Direct &= Access.Direct;
  }
  Does.Convertible = isa<CallInst>(Call) && plainAsmStore(Call);
  return Does.isRacy() ? Does : Event();
}

EventFinder::Summary EventFinder::summaryOfCallee(const CallBase &Call) {
  const llvm::Function *F = Call.getCalledFunction();
  if (!F || !hasKnownBody(*F))
    return {};
  // A recursive call finds this entry.
  auto [Entry, IsNew] = Summaries.try_emplace(F);
  if (!IsNew || Depth == MaxAnalysisDepth)
    return Entry->second;
  SaveAndRestore Deeper(Depth, Depth + 1);

  Privacy Memory(*F);
  Summary Sum{.Does = {}, .IsAllRacy = true};
  for (const Instruction &I : instructions(F)) {
    Event Does = isa<ReturnInst>(I) ? Event() : of(I, Memory);
    if (Does.isRacy() || Does.Foreign)
      Sum.Does = UnknownCall;
    Sum.Does.Reads |= Does.Reads;
    Sum.Does.Writes |= Does.Writes;
    if (const auto *Inner = dyn_cast<CallBase>(&I); Does.Reads || Does.Writes)
      Sum.IsAllRacy &= Inner && summaryOfCallee(*Inner).IsAllRacy;
    if (Sum.Does == UnknownCall && !Sum.IsAllRacy)
      break;
  }
  return Summaries[F] = Sum;
}

Event EventFinder::ofCall(const CallBase &Call, const Privacy &Memory) {
  if (Call.isInlineAsm())
    return ofAsm(Call, Memory);
  if (isa<MemIntrinsic>(Call))
    return ofCopy(Call, isa<MemSetInst>(Call), Memory);
  switch (builtinOf(Call)) {
  case Builtin::LlFence:
    return fenceEvent(FenceKind::Ll);
  case Builtin::SsFence:
    return fenceEvent(FenceKind::Ss);
  case Builtin::Fence:
    return fenceEvent(FenceKind::Full);
  case Builtin::SyncWrBytes:
    return {.Reads = Memory.isShared(Call.getArgOperand(1)),
            .RacyWrite = true,
            .Direct = true};
  case Builtin::SyncWrValue:
    return {.RacyWrite = true, .Direct = true};
  case Builtin::SyncRd:
    return {.RacyRead = true, .Direct = true};
  case Builtin::Copy:
    return ofCopy(Call, /*Fills=*/false, Memory);
  case Builtin::Fill:
    return ofCopy(Call, /*Fills=*/true, Memory);
  case Builtin::Assume:
  case Builtin::Choose:
  case Builtin::AssertFail:
  case Builtin::Abort:
  case Builtin::Terminate:
    return {};
  default:
    break;
  }

  // A local that others will see may lie where a private one is still dirty.
  if (Call.getIntrinsicID() == Intrinsic::lifetime_start)
    return {.Writes = Memory.isShared(Call.getArgOperand(Call.arg_size() - 1))};
  const llvm::Function *Callee = Call.getCalledFunction();
  if (Callee && Callee->isIntrinsic()) {
    if (std::optional<FenceKind> Kind = x86FenceNamed(Callee->getName()))
      return Opts.HonorOrderings ? fenceEvent(*Kind, Kind == FenceKind::Full)
                                 : Event();
    const auto *Simple = dyn_cast<IntrinsicInst>(&Call);
    if ((Simple && Simple->isAssumeLikeIntrinsic()) ||
        Call.onlyAccessesInaccessibleMemory() ||
        Callee->getName() == "llvm.x86.sse2.pause" ||
        Call.getIntrinsicID() == Intrinsic::prefetch)
      return {};
  }

  // The thread may change here, but no word of the program's is accessed.
  if (Callee && Callee->getName().starts_with("llvm.coro."))
    return UnknownCall;

  auto [Does, IsAllRacy] = summaryOfCallee(Call);
  if (Call.isMustTailCall())
    Does = UnknownCall;
  else if (Call.doesNotAccessMemory() && !(Callee && hasKnownBody(*Callee)))
    Does = {};
  bool CopiesShared = any_of(seq(Call.arg_size()), [&](unsigned Index) {
    return Call.isByValArgument(Index) &&
           Memory.isShared(Call.getArgOperand(Index));
  });
  Does.Reads |= CopiesShared;

  bool Races = isOpaqueAccess(Call) || (isMarkedRacy(Call) && !IsAllRacy) ||
               (Opts.AllRacy &&
                (CopiesShared || (Callee && Callee->isDeclarationForLinker() &&
                                  passesSharedMemory(Call, Memory))));
  return Races ? Event{.RacyRead = Does.Reads, .RacyWrite = Does.Writes} : Does;
}

Event EventFinder::of(const Instruction &I, const Privacy &Memory) {
  if (isa<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst>(I))
    return ofAccess(I, Memory);
  if (isa<ReturnInst, ResumeInst, CleanupReturnInst>(I))
    return ReturnToUnknown;
  if (isa<AllocaInst>(I))
    return {.Writes = Memory.isShared(&I)};
  if (isa<VAArgInst>(I))
    return UnknownCall;
  if (!isa<FenceInst, CallBase>(I))
    return {};

  if (std::optional<FenceKind> Tag = tagOf(I)) {
    if (!changesAccess(*Tag))
      return fenceEvent(*Tag);
    if (isa<FenceInst>(I))
      return {};
    return {.RacyRead = Tag == FenceKind::SyncRd,
            .RacyWrite = Tag == FenceKind::SyncWr,
            .Direct = true};
  }
  if (const auto *Call = dyn_cast<CallBase>(&I))
    return ofCall(*Call, Memory);
  AtomicOrdering Order = given(I, cast<FenceInst>(I).getOrdering());
  return {.SsBefore = isReleaseOrStronger(Order),
          .LlAfter = isAcquireOrStronger(Order),
          .Commits = Order == AtomicOrdering::SequentiallyConsistent};
}

SmallVector<Instruction *> EventFinder::racyIn(llvm::Function &F) {
  SmallVector<Instruction *> Found;
  for (Instruction &I : instructions(F))
    if (mayBeRacy(I))
      Found.push_back(&I);
  if (Found.empty())
    return Found;
  Privacy Memory(F);
  erase_if(Found,
           [&](const Instruction *I) { return !of(*I, Memory).isRacy(); });
  return Found;
}
