//===- Liveness.cpp - The registers that can still matter -----------------===//

#include "Liveness.h"

using namespace sisd;

ProgramLiveness::ProgramLiveness(const Program &P, const BadLines &Bad)
    : P(P), Bad(Bad), Analyses(P.Functions.size()) {}

ProgramLiveness::~ProgramLiveness() = default;

Liveness &ProgramLiveness::analyse(FunctionId F) {
  Open.push_back(F);
  Analyses[F.index()] = std::make_unique<Liveness>(*this, F);
  Open.pop_back();
  return *Analyses[F.index()];
}

bool ProgramLiveness::usesArgument(FunctionId F, unsigned Index) {
  constexpr unsigned MaxDepth = 32;
  if (!Analyses[F.index()] &&
      (Open.size() == MaxDepth || llvm::is_contained(Open, F)))
    return true;
  return llvm::is_contained((*this)[F].at(0, /*InCall=*/false),
                            RegisterId(Index));
}

Liveness::Liveness(ProgramLiveness &Whole, FunctionId F)
    : P(Whole.P), Bad(Whole.Bad), F(F), Body(P.Functions[F].Body) {
  llvm::BitVector None(P.Functions[F].Registers.size());
  for (const Statement &S : Body) {
    FirstOperand.push_back(Needed.size());
    Needed.resize(Needed.size() + S.Operands.size(),
                  S.Op != Opcode::Assign && !isConstantAllocation(S));
    if (S.Target)
      LiveAtTarget.emplace(*S.Target, None);
    FunctionId Callee = P.calleeOf(S);
    if (!Callee)
      continue;
    for (unsigned I = 1; I != S.Operands.size(); ++I)
      if (!mayTrap(S.Operands[I]) && !Whole.usesArgument(Callee, I - 1))
        Needed.reset(FirstOperand.back() + I);
  }
  LiveAtTarget.emplace(0, None);
  enter(Body.size(), LiveAtTarget.emplace(Body.size(), None).first->second);

  for (bool Changed = true; Changed;) {
    Changed = false;
    for (auto &[Target, Live] : llvm::drop_begin(llvm::reverse(LiveAtTarget))) {
      llvm::BitVector Now = scanBackTo(Target, /*InCall=*/false);
      Changed |= Now != Live;
      Live = std::move(Now);
    }
  }
}

llvm::ArrayRef<RegisterId> Liveness::at(unsigned Statement, bool InCall) {
  auto [It, IsNew] = Answers.try_emplace((2 * Statement) + (InCall ? 1 : 0));
  if (IsNew) {
    llvm::BitVector Live = scanBackTo(Statement, InCall);
    for (unsigned R : Live.set_bits())
      It->second.emplace_back(R);
  }
  return It->second;
}

llvm::BitVector Liveness::scanBackTo(unsigned Statement, bool InCall) {
  if (Statement == Body.size())
    return LiveAtTarget[Statement];
  auto [Index, Live] = *LiveAtTarget.upper_bound(Statement);
  for (unsigned I = Index; I-- != Statement;) {
    leave(I, Live);
    if (!InCall || I != Statement)
      enter(I, Live);
  }
  return Live;
}

/// Turns what is live at the next statement into what outlives this one.
void Liveness::leave(unsigned Index, llvm::BitVector &Live) {
  const Statement &S = Body[Index];
  switch (S.Op) {
  case Opcode::Return:
  case Opcode::Exit:
    Live = LiveAtTarget[Body.size()];
    break;
  case Opcode::Unwind:
  case Opcode::Unsupported:
    Live.reset();
    break;
  case Opcode::Assert:
  case Opcode::Branch: {
    // Does it never go on to the next statement?
    const Expr &Condition = P.Exprs[S.Operands[0]];
    if (Condition.Kind == ExprKind::Constant &&
        (Condition.Immediate != 0) == (S.Op == Opcode::Branch))
      Live.reset();
    break;
  }
  case Opcode::Assign:
  case Opcode::AllocateStack:
    for (auto [I, R] : llvm::enumerate(S.Results))
      if (Live[R.index()] || mayTrap(S.Operands[I]))
        Needed.set(FirstOperand[Index] + I);
    break;
  default:
    break;
  }
  for (RegisterId R : S.Results)
    Live.reset(R.index());
  if (S.Target)
    Live |= LiveAtTarget[*S.Target];
  if (S.Op == Opcode::Call) // The callee may end the thread.
    Live |= LiveAtTarget[Body.size()];
}

/// Adds what the statement, or a `bad` line that looks at it, uses.
void Liveness::enter(unsigned Index, llvm::BitVector &Live) const {
  if (Index != Body.size()) {
    const Statement &S = Body[Index];
    if (S.Op == Opcode::Update) {
      use(S.Operands[1], Live);
      use(S.Operands[2], Live);
      Live.reset(S.Results[0].index());
      use(S.Operands[0], Live);
    } else {
      for (auto [I, Operand] : llvm::enumerate(S.Operands))
        if (isNeeded(Index, I))
          use(Operand, Live);
    }
  }
  if (const BadLines::Registers *Watched = Bad.pauseAt({F, Index}))
    for (RegisterId R : *Watched)
      Live.set(R.index());
}

void Liveness::use(ExprId Id, llvm::BitVector &Live) const {
  const Expr &E = P.Exprs[Id];
  if (E.Kind == ExprKind::Register)
    Live.set(E.Immediate);
  for (ExprId Operand : E.Operands)
    if (Operand)
      use(Operand, Live);
}

bool Liveness::isConstantAllocation(const Statement &S) const {
  return S.Op == Opcode::AllocateStack &&
         llvm::all_of(S.Operands, [&](ExprId E) {
           return P.Exprs[E].Kind == ExprKind::Constant;
         });
}

bool Liveness::mayTrap(ExprId Id) const {
  const Expr &E = P.Exprs[Id];
  if (llvm::is_contained({ExprKind::Div, ExprKind::Rem, ExprKind::UnsignedDiv,
                          ExprKind::UnsignedRem},
                         E.Kind)) {
    const Expr &Divisor = P.Exprs[E.Operands[1]];
    if (Divisor.Kind != ExprKind::Constant || Divisor.Immediate == 0 ||
        Divisor.Immediate == UINT64_MAX)
      return true;
  }
  return llvm::any_of(
      E.Operands, [&](ExprId Operand) { return Operand && mayTrap(Operand); });
}
