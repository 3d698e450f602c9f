//===- Automaton.cpp - What can be told of a process without running it ---===//

#include "Rmm/Automaton.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::rmm;

static bool mentions(const Program &P, ExprId Id, RegisterId R) {
  if (!Id)
    return false;
  const Expr &E = P.Exprs[Id];
  return (E.Kind == ExprKind::Register && E.Immediate == R.index()) ||
         any_of(E.Operands, [&](ExprId Part) { return mentions(P, Part, R); });
}

bool Automaton::usesInitialValue(const Program &P, RegisterId R) const {
  std::vector<bool> Seen(States.size());
  std::vector<StateId> Open = {StateId(0)};
  while (!Open.empty()) {
    const State &Here = States[Open.back()];
    Open.pop_back();
    for (TransitionId Id : Here.Out) {
      const Transition &T = Transitions[Id];
      for (ExprId Operand : {T.Memory.Pointer, T.Expected, T.Value})
        if (mentions(P, Operand, R))
          return true;
      if (T.Result == R || Seen[T.To.index()])
        continue;
      Seen[T.To.index()] = true;
      Open.push_back(T.To);
    }
  }
  return false;
}
