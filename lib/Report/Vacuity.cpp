//===- Vacuity.cpp - Proofs that never met an assertion -------------------===//

#include "sisd/Report/Vacuity.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SetVector.h"

#include <set>

using namespace llvm;
using namespace sisd;

/// Within its function, and without exceptions.
static SmallVector<unsigned, 2> successorsOf(const Program &P,
                                             StatementRef Ref) {
  const Statement &S = P[Ref];
  if (is_contained(
          {Opcode::Return, Opcode::Unwind, Opcode::Exit, Opcode::Unsupported},
          S.Op))
    return {};
  if (S.Op != Opcode::Branch || !S.Target)
    return {Ref.Index + 1};
  const Expr &Condition = P.Exprs[S.Operands.front()];
  if (Condition.Kind == ExprKind::Constant)
    return {Condition.Immediate != 0 ? *S.Target : Ref.Index + 1};
  return {*S.Target, Ref.Index + 1};
}

/// Whether \p S is an assertion, or calls a function of the user's with one.
static bool mayAssert(const Program &P, const Statement &S,
                      std::set<FunctionId> &Seen) {
  if (S.Op != Opcode::Call)
    return S.isAssertion();
  FunctionId Callee = P.calleeOf(S);
  return Callee && !P.Functions[Callee].Library && Seen.insert(Callee).second &&
         any_of(P.Functions[Callee].Body,
                [&](const Statement &In) { return mayAssert(P, In, Seen); });
}

/// Whether the way from \p Test to \p Untaken is that of a failing assertion.
/// It is if it runs straight into one, or has one in code that was skipped. The
/// way out of a loop that never ends is neither.
static bool guardsAssertion(const Program &P, StatementRef Test,
                            unsigned Untaken,
                            const std::set<StatementRef> &HasRun) {
  SmallSetVector<unsigned, 16> Ahead;
  Ahead.insert(Untaken);
  std::set<FunctionId> Seen;
  bool IsStraight = true;
  bool Asserts = false;
  bool Rejoins = false;
  for (size_t Next = 0; Next != Ahead.size(); ++Next) {
    StatementRef At{Test.Function, Ahead[Next]};
    if (HasRun.contains(At)) {
      Rejoins |= At.Index > Test.Index;
    } else if (At.Index < P.Functions[At.Function].Body.size()) {
      if (IsStraight && P[At].isAssertion())
        return true;
      Asserts = Asserts || mayAssert(P, P[At], Seen);
      SmallVector<unsigned, 2> Ways = successorsOf(P, At);
      IsStraight &= Ways.size() == 1;
      Ahead.insert(Ways.begin(), Ways.end());
    } else {
      Rejoins |= HasRun.contains({At.Function, At.Index - 1});
    }
  }
  return Asserts && Rejoins;
}

bool sisd::testsAProperty(const Program &P, const Proof &Proved) {
  if (!P.Bad.empty())
    return true;
  std::set<StatementRef> HasRun(Proved.Reached.begin(), Proved.Reached.end());
  return any_of(Proved.Reached, [&](StatementRef Ref) {
    if (P[Ref].Op != Opcode::Branch && P[Ref].Op != Opcode::Assume)
      return P[Ref].isAssertion();
    return any_of(successorsOf(P, Ref), [&](unsigned Way) {
      return guardsAssertion(P, Ref, Way, HasRun);
    });
  });
}
