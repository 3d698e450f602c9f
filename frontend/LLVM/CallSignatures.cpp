//===- CallSignatures.cpp - Whether a call suits its callee ---------------===//

#include "LLVM/CallSignatures.h"

#include "LLVM/Emitter.h"
#include "LLVM/ModuleTranslator.h"

using namespace sisd;
using llvm::Attribute;

static bool isWholeRegister(const llvm::Type *Type) {
  return Type->isPointerTy() || Type->isIntegerTy(64);
}

static bool isSameClass(const llvm::Type *A, const llvm::Type *B) {
  return A == B || (isWholeRegister(A) && isWholeRegister(B));
}

/// Whether the receiver can rely on all that it says of how a value arrives.
static bool arrivesAsExpected(llvm::AttributeSet Sent,
                              llvm::AttributeSet Expected,
                              const llvm::DataLayout &Layout) {
  auto CopiedBytes = [&](llvm::AttributeSet Set) -> uint64_t {
    llvm::Type *Copied = Set.getByValType();
    return Copied ? Layout.getTypeAllocSize(Copied).getKnownMinValue() : 0;
  };
  auto IsGiven = [&](Attribute::AttrKind Kind) {
    return Sent.hasAttribute(Kind) || !Expected.hasAttribute(Kind);
  };
  return CopiedBytes(Sent) == CopiedBytes(Expected) &&
         Sent.hasAttribute(Attribute::InReg) ==
             Expected.hasAttribute(Attribute::InReg) &&
         IsGiven(Attribute::SExt) && IsGiven(Attribute::ZExt);
}

bool sisd::suits(const llvm::CallBase &Call, const llvm::Function &Callee,
                 bool UsesResult) {
  if (Call.getCallingConv() != Callee.getCallingConv())
    return false;
  const llvm::DataLayout &Layout = Callee.getDataLayout();
  llvm::AttributeList Own = Call.getAttributes();
  llvm::AttributeList Theirs = Callee.getAttributes();
  // Variadic arguments are packed, so both must start them at the same place.
  size_t Fixed = Call.getFunctionType()->getNumParams();
  if (Callee.isVarArg()
          ? Fixed != Callee.arg_size()
          : Fixed < std::min<size_t>(Call.arg_size(), Callee.arg_size()))
    return false;

  // An argument that is left out is undefined, and a spare one is dropped.
  for (auto [Argument, Parameter] : llvm::zip(Call.args(), Callee.args())) {
    llvm::Type *Sent = Argument->getType();
    unsigned Index = Parameter.getArgNo();
    if (!(isSameClass(Sent, Parameter.getType()) ||
          (isWholeRegister(Sent) && Parameter.getType()->isIntegerTy(32))) ||
        !arrivesAsExpected(Own.getParamAttrs(Index),
                           Theirs.getParamAttrs(Index), Layout))
      return false;
  }
  llvm::Type *Returned = Callee.getReturnType();
  // Whether a result is extended depends on the target, which a model lacks.
  bool IsModels = Call.getModule() != Callee.getParent();
  return !UsesResult || Returned->isVoidTy() ||
         (isSameClass(Returned, Call.getType()) &&
          (IsModels ||
           arrivesAsExpected(Theirs.getRetAttrs(), Own.getRetAttrs(), Layout)));
}

bool sisd::mayGetWiderArgument(const llvm::Argument &Parameter) {
  return Parameter.getType()->isIntegerTy(32) &&
         Parameter.getParent()->hasAddressTaken();
}

std::string sisd::doesNotSuit(const llvm::Function &Callee) {
  return "'" + sourceName(Callee.getName()) +
         "' is called with another type or convention than it is defined with";
}

CallGuards::CallGuards(llvm::Module &M, ModuleTranslator &Unit) : Unit(Unit) {
  for (const llvm::Function &F : M)
    if (!F.isDeclaration() && F.hasAddressTaken())
      AddressTaken.push_back(&F);
}

FunctionId CallGuards::guardFor(const llvm::CallBase &Call, bool UsesResult) {
  auto [Entry, IsNew] =
      Guards.try_emplace({Call.getFunctionType(), Call.getAttributes(),
                          Call.getCallingConv(), Call.arg_size(), UsesResult});
  Guard &Found = Entry->second;
  if (!IsNew)
    return Found.Id;
  for (const llvm::Function *F : AddressTaken)
    if (!suits(Call, *F, UsesResult))
      Found.Unsuited.push_back(F);
  if (!Found.Unsuited.empty())
    Found.Id = Unit.addFunction(
        {.Name = "check_callee", .NumParameters = 1, .Library = true});
  return Found.Id;
}

/// How many bits \p F sets of the register that a pointer is returned in. A
/// call finds them all undefined anyway if there is no result.
static unsigned bitsReturnedBy(const llvm::Function &F) {
  llvm::Type *First = F.getReturnType();
  while (First->isAggregateType() && First->getNumContainedTypes() != 0)
    First = First->getContainedType(0);
  if (First->isIntegerTy())
    return std::min(First->getIntegerBitWidth(), 64U);
  return First->isPointerTy() || First->isVoidTy() ? 64 : 0;
}

FunctionId CallGuards::fitterFor(const llvm::CallBase &Call) {
  if (llvm::none_of(AddressTaken, [&](const llvm::Function *F) {
        return bitsReturnedBy(*F) < 64 && suits(Call, *F, /*UsesResult=*/false);
      }))
    return {};
  if (!Fitter)
    Fitter = Unit.addFunction(
        {.Name = "fit_result", .NumParameters = 2, .Library = true});
  return Fitter;
}

void CallGuards::writeFitter() {
  using enum ExprKind;
  Program &Formal = Unit.Result.Formal;
  Emitter Out(Formal);
  ExprId Callee = Out.use(Out.newRegister("callee"));
  ExprId Result = Out.use(Out.newRegister("result"));
  for (const llvm::Function *F : AddressTaken) {
    FunctionId Target = Targets.lookup(F);
    unsigned Bits = bitsReturnedBy(*F);
    if (!Target || Bits == 64)
      continue;
    Label Next = Out.newLabel();
    Out.branch(Out.apply(NotEqual, Callee, Formal.addressOf(Target)), Next);
    uint64_t Unset = UINT64_MAX << Bits;
    Out.emit(
        {.Op = Opcode::Return,
         .Operands = {Out.apply(BitOr, Out.apply(BitAnd, Result, ~Unset),
                                Out.apply(BitAnd, Out.undefined(), Unset))}});
    Out.bind(Next);
  }
  Out.emit({.Op = Opcode::Return, .Operands = {Result}});
  Out.finish(Unit.Result, Fitter);
}

void CallGuards::write() {
  if (Fitter)
    writeFitter();
  Program &Formal = Unit.Result.Formal;
  for (const Guard &Each : llvm::make_second_range(Guards)) {
    if (!Each.Id)
      continue;
    Emitter Out(Formal);
    ExprId Callee = Out.use(Out.newRegister("callee"));
    // The call itself complains of a pointer that is uninitialised.
    Label Done = Out.newLabel();
    Out.branch(Out.negation(Formal.apply(ExprKind::Defined, Callee)), Done);
    for (const llvm::Function *F : Each.Unsuited)
      if (FunctionId Target = Targets.lookup(F)) {
        Label Next = Out.newLabel();
        Out.branch(
            Out.apply(ExprKind::NotEqual, Callee, Formal.addressOf(Target)),
            Next);
        Out.unsupported(doesNotSuit(*F));
        Out.bind(Next);
      }
    Out.bind(Done);
    Out.finish(Unit.Result, Each.Id);
  }
}
