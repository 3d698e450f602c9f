//===- InterpreterValues.cpp - Expressions and registers ------------------===//

#include "Interpreter.h"
#include "Naming.h"

#include "sisd/IR/Operators.h"
#include "sisd/IR/Primitive.h"

using namespace sisd;
using Kind = Action::Kind;

static constexpr uint64_t MaxChoices = 1U << 20;

bool Interpreter::evaluate(llvm::ArrayRef<ExprId> Exprs, Operands &Values) {
  auto Resolve = [this](const Expr &E, Value A, Value B) {
    return resolve(E, A, B);
  };
  Evaluator Evaluate(P.Exprs, Resolve, &Addresses);
  for (ExprId E : Exprs)
    Values.push_back(Evaluate(E));
  return check(Evaluate.fault());
}

Value Interpreter::resolve(const Expr &E, Value A, Value B) {
  switch (E.Kind) {
  case ExprKind::Register:
    return Self[RegisterId(E.Immediate)];
  case ExprKind::GlobalAddress:
    return {AddressSpace::addressOf(
        Space.objectOf(GlobalId(E.Immediate), Self.Thread))};
  case ExprKind::FunctionAddress:
    return {AddressSpace::addressOf(Space.objectOf(FunctionId(E.Immediate)))};
  case ExprKind::Self:
    return {Self.Thread};
  case ExprKind::StackMark:
    return {Self.Memory.stack().size()};
  case ExprKind::ObjectSize: {
    ObjectId O = Space.decode(A.Bits).To;
    return O && A.isDefined() ? Value{Space[O].Size} : Value::undefined();
  }
  case ExprKind::Room:
    return {roomAt(A)};
  case ExprKind::Handler: {
    if (!A.isDefined())
      return Value::undefined();
    FunctionId F = handler(A.Bits);
    return {F ? AddressSpace::addressOf(Space.objectOf(F)) : 0};
  }
  case ExprKind::Offset:
    return {AddressSpace::displace(A.Bits, B.Bits)};
  default:
    return Value::undefined();
  }
}

uint64_t Interpreter::roomAt(Value Address) {
  auto [O, Offset] = Space.decode(Address.Bits);
  if (!Address.isDefined() || !O || Offset < 0 || Offset > Space[O].Size)
    return UINT64_MAX;
  GlobalId G = Space.originOf(O).Variable;
  return G && !P.Globals[G].Unsupported.empty() ? UINT64_MAX
                                                : Space[O].Size - Offset;
}

static FunctionId firstCallee(const Program &P, const Function &F,
                              unsigned Pc) {
  for (size_t Left = F.Body.size(); Left != 0 && Pc < F.Body.size(); --Left) {
    const Statement &S = F.Body[Pc];
    if (S.Op == Opcode::Call)
      return P.calleeOf(S);
    Pc = S.Target.value_or(Pc + 1);
  }
  return {};
}

FunctionId Interpreter::handler(uint64_t Skipped) {
  for (const LocalState::Frame &Caller :
       llvm::drop_begin(llvm::reverse(Self.Frames))) {
    const Function &F = P.Functions[Caller.Function];
    std::optional<unsigned> Target = F.Body[Caller.Pc].Target;
    if (Target && Skipped-- == 0)
      return firstCallee(P, F, *Target);
  }
  return {};
}

bool Interpreter::check(Fault F) {
  if (std::optional<AddressArithmetic::Obstacle> Met =
          Addresses.takeObstacle()) {
    std::string Name = objectName(P, Space, Met->Culprit);
    return halt(
        Kind::Unsupported,
        Met->NeedsLayouts
            ? "this depends on where '" + Name +
                  "' lies in memory, and there are too many layouts to try"
            : "this depends on the bits of the address of '" + Name +
                  "', which are not modelled");
  }
  switch (F) {
  case Fault::None:
    return true;
  case Fault::DivisionByZero:
    return halt(Kind::Fail, "division by zero");
  case Fault::UndefinedUse:
    return isDefined(Value::undefined(), "in arithmetic");
  case Fault::Overflow:
    return halt(Kind::Unsupported,
                "signed arithmetic overflows, which has no defined result");
  case Fault::OutOfRange:
    return halt(Kind::Unsupported, "a shift or conversion is out of range, "
                                   "which has no defined result");
  case Fault::Unspecified:
    return halt(Kind::Unsupported,
                "this depends on a value that the library leaves unspecified, "
                "such as the size of strcmp's result or a thread's id");
  case Fault::Misaligned:
    return halt(Kind::Unsupported, "an access is misaligned for its type, "
                                   "which has no defined result");
  }
  llvm_unreachable("every fault is handled");
}

bool Interpreter::isDefined(Value V, const char *Role) {
  return V.isDefined() ||
         halt(Kind::Fail, llvm::Twine("use of an uninitialised value ") + Role);
}

bool Interpreter::evaluateNeeded(const Statement &S, Operands &Values) {
  auto [F, Pc] = Self.current();
  const Liveness &Live = Self.Live[F];
  for (auto [I, Operand] : llvm::enumerate(S.Operands)) {
    if (!Live.isNeeded(Pc, I))
      Values.emplace_back();
    else if (!evaluate(Operand, Values))
      return false;
  }
  return true;
}

bool Interpreter::needsNumber(const Statement &S) const {
  return llvm::is_contained({Opcode::AllocateStack, Opcode::AllocateHeap,
                             Opcode::Spawn, Opcode::Join},
                            S.Op) ||
         llvm::any_of(S.Operands, [&](ExprId E) { return needsNumber(E); });
}

bool Interpreter::needsNumber(ExprId Id) const {
  const Expr &E = P.Exprs[Id];
  return E.Kind == ExprKind::Self ||
         (E.Kind == ExprKind::GlobalAddress &&
          P.Globals[GlobalId(E.Immediate)].ThreadLocal) ||
         llvm::any_of(E.Operands, [&](ExprId Operand) {
           return Operand && needsNumber(Operand);
         });
}

bool Interpreter::assign(const Statement &S) {
  Operands Values;
  if (!evaluateNeeded(S, Values))
    return false;
  for (auto [R, V] : llvm::zip_equal(S.Results, Values))
    Self[R] = V;
  return true;
}

bool Interpreter::compute(const Statement &S) {
  Operands In;
  Operands Out;
  if (!evaluate(S.Operands, In))
    return false;
  Fault Outcome = computeAllResults(S.Text, In, Out);
  Addresses.reviewPrimitive(S.Text, In, Out);
  if (!check(Outcome))
    return false;
  llvm::ArrayRef<Value> Chosen = Out;
  if (size_t Last = Out.size() / S.Results.size() - 1; Last != 0) {
    std::optional<Value> Which = await({.Does = Kind::Choose,
                                        .Data = Names.Values.intern({0}),
                                        .Limit = Names.Values.intern({Last})});
    if (!Which)
      return false;
    Chosen = Chosen.drop_front(Which->Bits * S.Results.size());
  }
  for (auto [R, V] : llvm::zip_first(S.Results, Chosen))
    Self[R] = V;
  return true;
}

bool Interpreter::choose(const Statement &S) {
  Operands Range;
  if (!evaluate(S.Operands, Range) || !isDefined(Range[0], "as a bound") ||
      !isDefined(Range[1], "as a bound"))
    return false;
  if (static_cast<int64_t>(Range[0].Bits) > static_cast<int64_t>(Range[1].Bits))
    return halt(Kind::Stop);
  if (Range[1].Bits - Range[0].Bits >= MaxChoices)
    return halt(Kind::Unsupported, "a choice among more than " +
                                       llvm::Twine(MaxChoices) + " values");
  std::optional<Value> Chosen = await({.Does = Kind::Choose,
                                       .Data = Names.Values.intern(Range[0]),
                                       .Limit = Names.Values.intern(Range[1])});
  if (Chosen)
    Self[S.Results[0]] = *Chosen;
  return Chosen.has_value();
}
