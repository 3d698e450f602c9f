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
  return allocate(apply(WrappingMul, Count, Each.getKnownMinValue()),
                  Local.getAlign(),
                  Name.empty() ? Unit.Source.nameOf(F) + "::local" : Name.str(),
                  Unit.Source.shapeOf(Local));
}

ExprId FunctionTranslator::allocate(ExprId Size, llvm::Align Alignment,
                                    std::string Name, ShapeId Shape) {
  Statement S{.Op = Opcode::AllocateStack,
              .Operands = {Size},
              .Shape = Shape,
              .Text = std::move(Name)};
  std::optional<uint64_t> Known = valueOf(Size);
  if (!Known || Alignment.value() != naturalAlignment(*Known))
    S.Operands.push_back(number(Alignment.value()));
  return emitResult(std::move(S));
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
  // As in `&((T *)0)->field`, the base may be a number.
  return apply(valueOf(In[0][0]) && valueOf(Bytes) ? WrappingAdd : Offset,
               In[0][0], Bytes);
}

/// An access is one word only as far as it is aligned. Clang moves a pair of
/// `int`s as one `i64`, and they may still lie in two words.
static Parts alignedAccessesOf(llvm::Type *Type, const llvm::DataLayout &Layout,
                               llvm::Align Alignment) {
  unsigned Most = 8 * std::min<uint64_t>(Alignment.value(), 8);
  Parts Accesses;
  for (Part P : accessesOf(Type, Layout))
    for (unsigned Done = 0; Done < P.Bits; Done += Most)
      Accesses.push_back({P.Offset + Done, std::min(Most, P.Bits - Done)});
  return Accesses;
}

Words FunctionTranslator::load(ExprId Address, llvm::Type *Type, bool Sync,
                               SiteId At, llvm::Align Alignment) {
  Parts Accesses = alignedAccessesOf(Type, Unit.Layout, Alignment);
  if (Accesses.size() > 1)
    Address = keep(Address);
  Words Value;
  for (Part P : Accesses) {
    ExprId Word =
        read(apply(Offset, Address, P.Offset / 8), P.bytes(), Sync, At);
    Value.push_back(P.Bits % 8 == 0 ? Word : low(P.Bits, Word));
  }
  return reshape(Value, Accesses, parts(Type));
}

void FunctionTranslator::store(ExprId Address, llvm::Type *Type,
                               const Words &Value, bool Sync, SiteId At,
                               llvm::Align Alignment) {
  Parts Accesses = alignedAccessesOf(Type, Unit.Layout, Alignment);
  if (Accesses.size() > 1)
    Address = keep(Address);
  for (auto [P, Word] :
       llvm::zip_equal(Accesses, reshape(Value, parts(Type), Accesses)))
    write(apply(Offset, Address, P.Offset / 8), P.bytes(), Word, Sync, At);
}

/// A wide atomic access is modelled as an update, which drains a store buffer.
/// With AVX, the compiler or libatomic may make it a plain move instead.
void FunctionTranslator::requireLocked(bool IsLocked) {
  if (Unit.Symbols.ForTso && !IsLocked)
    unsupported("under tso, a 16-byte atomic access that may be a plain move "
                "is not modelled");
}

FunctionTranslator::Outcome
FunctionTranslator::translateLoad(llvm::LoadInst &Load) {
  if (llvm::AllocaInst *Slot = Unit.Pointers.asSlot(Load.getPointerOperand()))
    return loadSlot(*Slot, Load.getType());

  AtomicOrdering Order = orderingOf(Load, Load.getOrdering());
  ExprId Address = addressFor(Load, Load.getType());
  if (std::optional<Scattering> How = scatteringOf(Load))
    return gather(Address, Load.getType(), *How);
  if (Order == AtomicOrdering::SequentiallyConsistent)
    fence(FenceKind::Ll);
  if (isWideAtomic(Load))
    requireLocked(targetHas("+cx16") && !targetHas("+avx"));
  Words Value =
      isWideAtomic(Load)
          ? wideUpdate(
                Unit.wideLock(), Address, parts(Load.getType()),
                [&](const Words &) { return std::pair(number(0), Words()); })
          : load(Address, Load.getType(), tagOf(Load).has_value(),
                 isFixed(Order) ? SiteId() : attach(readSite(Load), Load),
                 Load.getAlign());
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

  bool Tagged = tagOf(Store).has_value();
  AtomicOrdering Order = Tagged ? AtomicOrdering::Monotonic
                                : orderingOf(Store, Store.getOrdering());
  ExprId Address = addressFor(Store, Type);
  Words Value = operand(Store.getValueOperand());
  if (isReleaseOrStronger(Order))
    fence(FenceKind::Ss);
  if (isWideAtomic(Store)) {
    requireLocked(!targetHas("+avx") ||
                  Store.getOrdering() ==
                      AtomicOrdering::SequentiallyConsistent);
    wideUpdate(Unit.wideLock(), Address, parts(Type),
               [&](const Words &) { return std::pair(number(1), Value); });
  } else if (std::optional<Scattering> How = scatteringOf(Store)) {
    scatter(Address, Type, Value, *How, writeSiteOfStore(Store));
  } else {
    store(Address, Type, Value,
          Tagged || Order == AtomicOrdering::SequentiallyConsistent,
          isFixed(Order) ? SiteId() : writeSiteOfStore(Store),
          Store.getAlign());
  }
  return Words();
}

/// What \p Update stores. For an integer of one word it takes no statement.
FunctionTranslator::Outcome
FunctionTranslator::updated(llvm::AtomicRMWInst &Update, const Words &Old,
                            const Words &Value) {
  using llvm::AtomicRMWInst;
  using llvm::CmpInst;
  using llvm::Instruction;
  llvm::Type *Type = Update.getType();
  auto Binary = [&](unsigned Opcode) {
    return binary(Opcode, Type, Old, Value);
  };

  switch (Update.getOperation()) {
  case AtomicRMWInst::Xchg:
    return Value;
  case AtomicRMWInst::Add:
    return Binary(Instruction::Add);
  case AtomicRMWInst::Sub:
    return Binary(Instruction::Sub);
  case AtomicRMWInst::And:
    return Binary(Instruction::And);
  case AtomicRMWInst::Or:
    return Binary(Instruction::Or);
  case AtomicRMWInst::Xor:
    return Binary(Instruction::Xor);
  case AtomicRMWInst::Nand:
    return binary(Instruction::Xor, Type, Binary(Instruction::And),
                  operand(llvm::Constant::getAllOnesValue(Type)));
  case AtomicRMWInst::Max:
    return extreme(CmpInst::ICMP_SGT, Type, Old, Value);
  case AtomicRMWInst::Min:
    return extreme(CmpInst::ICMP_SLT, Type, Old, Value);
  case AtomicRMWInst::UMax:
    return extreme(CmpInst::ICMP_UGT, Type, Old, Value);
  case AtomicRMWInst::UMin:
    return extreme(CmpInst::ICMP_ULT, Type, Old, Value);
  case AtomicRMWInst::FAdd:
    return Binary(Instruction::FAdd);
  case AtomicRMWInst::FSub:
    return Binary(Instruction::FSub);
  case AtomicRMWInst::FMax:
    return compute("maxnum", Type, {Old, Value});
  case AtomicRMWInst::FMin:
    return compute("minnum", Type, {Old, Value});
  default:
    return std::nullopt;
  }
}

FunctionTranslator::Outcome
FunctionTranslator::updateWord(llvm::AtomicRMWInst &Update, ExprId Address,
                               ExprId Value) {
  // A primitive cannot run inside an update. So compute from the value that was
  // seen last, and store if it is still there, as the processor does.
  bool Retries = Update.isFloatingPointOperation();
  unsigned Size = parts(Update.getType())[0].bytes();
  RegisterId Old = newRegister();
  ExprId Seen = use(Old);
  Label Retry = newLabel();
  if (Retries) {
    update(Old, Address, Size, number(0), number(0));
    bind(Retry);
    Seen = copy(use(Old));
  }
  Outcome New = updated(Update, {Seen}, {Value});
  if (!New)
    return std::nullopt;
  update(Old, Address, Size, Retries ? apply(Equal, use(Old), Seen) : number(1),
         New->front());
  if (Retries)
    branch(apply(NotEqual, use(Old), Seen), Retry);
  return Words{use(Old)};
}

FunctionTranslator::Outcome
FunctionTranslator::translateUpdate(llvm::AtomicRMWInst &Update) {
  if (Update.getType()->isVectorTy())
    return std::nullopt;
  AtomicOrdering Order = orderingOf(Update, Update.getOrdering());
  ExprId Address = addressFor(Update, Update.getType());
  Words Value = operand(Update.getValOperand());
  if (isReleaseOrStronger(Order))
    fence(FenceKind::Ss);

  Outcome Result;
  if (Value.size() == 1)
    Result = updateWord(Update, Address, Value[0]);
  else
    wideUpdate(Unit.wideLock(), Address, parts(Update.getType()),
               [&](const Words &Old) {
                 Outcome New = updated(Update, Old, Value);
                 if (New)
                   Result = Old;
                 return std::pair(number(1), New.value_or(Words()));
               });

  if (isAcquireOrStronger(Order))
    fence(FenceKind::Ll);
  return Result;
}

/// A compare-exchange compares every bit: neither clang nor the C++ library
/// clears padding. So where only undefined bits could differ, it may succeed or
/// fail. A weak one may do that anyway. Both return the old value and success.
Words FunctionTranslator::exchangeWord(llvm::AtomicCmpXchgInst &Exchange,
                                       ExprId Address, ExprId Expected,
                                       ExprId Desired) {
  unsigned Size = parts(Exchange.getCompareOperand()->getType())[0].bytes();
  ExprId Tries = Exchange.isWeak() ? eitherWay() : ExprId();
  RegisterId Old = newRegister();
  ExprId MayMatch = apply(Same, use(Old), Expected);
  if (Tries) {
    ExprId Succeeds = apply(And, Tries, MayMatch);
    update(Old, Address, Size, Succeeds, Desired);
    return {use(Old), Succeeds};
  }

  // It fails at first, and may then be tried again, so that only a comparison
  // that is in doubt costs a choice.
  ExprId Matches =
      select(MayMatch, Formal.apply(Defined, apply(Equal, use(Old), Expected)),
             number(0));
  update(Old, Address, Size, Matches, Desired);
  RegisterId Succeeds = newRegister();
  assign(Succeeds, Matches);
  Label Done = newLabel();
  branch(apply(Equal, use(Succeeds), MayMatch), Done);
  branch(eitherWay(), Done);
  update(Old, Address, Size, MayMatch, Desired);
  assign(Succeeds, MayMatch);
  bind(Done);
  return {use(Old), use(Succeeds)};
}

Words FunctionTranslator::exchangeWide(llvm::AtomicCmpXchgInst &Exchange,
                                       ExprId Address, const Words &Expected,
                                       const Words &Desired) {
  ExprId Tries = Exchange.isWeak() ? eitherWay() : ExprId();
  RegisterId Succeeds = newRegister();
  auto Change = [&](const Words &Old) {
    ExprId MayMatch = Tries;
    for (auto [Held, Wanted] : llvm::zip_equal(Old, Expected))
      MayMatch = MayMatch ? apply(And, MayMatch, apply(Same, Held, Wanted))
                          : apply(Same, Held, Wanted);
    assign(Succeeds, MayMatch);
    if (!Tries) {
      Label Decided = newLabel();
      branch(select(use(Succeeds), Formal.apply(Defined, equal(Old, Expected)),
                    number(1)),
             Decided);
      assign(Succeeds, eitherWay());
      bind(Decided);
    }
    return std::pair(use(Succeeds), Desired);
  };
  Words Result =
      wideUpdate(Unit.wideLock(), Address,
                 parts(Exchange.getCompareOperand()->getType()), Change);
  Result.push_back(use(Succeeds));
  return Result;
}

Words FunctionTranslator::translateExchange(llvm::AtomicCmpXchgInst &Exchange) {
  AtomicOrdering OnSuccess =
      orderingOf(Exchange, Exchange.getSuccessOrdering());
  bool SuccessAcquires = isAcquireOrStronger(OnSuccess);
  bool FailureAcquires =
      isAcquireOrStronger(orderingOf(Exchange, Exchange.getFailureOrdering()));
  ExprId Address =
      addressFor(Exchange, Exchange.getCompareOperand()->getType());
  Words Expected = keep(operand(Exchange.getCompareOperand()));
  Words Desired = operand(Exchange.getNewValOperand());

  if (isReleaseOrStronger(OnSuccess))
    fence(FenceKind::Ss);
  Words Result = Expected.size() == 1
                     ? exchangeWord(Exchange, Address, Expected[0], Desired[0])
                     : exchangeWide(Exchange, Address, Expected, Desired);
  ExprId Succeeds = Result.back();

  Label Done = newLabel();
  if (SuccessAcquires != FailureAcquires)
    branch(SuccessAcquires ? negation(Succeeds) : Succeeds, Done);
  if (SuccessAcquires || FailureAcquires)
    fence(FenceKind::Ll);
  bind(Done);
  return Result;
}

void FunctionTranslator::translateFence(llvm::FenceInst &Fence) {
  AtomicOrdering Order = orderingOf(Fence, Fence.getOrdering());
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
    if (!changesAccess(Tag)) {
      fence(Tag);
    } else if (Call && !Call->isInlineAsm()) {
      return translateCall(*Call);
    } else if (Call && Tag == FenceKind::SyncRd) {
      if (Call->arg_size() != 1 || wordBytes(Unit.Layout, I.getType()) == 0)
        return std::nullopt;
      return load(word(Call->getArgOperand(0)), I.getType(), /*Sync=*/true);
    } else if (Call && Call->arg_size() >= 2) {
      llvm::Value *Value = Call->getArgOperand(1);
      ExprId Address = word(Call->getArgOperand(0));
      store(Address, Value->getType(), operand(Value), /*Sync=*/true);
    } else if (Call) {
      return std::nullopt;
    }
    return Words();
  }
  if (auto *Load = dyn_cast<llvm::LoadInst>(&I);
      Load && Tag == FenceKind::SyncRd)
    return translateLoad(*Load);
  auto *Store = dyn_cast<llvm::StoreInst>(&I);
  return Store && Tag == FenceKind::SyncWr ? translateStore(*Store)
                                           : std::nullopt;
}
