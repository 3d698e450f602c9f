//===- BadLines.cpp - The `bad` lines of a program ------------------------===//

#include "BadLines.h"

#include "sisd/IR/Operators.h"

using namespace sisd;

BadLines::BadLines(const Program &P, bool Count) : P(P) {
  if (!Count)
    return;
  for (const BadLine &Source : P.Bad) {
    Line &L = Lines.emplace_back();
    collectGuards(Source.Condition, L);
    addPauses(Source.Condition, L);
  }
}

void BadLines::collectGuards(ExprId Id, Line &L) const {
  const Expr &E = P.Exprs[Id];
  if (E.Kind == ExprKind::At) {
    L.Guards.push_back(&E);
  } else if (E.Kind == ExprKind::And) {
    collectGuards(E.Operands[0], L);
    collectGuards(E.Operands[1], L);
  }
}

BadLines::Registers &BadLines::pause(unsigned Process, unsigned Statement) {
  return Pauses[P.Processes[Process]][Statement];
}

void BadLines::addPauses(ExprId Id, Line &L) {
  const Expr &E = P.Exprs[Id];
  for (ExprId Operand : E.Operands)
    if (Operand)
      addPauses(Operand, L);
  if (E.Kind == ExprKind::At)
    pause(E.Process, E.Immediate);
  if (E.Kind != ExprKind::ProcessRegister)
    return;

  L.Readers.push_back(E.Process);
  auto Watch = [&](unsigned Statement) {
    Registers &Watched = pause(E.Process, Statement);
    if (!llvm::is_contained(Watched, RegisterId(E.Immediate)))
      Watched.emplace_back(E.Immediate);
  };
  for (const Expr *Guard : L.Guards) {
    if (Guard->Process == E.Process) {
      Watch(Guard->Immediate);
      return;
    }
  }
  // A position changes no register, so the next statement speaks for it.
  const std::vector<Statement> &Body = P.Functions[P.Processes[E.Process]].Body;
  for (unsigned I = 0; I <= Body.size(); ++I)
    if (I == Body.size() || Body[I].Op != Opcode::Position)
      Watch(I);
}

const BadLines::Registers *BadLines::pauseAt(StatementRef Ref) const {
  auto InFunction = Pauses.find(Ref.Function);
  if (InFunction == Pauses.end())
    return nullptr;
  auto It = InFunction->second.find(Ref.Index);
  return It == InFunction->second.end() ? nullptr : &It->second;
}

BadLines::Match
BadLines::find(llvm::function_ref<std::optional<unsigned>(unsigned)> PausedAt,
               llvm::function_ref<Value(unsigned, RegisterId)> Register) const {
  auto IsAt = [&](const Expr *E) {
    return PausedAt(E->Process) == E->Immediate;
  };
  auto HasPaused = [&](unsigned Process) {
    return PausedAt(Process).has_value();
  };
  auto Resolve = [&](const Expr &E, Value, Value) {
    if (E.Kind == ExprKind::At)
      return Value{IsAt(&E) ? 1U : 0U};
    if (E.Kind == ExprKind::ProcessRegister)
      return Register(E.Process, RegisterId(E.Immediate));
    return Value::undefined();
  };

  Match Undecided;
  for (auto [Source, L] : llvm::zip(P.Bad, Lines)) {
    if (!llvm::all_of(L.Guards, IsAt) || !llvm::all_of(L.Readers, HasPaused))
      continue;
    Evaluator Evaluate(P.Exprs, Resolve);
    std::optional<bool> Holds = truthOf(Evaluate(Source.Condition));
    if (Evaluate.fault() != Fault::None)
      Undecided = {&Source, Evaluate.fault()};
    else if (!Holds)
      Undecided = {&Source, Fault::UndefinedUse};
    else if (*Holds)
      return {&Source};
  }
  return Undecided;
}
