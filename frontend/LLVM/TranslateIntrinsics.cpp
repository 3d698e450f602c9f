//===- TranslateIntrinsics.cpp - LLVM's intrinsic functions ---------------===//

#include "LLVM/FunctionTranslator.h"
#include "LLVM/Pieces.h"

#include "llvm/IR/IntrinsicInst.h"

using namespace sisd;
using llvm::CmpInst;
namespace Intrinsic = llvm::Intrinsic;

/// The primitive that does what an intrinsic does, or null.
static const char *primitiveFor(Intrinsic::ID Id) {
  static const llvm::DenseMap<Intrinsic::ID, const char *> Names = {
      {Intrinsic::bitreverse, "bitreverse"},
      {Intrinsic::bswap, "bswap"},
      {Intrinsic::ctpop, "ctpop"},
      {Intrinsic::fshl, "fshl"},
      {Intrinsic::fshr, "fshr"},
      {Intrinsic::sadd_sat, "sadd_sat"},
      {Intrinsic::ssub_sat, "ssub_sat"},
      {Intrinsic::uadd_sat, "uadd_sat"},
      {Intrinsic::usub_sat, "usub_sat"},
      {Intrinsic::ceil, "ceil"},
      {Intrinsic::floor, "floor"},
      {Intrinsic::fma, "fma"},
      {Intrinsic::maximum, "maximum"},
      {Intrinsic::maxnum, "maxnum"},
      {Intrinsic::minimum, "minimum"},
      {Intrinsic::minnum, "minnum"},
      {Intrinsic::nearbyint, "roundeven"},
      {Intrinsic::rint, "roundeven"},
      {Intrinsic::round, "round"},
      {Intrinsic::roundeven, "roundeven"},
      {Intrinsic::sqrt, "sqrt"},
      {Intrinsic::trunc, "trunc"}};
  return Names.lookup(Id);
}

FunctionTranslator::Outcome
FunctionTranslator::realIntrinsic(llvm::CallBase &Call, Scalars In) {
  llvm::Type *From = Call.getArgOperand(0)->getType()->getScalarType();
  llvm::Type *To = Call.getType()->getScalarType();
  switch (Call.getIntrinsicID()) {
  case Intrinsic::fabs:
    return withSign(In[0], From, BitAnd, {});
  case Intrinsic::copysign:
    return withSign(
        withSign(In[0], From, BitAnd, {}), From, BitOr,
        apply(UnsignedShiftRight, In[1].back(), (bitsOf(From) - 1) % 64));
  case Intrinsic::fmuladd:
    if (fusesMultiplyAdd(F, *From))
      return compute("fma", From, In);
    return compute("fadd", From,
                   {compute("fmul", From, In.take_front(2)), In[2]});
  case Intrinsic::is_fpclass: {
    llvm::Type *Mask = Call.getArgOperand(1)->getType();
    ExprId Class = compute("fpclass", From, In[0], Mask)[0];
    return Words{apply(NotEqual, apply(BitAnd, Class, In[1][0]), 0)};
  }
  case Intrinsic::fptosi_sat:
    return compute("fptosi_sat", From, In, To);
  case Intrinsic::fptoui_sat:
    return compute("fptoui_sat", From, In, To);
  case Intrinsic::lround:
  case Intrinsic::llround:
    return compute("fptosi", From, compute("round", From, In), To);
  case Intrinsic::lrint:
  case Intrinsic::llrint:
    return compute("fptosi", From, compute("roundeven", From, In), To);
  default:
    return std::nullopt;
  }
}

FunctionTranslator::Outcome
FunctionTranslator::scalarIntrinsic(llvm::CallBase &Call, Scalars In) {
  Intrinsic::ID Id = Call.getIntrinsicID();
  llvm::Type *Type = Call.getArgOperand(0)->getType()->getScalarType();
  if (const char *Name = primitiveFor(Id))
    return compute(Name, Type, In);
  if (auto *MinMax = dyn_cast<llvm::MinMaxIntrinsic>(&Call))
    return extreme(MinMax->getPredicate(), Type, keep(In[0]), keep(In[1]));

  switch (Id) {
  case Intrinsic::abs: {
    Words Value = keep(In[0]);
    Words Zero(Value.size(), number(0));
    ExprId IsNegative = compare(CmpInst::ICMP_SLT, Type, Value, Zero);
    bool MustFit = valueOf(In[1][0]) == 1;
    return choose(IsNegative,
                  binary(llvm::Instruction::Sub, Type, Zero, Value, MustFit),
                  Value);
  }
  case Intrinsic::ctlz:
  case Intrinsic::cttz: {
    Words Count = compute(Id == Intrinsic::ctlz ? "ctlz" : "cttz", Type, In[0]);
    if (valueOf(In[1][0]) == 1)
      Count[0] = apply(Below, Count[0], bitsOf(Type));
    return Count;
  }
  case Intrinsic::scmp:
  case Intrinsic::ucmp: {
    auto Order = Id == Intrinsic::scmp ? CmpInst::ICMP_SLT : CmpInst::ICMP_ULT;
    Words A = keep(In[0]);
    Words B = keep(In[1]);
    ExprId Above = compare(Order, Type, B, A);
    return resize({apply(WrappingSub, Above, compare(Order, Type, A, B))}, 64,
                  bitsOf(Call.getType()->getScalarType()), /*Signed=*/true);
  }
  case Intrinsic::ptrmask:
    return Words{apply(BitAnd, In[0][0], In[1][0])};
  default:
    return realIntrinsic(Call, In);
  }
}

/// `llvm.sadd.with.overflow` and its kin.
FunctionTranslator::Outcome
FunctionTranslator::translateOverflow(llvm::CallBase &Call) {
  auto &Checked = cast<llvm::WithOverflowInst>(Call);
  llvm::Type *Type = Checked.getLHS()->getType();
  if (Type->isVectorTy())
    return std::nullopt;
  Words A = keep(operand(Checked.getLHS()));
  Words B = keep(operand(Checked.getRHS()));
  Words Result = binary(Checked.getBinaryOp(), Type, A, B);
  Result.append(
      compute(llvm::Twine(Checked.isSigned() ? "s" : "u") +
                  llvm::Instruction::getOpcodeName(Checked.getBinaryOp()) +
                  "_overflows",
              Type, {A, B}));
  return Result;
}

FunctionTranslator::Outcome
FunctionTranslator::translateReduction(llvm::CallBase &Call) {
  using llvm::Instruction;
  // Each is an opcode or, for an extreme, a predicate. The two do not overlap.
  static_assert(unsigned{Instruction::BinaryOpsEnd} <= CmpInst::ICMP_EQ);
  static const llvm::DenseMap<Intrinsic::ID, unsigned> Steps = {
      {Intrinsic::vector_reduce_add, Instruction::Add},
      {Intrinsic::vector_reduce_mul, Instruction::Mul},
      {Intrinsic::vector_reduce_and, Instruction::And},
      {Intrinsic::vector_reduce_or, Instruction::Or},
      {Intrinsic::vector_reduce_xor, Instruction::Xor},
      {Intrinsic::vector_reduce_fadd, Instruction::FAdd},
      {Intrinsic::vector_reduce_fmul, Instruction::FMul},
      {Intrinsic::vector_reduce_smax, CmpInst::ICMP_SGT},
      {Intrinsic::vector_reduce_smin, CmpInst::ICMP_SLT},
      {Intrinsic::vector_reduce_umax, CmpInst::ICMP_UGT},
      {Intrinsic::vector_reduce_umin, CmpInst::ICMP_ULT}};
  unsigned Step = Steps.lookup(Call.getIntrinsicID());
  if (Step == 0)
    return std::nullopt;

  // A floating-point reduction has its starting value first.
  Words Lanes;
  for (llvm::Value *Argument : Call.args())
    Lanes.append(keep(operand(Argument)));
  llvm::Type *Type = Call.getType();
  size_t Size = parts(Type).size();
  Words Result(llvm::ArrayRef(Lanes).take_front(Size));
  for (size_t At = Size; At < Lanes.size(); At += Size) {
    Words Lane(llvm::ArrayRef(Lanes).slice(At, Size));
    Result = keep(Instruction::isBinaryOp(Step)
                      ? binary(Step, Type, Result, Lane)
                      : extreme(CmpInst::Predicate(Step), Type, Result, Lane));
  }
  return Result;
}

/// The optimiser turns a `switch` over addresses into a table of their 32-bit
/// distances from the table. Here objects lie further apart than that.
FunctionTranslator::Outcome
FunctionTranslator::translateRelativeLoad(llvm::CallBase &Call) {
  auto *Table = dyn_cast<llvm::GlobalVariable>(Call.getArgOperand(0));
  if (!Table || !Table->isConstant() || !Table->hasInitializer())
    return std::nullopt;
  ExprId At = keep(word(Call.getArgOperand(1)));
  RegisterId Result = newRegister();
  assign(Result, undefined());
  for (llvm::Use &Entry : Table->getInitializer()->operands()) {
    // trunc (sub (ptrtoint target, ptrtoint table))
    llvm::Value *Target = Entry;
    for (unsigned Opcode :
         {llvm::Instruction::Trunc + 0U, llvm::Instruction::Sub + 0U}) {
      auto *Outer = dyn_cast<llvm::ConstantExpr>(Target);
      if (!Outer || Outer->getOpcode() != Opcode)
        return std::nullopt;
      Target = Outer->getOperand(0);
    }
    assign(Result, select(apply(Equal, At, 4 * Entry.getOperandNo()),
                          word(Target), use(Result)));
  }
  return Words{use(Result)};
}

FunctionTranslator::Outcome
FunctionTranslator::translateIntrinsic(llvm::CallBase &Call) {
  auto Argument = [&](unsigned I) { return word(Call.getArgOperand(I)); };
  if (treatmentOf(Call.getIntrinsicID()) == Treatment::Refused)
    return std::nullopt;
  switch (Call.getIntrinsicID()) {
  case Intrinsic::donothing:
  case Intrinsic::experimental_noalias_scope_decl:
  case Intrinsic::invariant_end:
  case Intrinsic::invariant_start:
  case Intrinsic::prefetch:
  case Intrinsic::sideeffect:
  case Intrinsic::vaend:
  case Intrinsic::var_annotation:
    return Words();
  case Intrinsic::annotation:
  case Intrinsic::arithmetic_fence:
  case Intrinsic::expect:
  case Intrinsic::expect_with_probability:
  case Intrinsic::launder_invariant_group:
  case Intrinsic::ptr_annotation:
  case Intrinsic::strip_invariant_group:
  case Intrinsic::threadlocal_address:
    return operand(Call.getArgOperand(0));
  case Intrinsic::is_constant:
    return Words{number(*Unit.Symbols.knownCondition(Call))};
  case Intrinsic::objectsize:
    return operand(unknownObjectSize(Call));
  case Intrinsic::assume:
    require(Argument(0), "what the compiler is told to assume is false");
    return Words();
  case Intrinsic::debugtrap:
  case Intrinsic::trap:
  case Intrinsic::ubsantrap:
    failHere(Call, "a trap is reached");
    return Words();
  case Intrinsic::memcpy:
  case Intrinsic::memcpy_inline:
  case Intrinsic::memmove:
    return Words{translateBulk(Call, Opcode::Copy)};
  case Intrinsic::memset:
  case Intrinsic::memset_inline:
    return Words{translateBulk(Call, Opcode::Fill)};
  case Intrinsic::stacksave:
    return Words{copy(Formal.leaf(StackMark))};
  case Intrinsic::stackrestore:
    emit({.Op = Opcode::Release, .Operands = {Argument(0)}});
    return Words();
  case Intrinsic::vastart:
    startVariadic(keep(Argument(0)));
    return Words();
  case Intrinsic::vacopy: {
    PieceStarts Starts(Unit.Layout, sizeOfVariadicList());
    Starts.addEvery(llvm::Align(8));
    Starts.addFieldsAt(*Call.getArgOperand(0));
    Starts.addFieldsAt(*Call.getArgOperand(1));
    emit({.Op = Opcode::Copy,
          .Operands = {Argument(0), Argument(1), number(sizeOfVariadicList()),
                       number(Starts.mask())}});
    return Words();
  }
  case Intrinsic::eh_typeid_for:
    return Words{typeIdOf(*Call.getArgOperand(0))};
  case Intrinsic::load_relative:
    return translateRelativeLoad(Call);
  default:
    break;
  }

  llvm::StringRef Name = Call.getCalledOperand()->getName();
  if (std::optional<FenceKind> Kind = x86FenceNamed(Name)) {
    if (Unit.Events.honorsOrderings(F) &&
        !(Unit.Symbols.ForTso && Kind == FenceKind::Ss))
      fence(*Kind);
    return Words();
  }
  if (Name == "llvm.x86.sse2.pause" || Name == "llvm.riscv.pause" ||
      Name == "llvm.aarch64.hint" || Name == "llvm.fake.use")
    return Words();
  if (isa<llvm::WithOverflowInst>(Call))
    return translateOverflow(Call);
  if (Name.starts_with("llvm.vector.reduce."))
    return translateReduction(Call);
  // The others that are modelled work lane by lane.
  if (Call.arg_empty())
    return std::nullopt;
  return eachLane(Call.getType(), Call.args(),
                  [&](Scalars In) { return scalarIntrinsic(Call, In); });
}
