//===- TranslateCalls.cpp - Calls of functions and builtins ---------------===//
//
// The caller copies a `byval` argument, and packs its variadic arguments into
// one stack object, as ArgumentSlots.h describes. The object's address is one
// more argument. `va_start` points the list into it, so the code that clang
// writes for `va_arg` finds every argument there.
//
//===----------------------------------------------------------------------===//

#include "LLVM/ArgumentSlots.h"
#include "LLVM/AsmParser.h"
#include "LLVM/FunctionTranslator.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InlineAsm.h"

using namespace sisd;

uint64_t FunctionTranslator::sizeOfVariadicList() const {
  return Unit.Symbols.Target.variadicList().Size;
}

void FunctionTranslator::startVariadic(ExprId List) {
  if (!Unit.Symbols.Target.Variadic && !Unit.Symbols.isModel(F))
    return unsupported("the va_list of this target is not modelled");
  VariadicList Layout = Unit.Symbols.Target.variadicList();
  ArgumentSlots Named(Layout, Unit.Layout, *F.getFunctionType(),
                      F.getAttributes());
  // A call with no variadic arguments packs nothing.
  ExprId Packed = Variadic ? Variadic : undefined();
  auto Point = [&](unsigned Field, uint64_t At) {
    write(apply(Offset, List, Field), 8,
          select(Formal.apply(Defined, Packed), apply(Offset, Packed, At),
                 Packed));
  };
  Point(Layout.NextAt, Named.end());
  for (auto [Index, Bank] : llvm::enumerate(Layout.Banks)) {
    Point(Bank.BaseAt, Bank.End - Bank.Limit);
    uint32_t Counter = Bank.Limit - (Named.freeIn(Index) * Bank.Width);
    write(apply(Offset, List, Bank.CounterAt), 4, number(Counter));
  }
}

/// The argument's value. Giving the library an uninitialised one is a use.
Words FunctionTranslator::passed(llvm::CallBase &Call, unsigned Index,
                                 bool CallsOut) {
  Words Value = operand(Call.getArgOperand(Index));
  if (!CallsOut || !Call.paramHasAttr(Index, llvm::Attribute::NoUndef))
    return Value;
  for (ExprId &Word : Value) {
    Word = keep(Word);
    // The condition is never 0, so this is an assertion that states no
    // property.
    if (registerOf(Word) || Formal.Exprs[Word].Kind == Undefined)
      emit({.Op = Opcode::Assume, .Operands = {apply(Equal, Word, Word)}});
  }
  return Value;
}

ExprId FunctionTranslator::packVariadic(llvm::CallBase &Call, bool CallsOut) {
  unsigned First = Call.getFunctionType()->getNumParams();
  VariadicList Layout = Unit.Symbols.Target.variadicList();
  ArgumentSlots Taken(Layout, Unit.Layout, *Call.getFunctionType(),
                      Call.getAttributes());
  llvm::SmallVector<ArgumentSlots::Slot> Places;
  for (unsigned I = First; I < Call.arg_size(); ++I)
    Places.push_back(Taken.take(Call.getArgOperand(I)->getType(),
                                Call.getAttributes().getParamAttrs(I)));

  // `va_arg` rounds its address up, for a vector to as much as this.
  ExprId Packed =
      allocate(number(Taken.end()), llvm::Align(64), "variadic arguments");
  for (unsigned I = First; I < Call.arg_size(); ++I) {
    auto [At, Stride] = Places[I - First];
    if (Call.isByValArgument(I)) {
      copyArgument(Call, I, apply(Offset, Packed, At));
      continue;
    }
    llvm::Type *Type = Call.getArgOperand(I)->getType();
    if (Stride != 0)
      Type = Type->getArrayElementType();
    Words Value = passed(Call, I, CallsOut);
    size_t Each = parts(Type).size();
    for (llvm::ArrayRef<ExprId> Rest = Value; !Rest.empty();
         Rest = Rest.drop_front(Each), At += Stride)
      store(apply(Offset, Packed, At), Type, Words(Rest.take_front(Each)));
  }
  return Packed;
}

Words FunctionTranslator::translateOrdinaryCall(llvm::CallBase &Call,
                                                llvm::Function *Callee) {
  bool CallsOut =
      Callee && Unit.Symbols.isModel(*Callee) && !Unit.Symbols.isModel(F);
  unsigned Fixed = Call.getFunctionType()->getNumParams();
  bool Packs = Call.arg_size() > Fixed;
  ExprId Mark;
  if (Packs || llvm::any_of(llvm::seq(Fixed), [&](unsigned I) {
        return Call.isByValArgument(I);
      }))
    Mark = copy(Formal.leaf(StackMark));

  Statement S{.Op = Opcode::Call,
              .Operands = {Callee ? Formal.addressOf(instanceFor(Call, *Callee))
                                  : word(Call.getCalledOperand())}};
  for (unsigned I = 0; I < Fixed; ++I) {
    if (!Call.isByValArgument(I)) {
      llvm::append_range(S.Operands, passed(Call, I, CallsOut));
      continue;
    }
    uint64_t Size = Unit.Layout.getTypeAllocSize(Call.getParamByValType(I));
    S.Operands.push_back(
        allocate(number(Size), Call.getParamAlign(I).valueOrOne(), "argument"));
    copyArgument(Call, I, S.Operands.back());
  }
  if (Packs)
    S.Operands.push_back(packVariadic(Call, CallsOut));
  else if (Call.isMustTailCall() && !Mark)
    emit({.Op = Opcode::Release, .Operands = {number(0)}});

  ExprId Target = S.Operands.front();
  auto *Invoke = dyn_cast<llvm::InvokeInst>(&Call);
  Label Catch = Invoke ? edgeTo(*Invoke->getUnwindDest()) : Label();
  Label Cleanup = Catch && Mark ? newLabel() : Catch;
  Words Results =
      emitResults(std::move(S),
                  Call.use_empty() ? 0 : parts(Call.getType()).size(), Cleanup);
  if (Cleanup != Catch) {
    Label Returned = newLabel();
    jump(Returned);
    bind(Cleanup);
    emit({.Op = Opcode::Release, .Operands = {Mark}});
    jump(Catch);
    bind(Returned);
  }
  if (Mark)
    emit({.Op = Opcode::Release, .Operands = {Mark}});
  // A thread's function may have any result, which the library only hands on.
  if (!Callee && Unit.Symbols.isModel(F) && !Results.empty() &&
      Call.getType()->isPointerTy())
    if (FunctionId Fit = Unit.Guards.fitterFor(Call))
      return call(Formal.addressOf(Fit), {Target, Results.front()}, 1);
  return Results;
}

/// Only the program's own assertions state a property. What the standard
/// library checks, and what has no defined result, is bad under every property,
/// and so fails inside a library function.
void FunctionTranslator::failHere(llvm::Instruction &I,
                                  const llvm::Twine &Message) {
  auto *Call = dyn_cast<llvm::CallBase>(&I);
  Builtin Kind = Call ? builtinOf(*Call) : Builtin::None;
  bool IsOwn = Unit.Symbols.isUsers(F) && Call && Kind != Builtin::Terminate;
  bool Asserts = Kind == Builtin::AssertFail || failsAssertions(F);
  if (Unit.Symbols.isModel(F) || (IsOwn && Asserts))
    return fail(Message);
  std::string Text = Message.str();
  if (!IsOwn)
    call(Formal.addressOf(Unit.stub(
        Text, {.Op = Opcode::Assert, .Operands = {number(0)}, .Text = Text})));
  abort(Text);
}

/// `__sisd_syncwr(address, value, size)`, or `sisd_syncwr_bytes(to, from,
/// size)`.
void FunctionTranslator::translateSyncWrite(llvm::CallBase &Call,
                                            bool ByValue) {
  ExprId To = word(Call.getArgOperand(0));
  ExprId From = word(Call.getArgOperand(1));
  uint64_t Size = valueOf(word(Call.getArgOperand(2))).value_or(0);
  if (Size >= 1 && Size <= 8)
    write(To, Size, ByValue ? low(8 * Size, From) : read(From, Size),
          /*Sync=*/true);
  else if (ByValue)
    unsupported("'__sisd_syncwr' needs a constant size of 1 to 8 bytes");
  else
    translateBulk(Call, Opcode::Copy, /*Sync=*/true);
}

static llvm::StringRef messageOf(const llvm::CallBase &Call,
                                 unsigned Index = 0) {
  llvm::StringRef Text;
  return llvm::getConstantStringInfo(Call.getArgOperand(Index), Text)
             ? Text
             : "one of several";
}

/// The C libraries pass the text of the condition first or last.
static std::string failedAssertion(const llvm::CallBase &Call) {
  llvm::StringRef Name = Call.getCalledOperand()->getName();
  auto IsText = [&](unsigned Index) {
    return Call.getArgOperand(Index)->getType()->isPointerTy();
  };
  if (Call.arg_empty() || !IsText(0))
    return (Name + " is called").str();
  unsigned Last = Call.arg_size() - 1;
  bool IsFirst =
      Name == "__assert_fail" || Name == "__assert_c99" || !IsText(Last);
  return ("assertion failed: " + messageOf(Call, IsFirst ? 0 : Last)).str();
}

FunctionTranslator::Outcome
FunctionTranslator::translateBuiltin(llvm::CallBase &Call, Builtin Kind) {
  auto Direct = [&](Opcode Op, size_t Results) {
    Statement S{.Op = Op};
    for (llvm::Value *Argument : Call.args())
      S.Operands.push_back(word(Argument));
    return emitResults(std::move(S), Results);
  };

  switch (Kind) {
  case Builtin::None:
    return std::nullopt;
  case Builtin::LlFence:
    fence(FenceKind::Ll);
    break;
  case Builtin::SsFence:
    fence(FenceKind::Ss);
    break;
  case Builtin::Fence:
    fence(FenceKind::Full);
    break;
  case Builtin::SyncWrValue:
  case Builtin::SyncWrBytes:
    translateSyncWrite(Call, Kind == Builtin::SyncWrValue);
    break;
  case Builtin::SyncRd:
    if (uint64_t Size = valueOf(word(Call.getArgOperand(1))).value_or(0);
        Size >= 1 && Size <= 8 && Call.getType()->isIntegerTy(64))
      return Words{read(word(Call.getArgOperand(0)), Size, /*Sync=*/true)};
    return std::nullopt;
  case Builtin::Assert:
    emit({.Op = Opcode::Assert,
          .Operands = {word(Call.getArgOperand(0))},
          .Text = "__VERIFIER_assert fails"});
    break;
  case Builtin::AssertFail:
    failHere(Call, failedAssertion(Call));
    break;
  case Builtin::Abort:
    failHere(Call, "abort is called");
    break;
  case Builtin::Terminate:
    failHere(Call, "std::terminate is called");
    break;
  case Builtin::Fail:
    fail(messageOf(Call));
    break;
  case Builtin::Unsupported:
    unsupported(messageOf(Call));
    break;
  case Builtin::Await:
    emit({.Op = Opcode::Cas,
          .Operands = {word(Call.getArgOperand(0)), word(Call.getArgOperand(1)),
                       word(Call.getArgOperand(2))},
          .Size = 4});
    break;
  case Builtin::AddWithin: {
    auto Argument = [&](unsigned I) { return word(Call.getArgOperand(I)); };
    RegisterId Old = newRegister();
    ExprId IsWithin = apply(BitAnd, apply(LessEqual, Argument(1), use(Old)),
                            apply(LessEqual, use(Old), Argument(2)));
    // Where the real library only looks, it does not drain a store buffer.
    Label Done = newLabel();
    if (Unit.Symbols.ForTso) {
      assign(Old, read(Argument(0), 4, /*Sync=*/true));
      branch(negation(IsWithin), Done);
    }
    update(Old, Argument(0), 4, IsWithin,
           apply(WrappingAdd, use(Old), Argument(3)));
    bind(Done);
    return Words{use(Old)};
  }
  case Builtin::Unwind:
    if (auto *Invoke = dyn_cast<llvm::InvokeInst>(&Call))
      jump(edgeTo(*Invoke->getUnwindDest()));
    else
      emit({.Op = Opcode::Unwind});
    break;
  case Builtin::Copy:
    return Words{translateBulk(Call, Opcode::Copy)};
  case Builtin::Fill:
    return Words{translateBulk(Call, Opcode::Fill)};
  case Builtin::Assume:
    return Direct(Opcode::Assume, 0);
  case Builtin::Choose:
    if (!Call.getType()->isIntegerTy(64))
      return std::nullopt;
    return Direct(Opcode::Choose, 1);
  case Builtin::Spawn:
    return Direct(Opcode::Spawn, 1);
  case Builtin::Join:
    return Direct(Opcode::Join, 1);
  case Builtin::ExitThread:
    return Direct(Opcode::Exit, 0);
  case Builtin::ExitStatus:
    return Direct(Opcode::Status, 0);
  case Builtin::Allocate:
    return Direct(Opcode::AllocateHeap, 1);
  case Builtin::Free:
    return Direct(Opcode::Free, 0);
  case Builtin::Self:
    return Words{Formal.leaf(ExprKind::Self)};
  case Builtin::ObjectSize:
    return Words{copy(Formal.apply(ObjectSize, word(Call.getArgOperand(0))))};
  case Builtin::Constant:
    if (std::optional<uint64_t> Known =
            Unit.Symbols.Target.constant(messageOf(Call)))
      return Words{number(*Known)};
    return std::nullopt;
  case Builtin::Compute: {
    if (!Unit.Symbols.isModel(F))
      return std::nullopt;
    llvm::SmallVector<Words, 2> Operands;
    for (llvm::Value *Argument : llvm::drop_begin(Call.args()))
      Operands.push_back(operand(Argument));
    return compute(messageOf(Call), Call.getType(), Operands);
  }
  case Builtin::Variadic:
    startVariadic(keep(word(Call.getArgOperand(0))));
    break;
  case Builtin::Uses:
    return Words{number(Unit.Symbols.knownCondition(Call).value_or(true))};
  }
  return Words();
}

FunctionTranslator::Outcome
FunctionTranslator::translateAsm(llvm::CallBase &Call) {
  std::optional<AsmBlock> Block = parseAsm(Call);
  if (!Block) {
    llvm::SmallVector<llvm::StringRef> Pieces;
    llvm::SplitString(
        cast<llvm::InlineAsm>(Call.getCalledOperand())->getAsmString(), Pieces);
    unsupported("the inline assembly \"" + llvm::join(Pieces, " ") +
                "\" is not modelled");
    return Words();
  }

  Words Inputs;
  for (const AsmBlock::Input &In : Block->Inputs) {
    ExprId Value = word(In.Value);
    // The assembler extends an immediate's sign.
    Inputs.push_back(isa<llvm::ConstantInt>(In.Value)
                         ? signExtend(bitsOf(In.Value->getType()), Value)
                         : Value);
  }
  if (Unit.Symbols.ForTso && Block->HasIdleLock && Block->Instructions.empty())
    fence(FenceKind::Ss);
  Words Outputs = emitAsm(Unit, *this, *Block, Inputs, writeSiteOfStore(Call),
                          Unit.Events.honorsOrderings(F));
  for (auto [Output, P] : llvm::zip_equal(Outputs, parts(Call.getType())))
    Output = low(P.Bits, Output);
  return Outputs;
}

FunctionTranslator::Outcome
FunctionTranslator::translateCall(llvm::CallBase &Call) {
  if (Call.hasOperandBundles() &&
      Call.getIntrinsicID() != llvm::Intrinsic::assume) {
    unsupported("the operand bundle '" +
                Call.getOperandBundleAt(0).getTagName() + "' is not modelled");
    return Words();
  }
  if (Call.isInlineAsm())
    return translateAsm(Call);
  if (Builtin Kind = builtinOf(Call); Kind != Builtin::None)
    return translateBuiltin(Call, Kind);

  llvm::Function *Callee = Unit.Symbols.calleeOf(Call);
  if (Callee && Callee->isIntrinsic())
    return translateIntrinsic(Call);
  if (Callee && Callee->getName().starts_with("__VERIFIER_atomic_")) {
    unsupported("'" + Callee->getName() +
                "' asks for an atomic section, which is not modelled");
    return Words();
  }
  if (!Callee || (!Callee->isDeclaration() && !Unit.Symbols.isForeign(*Callee)))
    return translateOrdinaryCall(Call, Callee);
  unsupported(noModelOf(*Callee));
  return Words();
}
