//===- Vacuity.cpp - Proofs that say less than they seem to ---------------===//

#include "sisd/Report/Vacuity.h"

#include "sisd/Checker/Checker.h"
#include "sisd/Report/Report.h"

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

/// The options for a search that only a warning depends on.
static CheckerOptions sideSearch(CheckerOptions Options, const Outcome &Found,
                                 Properties Wanted, bool IsBrief = true) {
  Options.Wanted = Wanted;
  Options.Jobs = 1;
  if (Options.Limits.Seconds)
    *Options.Limits.Seconds -= Found.Stats.Seconds;
  if (!IsBrief)
    return Options;

  uint64_t States = std::max<uint64_t>(1'000, Found.Stats.States / 8);
  Options.Monitor = [States, Other = Options.Monitor](const Statistics &Now) {
    return Now.States <= States && (!Other || Other(Now));
  };
  // `MaxStates` counts interpreted statements too, of which a spin loop takes
  // thousands before its word is known to be shared.
  Options.Limits.MaxStates =
      std::min(Options.Limits.MaxStates, States + 50'000);
  return Options;
}

static bool hasOwnFences(const Program &P, const Proof &Proved) {
  return any_of(Proved.Reached, [&](StatementRef Ref) {
    return P[Ref].Op == Opcode::Fence || P[Ref].Sync;
  });
}

static std::optional<std::string>
findUnfencedRaces(const Program &P, const Outcome &Found,
                  const CheckerOptions &Options, bool IsAutomatic) {
  const Properties &Checked = Found.Checked;
  bool Asserts = Checked.Assertions && P.statesAProperty();
  if (Checked.Robust || Options.Machine == Model::Sc ||
      Found.Proved.Races.empty() || !(Asserts || Checked.Exit || IsAutomatic))
    return std::nullopt;
  // A check cannot tell whether the fences that it is shown are needed.
  if (Found.Solutions.empty() && hasOwnFences(P, Found.Proved))
    return std::nullopt;

  Checker Judge(
      P, sideSearch(Options, Found, {.Assertions = false, .Robust = true}));
  Verdict V = Judge.check({});
  if (V.isSound() || (V.Unknown && !IsAutomatic))
    return std::nullopt;
  return std::string(Asserts ? "the assertions need" : "the proof needs") +
         " no fence, but the program " + (V.Unknown ? "may not be" : "is not") +
         " robust: its racy accesses are left unfenced, and may give results "
         "that SC forbids; property=robust fences them";
}

static bool hasStatement(const Program &P, Opcode Op) {
  return any_of(P.Functions, [&](const sisd::Function &F) {
    return any_of(F.Body, [&](const Statement &S) { return S.Op == Op; });
  });
}

/// \p P, but where it would end, only the thread does.
static Program withThreadsLeftRunning(Program P) {
  Statement Leave{.Op = Opcode::Exit, .Operands = {P.constant(0)}};
  for (sisd::Function &F : P.Functions)
    for (Statement &S : F.Body)
      if (S.Op == Opcode::Status)
        S = Leave;
  for (Statement &S : P.Functions[P.Processes.front()].Body)
    if (S.Op == Opcode::Return)
      S = Leave;
  P.Functions[P.Processes.front()].Body.push_back(Leave);
  return P;
}

static std::optional<std::string>
findHiddenHang(const Program &P, const Outcome &Found, const FenceSet &Fences,
               const CheckerOptions &Options) {
  if (!Found.Checked.Progress || !hasStatement(P, Opcode::Spawn))
    return std::nullopt;
  // With no join at all, this is the search that the user meant to ask for.
  bool Joins = hasStatement(P, Opcode::Join);
  CheckerOptions Side =
      sideSearch(Options, Found, {.Assertions = false, .Progress = true},
                 /*IsBrief=*/Joins);
  Outcome Alone = verify(withThreadsLeftRunning(P), Side, Fences);
  if (Alone.Result == Status::Unknown && !Joins)
    return "progress may hold only because the program ends without joining "
           "its threads";
  if (!Alone.Run || !Alone.Run->RepeatsFrom || Alone.Run->FailingThread == 0)
    return std::nullopt;
  return "progress holds only because the program ends without waiting for its "
         "threads; if it joined them: " +
         describe(Alone.Run->Where) + ": " + Alone.Run->Failure;
}

std::vector<std::string> sisd::findEmptyChecks(const Program &P,
                                               const Outcome &Found,
                                               const FenceSet &Fences,
                                               const CheckerOptions &Options,
                                               bool IsAutomatic) {
  std::vector<std::string> Warnings;
  if (Fences.empty())
    if (std::optional<std::string> Warning =
            findUnfencedRaces(P, Found, Options, IsAutomatic))
      Warnings.push_back(*Warning);
  if (std::optional<std::string> Warning =
          findHiddenHang(P, Found, Fences, Options))
    Warnings.push_back(*Warning);
  return Warnings;
}
