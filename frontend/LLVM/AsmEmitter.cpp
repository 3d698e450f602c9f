//===- AsmEmitter.cpp - Runs x86 inline assembly --------------------------===//
//
// Each machine register and each flag is a formal register. A move is a read or
// a write; `xchg` and a `lock` prefix make a relaxed update, since the program
// is to run on a machine where they order nothing.
//
// What the compiler leaves in the rest of a register is uninitialised, as is a
// flag that the processor does not define.
//
//===----------------------------------------------------------------------===//

#include "LLVM/AsmChoices.h"
#include "LLVM/FunctionTranslator.h"

using namespace sisd;

namespace {

class AsmEmitter {
public:
  AsmEmitter(ModuleTranslator &Unit, Emitter &Out, const AsmBlock &Block,
             AsmChoices Choices, SiteId At, bool HonorsFences)
      : Unit(Unit), Out(Out), Block(Block), Choices(std::move(Choices)),
        WriteSite(At), HonorsFences(HonorsFences) {}

  Words run(llvm::ArrayRef<ExprId> Inputs);

private:
  using enum ExprKind;
  enum Flag : uint8_t { Zero, Carry, Sign, Overflow, NumFlags };

  RegisterId registerAt(unsigned Number);
  void refuseIf(ExprId Condition, llvm::StringRef Why);
  void setRegister(unsigned Number, ExprId Value);
  void bindInputs(llvm::ArrayRef<ExprId> Inputs);
  ExprId addressOfBit(const AsmInstruction &I, ExprId Bit);
  ExprId addressOf(const AsmOperand &Operand, unsigned Size);
  ExprId get(const AsmOperand &Operand, unsigned Size);
  void set(const AsmOperand &Operand, unsigned Size, ExprId Value);
  ExprId holds(AsmCondition Condition);
  ExprId resultOf(const AsmInstruction &I, ExprId Old, ExprId Source);
  void setFlags(const AsmInstruction &I, ExprId Old, ExprId Source);
  void modify(const AsmInstruction &I);
  void exchangePair(const AsmOperand &Pair);
  void execute(const AsmInstruction &I);

  ModuleTranslator &Unit;
  Emitter &Out;
  const AsmBlock &Block;
  AsmChoices Choices;
  SiteId WriteSite;
  bool HonorsFences;
  llvm::SmallDenseMap<unsigned, RegisterId> Registers;
  /// Empty if nothing looks at the flags.
  llvm::SmallVector<RegisterId, NumFlags> Flags;
  /// By the number of the instruction that is jumped to.
  llvm::SmallDenseMap<unsigned, Label> Targets;
};

} // namespace

static std::string dependsOnCompiler(llvm::StringRef Why) {
  return "what the inline assembly does depends on the compiler: " + Why.str();
}

void AsmEmitter::refuseIf(ExprId Condition, llvm::StringRef Why) {
  if (Out.valueOf(Condition) == 0)
    return;
  Label Fine = Out.newLabel();
  Out.branch(Out.negation(Condition), Fine);
  Out.unsupported(dependsOnCompiler(Why));
  Out.bind(Fine);
}

void AsmEmitter::setRegister(unsigned Number, ExprId Value) {
  RegisterId R = registerAt(Number);
  if (AsmBinding Binding = Block.bindingOf(Number);
      Binding.IsInput && !Binding.IsOutput) {
    Value = Out.keep(Value);
    refuseIf(Out.apply(NotEqual, Out.low(8 * Binding.Size, Value),
                       Out.low(8 * Binding.Size, Out.use(R))),
             "it changes an operand that is only an input");
  }
  Out.assign(R, Value);
}

RegisterId AsmEmitter::registerAt(unsigned Number) {
  RegisterId &R = Registers[Number];
  if (!R)
    R = Out.newRegister();
  return R;
}

/// A misaligned access may tear, and a misaligned `cmpxchg16b` faults.
ExprId AsmEmitter::addressOf(const AsmOperand &Operand, unsigned Size) {
  ExprId Address =
      Out.apply(Offset, Out.use(registerAt(Operand.Register)), Operand.Number);
  return Size == 1 ? Address : Out.apply(Aligned, Address, Size);
}

ExprId AsmEmitter::get(const AsmOperand &Operand, unsigned Size) {
  if (Operand.Is == AsmOperand::Kind::Memory)
    return Out.read(addressOf(Operand, Size), Size);
  return Out.low(8 * Size, Operand.Is == AsmOperand::Kind::Immediate
                               ? Out.number(Operand.Number)
                               : Out.use(registerAt(Operand.Register)));
}

void AsmEmitter::set(const AsmOperand &Operand, unsigned Size, ExprId Value) {
  if (Operand.Is == AsmOperand::Kind::Memory) {
    Out.write(addressOf(Operand, Size), Size, Value, /*Sync=*/false, WriteSite);
    return;
  }
  // Setting one or two bytes keeps the others; setting four clears them.
  RegisterId R = registerAt(Operand.Register);
  if (Size < 4)
    Value =
        Out.apply(BitOr, Out.apply(BitAnd, Out.use(R), UINT64_MAX << 8 * Size),
                  Out.low(8 * Size, Value));
  setRegister(Operand.Register, Value);
}

ExprId AsmEmitter::holds(AsmCondition Condition) {
  using Kind = AsmCondition::Kind;
  auto Is = [&](Flag F) { return Out.low(1, Out.use(Flags[F])); };
  auto IsLess = [&] { return Out.apply(NotEqual, Is(Sign), Is(Overflow)); };
  ExprId Result;
  switch (Condition.Tests) {
  case Kind::Always:
    return Out.number(1);
  case Kind::Overflow:
    Result = Is(Overflow);
    break;
  case Kind::Carry:
    Result = Is(Carry);
    break;
  case Kind::Zero:
    Result = Is(Zero);
    break;
  case Kind::CarryOrZero:
    Result = Out.apply(Or, Is(Carry), Is(Zero));
    break;
  case Kind::Sign:
    Result = Is(Sign);
    break;
  case Kind::Less:
    Result = IsLess();
    break;
  case Kind::LessOrEqual:
    Result = Out.apply(Or, IsLess(), Is(Zero));
    break;
  }
  return Condition.Negated ? Out.negation(Result) : Result;
}

/// For a bit test \p Source is the bit's mask, and for `inc` and `dec` it is 1.
ExprId AsmEmitter::resultOf(const AsmInstruction &I, ExprId Old,
                            ExprId Source) {
  auto Of = [&](ExprKind Kind, ExprId A, ExprId B) {
    return Out.low(8 * I.Size, Out.apply(Kind, A, B));
  };
  switch (I.Op) {
  case AsmOp::Add:
  case AsmOp::Inc:
  case AsmOp::Xadd:
    return Of(WrappingAdd, Old, Source);
  case AsmOp::Cmp:
  case AsmOp::Dec:
  case AsmOp::Sub:
    return Of(WrappingSub, Old, Source);
  case AsmOp::Neg:
    return Of(WrappingSub, Out.number(0), Old);
  case AsmOp::And:
  case AsmOp::Test:
    return Of(BitAnd, Old, Source);
  case AsmOp::Bts:
  case AsmOp::Or:
    return Of(BitOr, Old, Source);
  case AsmOp::Btc:
  case AsmOp::Xor:
    return Of(BitXor, Old, Source);
  case AsmOp::Btr:
    return Of(BitAnd, Old, Out.apply(BitXor, Source, UINT64_MAX));
  case AsmOp::Not:
    return Of(BitXor, Old, Out.number(UINT64_MAX));
  default:
    return Source;
  }
}

void AsmEmitter::setFlags(const AsmInstruction &I, ExprId Old, ExprId Source) {
  if (Flags.empty() || I.Op == AsmOp::Not || I.Op == AsmOp::Xchg)
    return;
  if (I.isBitTest()) {
    Out.assign(Flags[Carry],
               Out.apply(NotEqual, Out.apply(BitAnd, Old, Source), 0));
    for (Flag F : {Zero, Sign, Overflow})
      Out.assign(Flags[F], Out.undefined());
    return;
  }
  if (I.Op == AsmOp::Neg || I.Op == AsmOp::Cmpxchg) {
    ExprId Left = I.Op == AsmOp::Neg
                      ? Out.number(0)
                      : Out.low(8 * I.Size, Out.use(registerAt(AsmBlock::Rax)));
    setFlags({.Op = AsmOp::Cmp, .Size = I.Size}, Left, Old);
    return;
  }

  ExprId Result = Out.keep(resultOf(I, Old, Source));
  auto TopBit = [&](ExprId A) {
    return Out.apply(UnsignedShiftRight, A, 8 * I.Size - 1);
  };
  auto SignsDiffer = [&](ExprId A, ExprId B) {
    return TopBit(Out.apply(BitXor, A, B));
  };
  ExprId IsZero = Out.apply(Equal, Result, 0);
  ExprId Carries = Out.number(0);
  ExprId Overflows = Out.number(0);
  ExprId Flips = SignsDiffer(Old, Result);
  if (I.Op == AsmOp::Add || I.Op == AsmOp::Inc || I.Op == AsmOp::Xadd) {
    Carries = Out.apply(UnsignedLess, Result, Old);
    Overflows = Out.apply(BitAnd, Flips, SignsDiffer(Source, Result));
  } else if (I.Op == AsmOp::Cmp || I.Op == AsmOp::Dec || I.Op == AsmOp::Sub) {
    // Two addresses have no known difference, but they can be told apart.
    IsZero = Out.apply(Equal, Old, Source);
    Carries = Out.apply(UnsignedLess, Old, Source);
    Overflows = Out.apply(BitAnd, Flips, SignsDiffer(Old, Source));
  }
  if (I.Op == AsmOp::Inc || I.Op == AsmOp::Dec)
    Carries = Out.use(Flags[Carry]);
  Out.emit({.Op = Opcode::Assign,
            .Results = {Flags.begin(), Flags.end()},
            .Operands = {IsZero, Carries, TopBit(Result), Overflows}});
}

/// A bit number in a register may select any word around an operand in memory.
/// Otherwise it is taken modulo the size. Returns none for a register.
ExprId AsmEmitter::addressOfBit(const AsmInstruction &I, ExprId Bit) {
  const AsmOperand &Last = I.Operands.back();
  bool InMemory = Last.Is == AsmOperand::Kind::Memory;
  ExprId Address = InMemory ? addressOf(Last, I.Size) : ExprId();
  AsmBinding Number = Block.bindingOf(I.Operands.front().Register);
  AsmBinding Bits = Block.bindingOf(Last.Register);
  if (I.Operands.front().Is == AsmOperand::Kind::Immediate ||
      (!InMemory && !Bits.MayBeMemory))
    return Address;

  Bit = Out.keep(Out.signExtend(8 * I.Size, Bit));
  auto IsBeyond = [&](unsigned Size) {
    return Out.apply(UnsignedLess, Out.number(8 * Size - 1), Bit);
  };
  if (Number.Immediates && (Number.MayBeRegister || !I.HasSuffix)) {
    auto [Low, High] = *Number.Immediates;
    ExprId Fits = Out.apply(BitAnd, Out.apply(LessEqual, Out.number(Low), Bit),
                            Out.apply(LessEqual, Bit, High));
    // With an immediate and no suffix, the assembler takes 4 bytes.
    refuseIf(Out.apply(BitAnd, Fits,
                       IsBeyond(I.HasSuffix ? I.Size : std::min(I.Size, 4U))),
             "the number of a bit beyond the operand may be an immediate");
  }
  if (Number.Immediates && Number.isImmediate())
    return Address;
  if (!InMemory) {
    refuseIf(IsBeyond(I.Size), "it takes a bit beyond an operand that may be "
                               "in a register or in memory");
    return Address;
  }
  if (!Block.ClobbersMemory && Bits.IsAddress && Bits.Size != 0)
    refuseIf(
        IsBeyond(Bits.Size),
        "it takes a bit beyond its operand; it needs a \"memory\" clobber");
  ExprId Word = Out.apply(ShiftRight, Bit, llvm::Log2_32(8 * I.Size));
  return Out.apply(Offset, Address, Out.apply(WrappingMul, Word, I.Size));
}

/// An instruction that reads its destination.
void AsmEmitter::modify(const AsmInstruction &I) {
  const AsmOperand &First = I.Operands.front();
  const AsmOperand &Last = I.Operands.back();
  const AsmOperand Accumulator{AsmOperand::Kind::Register, AsmBlock::Rax};
  unsigned Bits = 8 * I.Size;
  bool InMemory = Last.Is == AsmOperand::Kind::Memory;
  ExprId Address = InMemory ? addressOf(Last, I.Size) : ExprId();
  ExprId Source =
      I.Operands.size() == 2 ? Out.copy(get(First, I.Size)) : Out.number(1);
  if (I.isBitTest()) {
    Address = addressOfBit(I, Source);
    Source = Out.apply(ShiftLeft, Out.number(1),
                       Out.apply(BitAnd, Source, Bits - 1));
  }

  RegisterId Before = Out.newRegister();
  ExprId Old = Out.use(Before);
  ExprId New = resultOf(I, Old, Source);
  ExprId Stores = I.Op == AsmOp::Cmpxchg
                      ? Out.apply(Equal, Old, get(Accumulator, I.Size))
                      : Out.number(1);
  bool OnlyLooks = I.onlyLooks();
  // `xor %eax, %eax` gives 0 whatever the register holds.
  if ((I.Op == AsmOp::Xor || I.Op == AsmOp::Sub) && !InMemory &&
      First.Is == Last.Is && First.Register == Last.Register) {
    Old = Source = New = Out.number(0);
  } else if (InMemory && I.Locked) {
    Out.update(Before, Address, I.Size, Stores, New);
  } else {
    Out.assign(Before,
               InMemory ? Out.read(Address, I.Size) : get(Last, I.Size));
    if (InMemory && !OnlyLooks)
      Out.write(Address, I.Size, Out.select(Stores, New, Old));
  }

  setFlags(I, Old, Source);
  if (!InMemory && !OnlyLooks)
    New = Out.keep(Out.select(Stores, New, Old));
  if (I.Op == AsmOp::Xchg || I.Op == AsmOp::Xadd)
    set(First, I.Size, Old);
  // A `cmpxchg` writes one of its two registers, and leaves the upper half of
  // the other as it is.
  auto SetIf = [&](ExprId Condition, const AsmOperand &To, ExprId Value) {
    if (I.Size == 4 && Choices.BytesRead[To.Register] == 8)
      setRegister(To.Register, Out.select(Condition, Value,
                                          Out.use(registerAt(To.Register))));
    else
      set(To, I.Size, Value);
  };
  if (I.Op == AsmOp::Cmpxchg) {
    Stores = Out.keep(Stores);
    SetIf(Out.negation(Stores), Accumulator, Old);
  }
  if (!InMemory && !OnlyLooks)
    SetIf(Stores, Last, New);
}

void AsmEmitter::exchangePair(const AsmOperand &Pair) {
  auto Both = [&](unsigned Low, unsigned High) {
    return Words{Out.use(registerAt(Low)), Out.use(registerAt(High))};
  };

  Words Expected = Both(AsmBlock::Rax, AsmBlock::Rdx);
  Words Old =
      Out.wideUpdate(Unit.wideLock(), addressOf(Pair, 16), partsOfInteger(128),
                     [&](const Words &Seen) {
                       return std::pair(Out.equal(Seen, Expected),
                                        Both(AsmBlock::Rbx, AsmBlock::Rcx));
                     });
  if (!Flags.empty())
    Out.assign(Flags[Zero], Out.equal(Old, Expected));
  setRegister(AsmBlock::Rax, Old[0]);
  setRegister(AsmBlock::Rdx, Old[1]);
}

void AsmEmitter::execute(const AsmInstruction &I) {
  switch (I.Op) {
  case AsmOp::Mov:
  case AsmOp::MovZeroExtend:
    set(I.Operands[1], I.Size, get(I.Operands[0], I.SourceSize));
    break;
  case AsmOp::MovSignExtend:
    set(I.Operands[1], I.Size,
        Out.low(8 * I.Size, Out.signExtend(8 * I.SourceSize,
                                           get(I.Operands[0], I.SourceSize))));
    break;
  case AsmOp::Cmpxchg16b:
    exchangePair(I.Operands[0]);
    break;
  case AsmOp::Set:
    set(I.Operands[0], 1, holds(I.Condition));
    break;
  case AsmOp::Jump:
    Out.branch(holds(I.Condition), Targets[I.Target]);
    break;
  case AsmOp::Fence:
    // Under TSO an `sfence` adds nothing to the order of writes.
    if (HonorsFences && !(Unit.Symbols.ForTso && I.Kind == FenceKind::Ss))
      Out.fence(I.Kind);
    break;
  case AsmOp::Trap:
    Out.abort("a trap is reached");
    break;
  default:
    modify(I);
  }
}

void AsmEmitter::bindInputs(llvm::ArrayRef<ExprId> Inputs) {
  llvm::SmallDenseMap<unsigned, unsigned> Sizes;
  for (auto [In, Given] : llvm::zip_equal(Block.Inputs, Inputs)) {
    llvm::Type *Type = In.Value->getType();
    unsigned Size = Sizes[In.Register] = Unit.Layout.getTypeStoreSize(Type);
    ExprId Value = Type->isIntegerTy(1) ? Out.low(1, Given) : Given;
    if (Choices.BytesRead[In.Register] > Size)
      Value =
          Out.apply(BitOr, Out.low(8 * Size, Value),
                    Out.apply(BitAnd, Out.undefined(), UINT64_MAX << 8 * Size));
    Out.assign(registerAt(In.Register), Value);
  }
  for (auto [A, B] : Choices.MustDiffer) {
    unsigned Bits = 8 * std::min(Sizes[A], Sizes[B]);
    // A number is not taken to be a part of an address.
    if (Bits == 64 || (Block.initialValueOf(A)->getType()->isIntegerTy() &&
                       Block.initialValueOf(B)->getType()->isIntegerTy()))
      refuseIf(Out.apply(Equal, Out.low(Bits, Out.use(registerAt(A))),
                         Out.low(Bits, Out.use(registerAt(B)))),
               "two equal operands may share a register; the output needs an "
               "early clobber, '&'");
  }
}

Words AsmEmitter::run(llvm::ArrayRef<ExprId> Inputs) {
  bool UsesFlags = llvm::any_of(Block.Outputs, [](const AsmBlock::Output &O) {
    return O.Flag.has_value();
  });
  for (const AsmInstruction &I : Block.Instructions) {
    UsesFlags |= I.Condition.Tests != AsmCondition::Kind::Always;
    if (I.Op == AsmOp::Jump)
      Targets.try_emplace(I.Target, Out.newLabel());
  }
  if (UsesFlags)
    for (const char *Name : {"zero", "carry", "sign", "overflow"})
      Flags.push_back(Out.newRegister(Name));
  // Nothing is left from the last time that the statement ran.
  for (RegisterId R : Flags)
    Out.assign(R, Out.undefined());
  for (unsigned Number : llvm::make_first_range(Choices.BytesRead))
    if (!Block.initialValueOf(Number))
      Out.assign(registerAt(Number), Out.undefined());
  if (!Choices.Obstacle.empty())
    Out.unsupported(dependsOnCompiler(Choices.Obstacle));
  // To read 16 bytes, code compares with whatever these two hold and offers the
  // same, so their value must not count as uninitialised.
  if (llvm::any_of(Block.Instructions, [](const AsmInstruction &I) {
        return I.Op == AsmOp::Cmpxchg16b;
      }))
    for (unsigned Number : {AsmBlock::Rax, AsmBlock::Rdx})
      if (!Block.initialValueOf(Number))
        Out.assign(registerAt(Number), Out.number(0));
  bindInputs(Inputs);

  for (unsigned Number = 0; Number <= Block.Instructions.size(); ++Number) {
    if (Label Target = Targets.lookup(Number))
      Out.bind(Target);
    if (Number < Block.Instructions.size())
      execute(Block.Instructions[Number]);
  }

  Words Outputs;
  for (const AsmBlock::Output &O : Block.Outputs)
    Outputs.push_back(O.Flag ? holds(*O.Flag)
                             : Out.use(registerAt(O.Register)));
  return Outputs;
}

Words sisd::emitAsm(ModuleTranslator &Unit, Emitter &Out, const AsmBlock &Block,
                    llvm::ArrayRef<ExprId> Inputs, SiteId At,
                    bool HonorsFences) {
  return AsmEmitter(Unit, Out, Block, findChoices(Block), At, HonorsFences)
      .run(Inputs);
}
