//===- AsmEmitter.cpp - Runs x86 inline assembly --------------------------===//
//
// Each machine register and each flag is a formal register. A move is a read or
// a write; `xchg` and a `lock` prefix make a relaxed update, since the program
// is to run on a machine where they order nothing.
//
//===----------------------------------------------------------------------===//

#include "LLVM/AsmParser.h"
#include "LLVM/FunctionTranslator.h"

using namespace sisd;

namespace {

class AsmEmitter {
public:
  AsmEmitter(ModuleTranslator &Unit, Emitter &Out, const AsmBlock &Block,
             SiteId At, bool HonorsFences)
      : Unit(Unit), Out(Out), Block(Block), WriteSite(At),
        HonorsFences(HonorsFences) {}

  Words run(llvm::ArrayRef<ExprId> Inputs);

private:
  using enum ExprKind;
  enum Flag : uint8_t { Zero, Carry, Sign, Overflow, NumFlags };

  RegisterId registerAt(unsigned Number);
  ExprId addressOf(const AsmOperand &Operand);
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
  SiteId WriteSite;
  bool HonorsFences;
  llvm::SmallDenseMap<unsigned, RegisterId> Registers;
  /// Empty if nothing looks at the flags.
  llvm::SmallVector<RegisterId, NumFlags> Flags;
  /// By the number of the instruction that is jumped to.
  llvm::SmallDenseMap<unsigned, Label> Targets;
};

} // namespace

static bool isBitTest(AsmOp Op) { return Op >= AsmOp::Bt && Op <= AsmOp::Btc; }

RegisterId AsmEmitter::registerAt(unsigned Number) {
  RegisterId &R = Registers[Number];
  if (!R)
    R = Out.newRegister();
  return R;
}

ExprId AsmEmitter::addressOf(const AsmOperand &Operand) {
  return Out.apply(Offset, Out.use(registerAt(Operand.Register)),
                   Operand.Number);
}

ExprId AsmEmitter::get(const AsmOperand &Operand, unsigned Size) {
  if (Operand.Is == AsmOperand::Kind::Memory)
    return Out.read(addressOf(Operand), Size);
  return Out.low(8 * Size, Operand.Is == AsmOperand::Kind::Immediate
                               ? Out.number(Operand.Number)
                               : Out.use(registerAt(Operand.Register)));
}

void AsmEmitter::set(const AsmOperand &Operand, unsigned Size, ExprId Value) {
  if (Operand.Is == AsmOperand::Kind::Memory) {
    Out.write(addressOf(Operand), Size, Value, /*Sync=*/false, WriteSite);
    return;
  }
  // Setting one or two bytes keeps the others; setting four clears them.
  RegisterId R = registerAt(Operand.Register);
  if (Size < 4)
    Value =
        Out.apply(BitOr, Out.apply(BitAnd, Out.use(R), UINT64_MAX << 8 * Size),
                  Out.low(8 * Size, Value));
  Out.assign(R, Value);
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
  if (isBitTest(I.Op)) {
    Out.assign(Flags[Carry],
               Out.apply(NotEqual, Out.apply(BitAnd, Old, Source), 0));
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

/// An instruction that reads its destination.
void AsmEmitter::modify(const AsmInstruction &I) {
  const AsmOperand &First = I.Operands.front();
  const AsmOperand &Last = I.Operands.back();
  const AsmOperand Accumulator{AsmOperand::Kind::Register, AsmBlock::Rax};
  unsigned Bits = 8 * I.Size;
  bool InMemory = Last.Is == AsmOperand::Kind::Memory;
  ExprId Address = InMemory ? addressOf(Last) : ExprId();
  ExprId Source =
      I.Operands.size() == 2 ? Out.copy(get(First, I.Size)) : Out.number(1);
  if (isBitTest(I.Op)) {
    // A bit number in a register may select any word around the operand.
    if (InMemory && First.Is == AsmOperand::Kind::Register) {
      ExprId Word = Out.apply(ShiftRight, Out.signExtend(Bits, Source),
                              llvm::Log2_32(Bits));
      Address =
          Out.apply(Offset, Address, Out.apply(WrappingMul, Word, I.Size));
    }
    Source = Out.apply(ShiftLeft, Out.number(1),
                       Out.apply(BitAnd, Source, Bits - 1));
  }

  RegisterId Before = Out.newRegister();
  ExprId Old = Out.use(Before);
  ExprId New = resultOf(I, Old, Source);
  ExprId Stores = I.Op == AsmOp::Cmpxchg
                      ? Out.apply(Equal, Old, get(Accumulator, I.Size))
                      : Out.number(1);
  bool OnlyLooks =
      I.Op == AsmOp::Bt || I.Op == AsmOp::Cmp || I.Op == AsmOp::Test;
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
  if (I.Op == AsmOp::Cmpxchg)
    set(Accumulator, I.Size, Old);
  if (!InMemory && !OnlyLooks)
    set(Last, I.Size, New);
}

void AsmEmitter::exchangePair(const AsmOperand &Pair) {
  auto Both = [&](unsigned Low, unsigned High) {
    return Words{Out.use(registerAt(Low)), Out.use(registerAt(High))};
  };

  Words Expected = Both(AsmBlock::Rax, AsmBlock::Rdx);
  Words Old =
      Out.wideUpdate(Unit.wideLock(), addressOf(Pair), partsOfInteger(128),
                     [&](const Words &Seen) {
                       return std::pair(Out.equal(Seen, Expected),
                                        Both(AsmBlock::Rbx, AsmBlock::Rcx));
                     });
  if (!Flags.empty())
    Out.assign(Flags[Zero], Out.equal(Old, Expected));
  Out.assign(registerAt(AsmBlock::Rax), Old[0]);
  Out.assign(registerAt(AsmBlock::Rdx), Old[1]);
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
  // To read 16 bytes, code compares with whatever these two hold and offers the
  // same, so their value must not count as uninitialised.
  if (llvm::any_of(Block.Instructions, [](const AsmInstruction &I) {
        return I.Op == AsmOp::Cmpxchg16b;
      }))
    for (unsigned Number : {AsmBlock::Rax, AsmBlock::Rdx})
      if (!Block.initialValueOf(Number))
        Out.assign(registerAt(Number), Out.number(0));
  for (auto [In, Value] : llvm::zip_equal(Block.Inputs, Inputs))
    Out.assign(registerAt(In.Register), Value);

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
  return AsmEmitter(Unit, Out, Block, At, HonorsFences).run(Inputs);
}
