//===- TranslateMemory.cpp - Accesses, atomics and fences -----------------===//
//
// The orderings become fences as docs/model.md lists them: release is an
// `ssfence` before, and acquire an `llfence` after. A seq_cst load also has an
// `llfence` before it, and a seq_cst store is a `syncwr`.
//
//===----------------------------------------------------------------------===//

#include "LLVM/FunctionTranslator.h"

#include "llvm/IR/GetElementPtrTypeIterator.h"

using namespace sisd;
using llvm::AtomicOrdering;

ExprId FunctionTranslator::allocate(llvm::AllocaInst &Local) {
  llvm::TypeSize Each = Unit.Layout.getTypeAllocSize(Local.getAllocatedType());
  if (Each.isScalable())
    unsupported("a local of scalable size is not modelled");
  // A count that is checked this way cannot wrap the product round.
  ExprId Count = word(Local.getArraySize());
  if (!valueOf(Count))
    Count = apply(Below, Count, uint64_t{1} << 32);
  llvm::StringRef Name = sourceName(Local);
  return emitResult(
      {.Op = Opcode::AllocateStack,
       .Operands = {apply(WrappingMul, Count, Each.getKnownMinValue())},
       .Shape = Unit.Source.shapeOf(Local),
       .Text = Name.empty() ? Unit.Source.nameOf(F) + "::local" : Name.str()});
}

ExprId FunctionTranslator::allocateTemporary(uint64_t Size,
                                             llvm::StringRef Name) {
  return emitResult({.Op = Opcode::AllocateStack,
                     .Operands = {number(Size)},
                     .Text = Name.str()});
}

ExprId FunctionTranslator::elementAddress(llvm::GetElementPtrInst &Element,
                                          Scalars In) {
  ExprId Bytes = number(0);
  auto Step = llvm::gep_type_begin(Element);
  for (const Words &Index : In.drop_front()) {
    ExprId Term;
    if (llvm::StructType *Struct = Step.getStructTypeOrNull()) {
      Term = number(Unit.Layout.getStructLayout(Struct)->getElementOffset(
          *valueOf(Index[0])));
    } else {
      llvm::TypeSize Stride = Step.getSequentialElementStride(Unit.Layout);
      if (Stride.isScalable())
        unsupported("an index into scalable vectors is not modelled");
      unsigned Bits = bitsOf(Step.getOperand()->getType()->getScalarType());
      Term = apply(WrappingMul, signExtend(std::min(Bits, 64U), Index[0]),
                   Stride.getKnownMinValue());
    }
    Bytes = apply(WrappingAdd, Bytes, Term);
    if (sizeOf(Bytes) > MaxExprDepth / 2)
      Bytes = copy(Bytes);
    ++Step;
  }
  // `(char *)0 + n` turns a number into a pointer.
  return apply(valueOf(In[0][0]) ? WrappingAdd : Offset, In[0][0], Bytes);
}

Words FunctionTranslator::load(ExprId Address, llvm::Type *Type) {
  Parts Accesses = accessesOf(Type, Unit.Layout);
  if (Accesses.size() > 1)
    Address = keep(Address);
  Words Value;
  for (Part P : Accesses) {
    ExprId Word = read(apply(Offset, Address, P.Offset / 8), P.bytes());
    Value.push_back(P.Bits % 8 == 0 ? Word : low(P.Bits, Word));
  }
  return reshape(Value, Accesses, parts(Type));
}

void FunctionTranslator::store(ExprId Address, llvm::Type *Type,
                               const Words &Value, bool Sync, SiteId At) {
  Parts Accesses = accessesOf(Type, Unit.Layout);
  if (Accesses.size() > 1)
    Address = keep(Address);
  for (auto [P, Word] :
       llvm::zip_equal(Accesses, reshape(Value, parts(Type), Accesses)))
    write(apply(Offset, Address, P.Offset / 8), P.bytes(), Word, Sync, At);
}

FunctionTranslator::Outcome
FunctionTranslator::translateLoad(llvm::LoadInst &Load) {
  if (llvm::AllocaInst *Slot = Unit.Pointers.asSlot(Load.getPointerOperand()))
    return loadSlot(*Slot, Load.getType());
  if (Load.isAtomic() && parts(Load.getType()).size() > 1)
    return std::nullopt;
  AtomicOrdering Order = Unit.Events.orderingOf(Load, Load.getOrdering());
  ExprId Address = word(Load.getPointerOperand());
  if (Order == AtomicOrdering::SequentiallyConsistent)
    fence(FenceKind::Ll);
  Words Value = load(Address, Load.getType());
  if (isAcquireOrStronger(Order))
    fence(FenceKind::Ll);
  return Value;
}

FunctionTranslator::Outcome
FunctionTranslator::translateStore(llvm::StoreInst &Store) {
  llvm::Type *Type = Store.getValueOperand()->getType();
  if (llvm::AllocaInst *Slot =
          Unit.Pointers.asSlot(Store.getPointerOperand())) {
    storeSlot(*Slot, Store);
    return Words();
  }
  if (Store.isAtomic() && parts(Type).size() > 1)
    return std::nullopt;
  bool Tagged = tagOf(Store).has_value();
  AtomicOrdering Order =
      Tagged ? AtomicOrdering::Monotonic
             : Unit.Events.orderingOf(Store, Store.getOrdering());
  ExprId Address = word(Store.getPointerOperand());
  Words Value = operand(Store.getValueOperand());
  if (isReleaseOrStronger(Order))
    fence(FenceKind::Ss);
  store(Address, Type, Value,
        Tagged || Order == AtomicOrdering::SequentiallyConsistent,
        writeSiteOfStore(Store));
  return Words();
}

/// What \p Update stores. For an integer it takes no statement.
FunctionTranslator::Outcome
FunctionTranslator::updated(llvm::AtomicRMWInst &Update, ExprId Old,
                            ExprId Value) {
  using llvm::AtomicRMWInst;
  using llvm::CmpInst;
  llvm::Type *Type = Update.getType();
  unsigned Bits = bitsOf(Type);
  auto Integer = [&](ExprKind Kind) {
    return Words{low(Bits, apply(Kind, Old, Value))};
  };
  auto Real = [&](const char *Operation) {
    return compute(Operation, Type, {{Old}, {Value}});
  };

  switch (Update.getOperation()) {
  case AtomicRMWInst::Xchg:
    return Words{Value};
  case AtomicRMWInst::Add:
    return Integer(WrappingAdd);
  case AtomicRMWInst::Sub:
    return Integer(WrappingSub);
  case AtomicRMWInst::And:
    return Integer(BitAnd);
  case AtomicRMWInst::Or:
    return Integer(BitOr);
  case AtomicRMWInst::Xor:
    return Integer(BitXor);
  case AtomicRMWInst::Nand:
    return Words{
        low(Bits, apply(BitXor, apply(BitAnd, Old, Value), UINT64_MAX))};
  case AtomicRMWInst::Max:
    return extreme(CmpInst::ICMP_SGT, Type, {Old}, {Value});
  case AtomicRMWInst::Min:
    return extreme(CmpInst::ICMP_SLT, Type, {Old}, {Value});
  case AtomicRMWInst::UMax:
    return extreme(CmpInst::ICMP_UGT, Type, {Old}, {Value});
  case AtomicRMWInst::UMin:
    return extreme(CmpInst::ICMP_ULT, Type, {Old}, {Value});
  case AtomicRMWInst::FAdd:
    return Real("fadd");
  case AtomicRMWInst::FSub:
    return Real("fsub");
  case AtomicRMWInst::FMax:
    return Real("maxnum");
  case AtomicRMWInst::FMin:
    return Real("minnum");
  default:
    return std::nullopt;
  }
}

FunctionTranslator::Outcome
FunctionTranslator::translateUpdate(llvm::AtomicRMWInst &Update) {
  Parts Type = parts(Update.getType());
  if (Type.size() != 1 || Update.getType()->isVectorTy())
    return std::nullopt;
  AtomicOrdering Order = Unit.Events.orderingOf(Update, Update.getOrdering());
  ExprId Address = word(Update.getPointerOperand());
  ExprId Value = word(Update.getValOperand());
  if (isReleaseOrStronger(Order))
    fence(FenceKind::Ss);

  // A primitive cannot run inside an update. So compute from the value that was
  // seen last, and store if it is still there, as the processor does.
  bool Retries = Update.isFloatingPointOperation();
  RegisterId Old = newRegister();
  ExprId Seen = use(Old);
  Label Retry = newLabel();
  if (Retries) {
    update(Old, Address, Type[0].bytes(), number(0), number(0));
    bind(Retry);
    Seen = copy(use(Old));
  }
  Outcome New = updated(Update, Seen, Value);
  if (!New)
    return std::nullopt;
  update(Old, Address, Type[0].bytes(),
         Retries ? apply(Equal, use(Old), Seen) : number(1), New->front());
  if (Retries)
    branch(apply(NotEqual, use(Old), Seen), Retry);

  if (isAcquireOrStronger(Order))
    fence(FenceKind::Ll);
  return Words{use(Old)};
}

FunctionTranslator::Outcome
FunctionTranslator::translateExchange(llvm::AtomicCmpXchgInst &Exchange) {
  Parts Type = parts(Exchange.getCompareOperand()->getType());
  if (Type.size() != 1)
    return std::nullopt;
  AtomicOrdering OnSuccess =
      Unit.Events.orderingOf(Exchange, Exchange.getSuccessOrdering());
  bool SuccessAcquires = isAcquireOrStronger(OnSuccess);
  bool FailureAcquires = isAcquireOrStronger(
      Unit.Events.orderingOf(Exchange, Exchange.getFailureOrdering()));
  ExprId Address = word(Exchange.getPointerOperand());
  ExprId Expected = keep(word(Exchange.getCompareOperand()));
  ExprId Desired = word(Exchange.getNewValOperand());

  if (isReleaseOrStronger(OnSuccess))
    fence(FenceKind::Ss);
  RegisterId Old = newRegister();
  ExprId Succeeds = apply(Equal, use(Old), Expected);
  if (Exchange.isWeak())
    Succeeds = apply(
        And,
        emitResult({.Op = Opcode::Choose, .Operands = {number(0), number(1)}}),
        Succeeds);
  update(Old, Address, Type[0].bytes(), Succeeds, Desired);

  Label Done = newLabel();
  if (SuccessAcquires != FailureAcquires)
    branch(SuccessAcquires ? negation(Succeeds) : Succeeds, Done);
  if (SuccessAcquires || FailureAcquires)
    fence(FenceKind::Ll);
  bind(Done);
  return Words{use(Old), Succeeds};
}

void FunctionTranslator::translateFence(llvm::FenceInst &Fence) {
  AtomicOrdering Order = Unit.Events.orderingOf(Fence, Fence.getOrdering());
  if (Order == AtomicOrdering::Acquire)
    fence(FenceKind::Ll);
  else if (Order == AtomicOrdering::Release)
    fence(FenceKind::Ss);
  else if (isStrongerThanMonotonic(Order))
    fence(FenceKind::Full);
}

/// Reads back what the pass has inserted.
FunctionTranslator::Outcome
FunctionTranslator::translateTagged(llvm::Instruction &I, FenceKind Tag) {
  auto *Call = dyn_cast<llvm::CallBase>(&I);
  if (Call || isa<llvm::FenceInst>(I)) {
    if (Tag != FenceKind::SyncWr) {
      fence(Tag);
    } else if (Call && !Call->isInlineAsm()) {
      return translateCall(*Call);
    } else if (Call && Call->arg_size() >= 2) {
      llvm::Value *Value = Call->getArgOperand(1);
      ExprId Address = word(Call->getArgOperand(0));
      store(Address, Value->getType(), operand(Value), /*Sync=*/true);
    } else if (Call) {
      return std::nullopt;
    }
    return Words();
  }
  auto *Store = dyn_cast<llvm::StoreInst>(&I);
  return Store && Tag == FenceKind::SyncWr ? translateStore(*Store)
                                           : std::nullopt;
}

/// `memcpy`, `memmove` or `memset`. Returns the destination.
ExprId FunctionTranslator::translateBulk(llvm::CallBase &Call, Opcode Op) {
  ExprId To = word(Call.getArgOperand(0));
  ExprId From = word(Call.getArgOperand(1));
  emit({.Op = Op,
        .Operands = {To, Op == Opcode::Fill ? low(8, From) : From,
                     word(Call.getArgOperand(2))},
        .Sync = tagOf(Call).has_value(),
        .At = writeSiteOfStore(Call)});
  return To;
}
