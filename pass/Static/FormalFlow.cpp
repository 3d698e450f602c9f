//===- FormalFlow.cpp - The static strategy for `.sisd` and `.rmm` --------===//

#include "FormalFlow.h"

#include "Placement.h"

#include "llvm/ADT/BitVector.h"

using namespace llvm;
using namespace sisd;

static Event eventOf(const Statement &S, bool IsCalled) {
  switch (S.Op) {
  case Opcode::Read:
    return {.RacyRead = true, .Direct = S.Sync};
  case Opcode::Write:
  case Opcode::Fill:
    return {.RacyWrite = true, .Direct = S.Sync};
  case Opcode::Copy:
    return {.Reads = true, .RacyRead = true, .RacyWrite = true};
  case Opcode::Cas:
  case Opcode::Update:
    return {.RacyRead = true, .RacyWrite = true, .Direct = true};
  case Opcode::Fence:
    return {.SsBefore = S.Kind != FenceKind::Ll,
            .LlAfter = S.Kind != FenceKind::Ss,
            .Commits = S.Kind != FenceKind::Ll};
  case Opcode::Call:
    return {.Reads = true, .Foreign = true};
  case Opcode::Spawn:
    return {.Foreign = true};
  case Opcode::Join:
    return {.LlAfter = true};
  case Opcode::Return:
  case Opcode::Unwind:
    return {.Reads = IsCalled};
  default:
    return {};
  }
}

/// The steps are the statements, then the function's end, and then its start.
static FlowGraph stepsOf(const Program &P, const sisd::Function &F,
                         bool IsCalled,
                         const std::function<bool(const Location &)> &Allowed) {
  FlowGraph Steps;
  for (const Statement &S : F.Body) {
    FlowStep Step{eventOf(S, IsCalled)};
    if (S.At && (!Allowed || Allowed(P.locationOf(P.Sites[S.At].Where)))) {
      Step.IsPosition = S.Op == Opcode::Position;
      Step.Does.Convertible = S.Op == Opcode::Read || S.Op == Opcode::Write;
      Step.LoopDepth =
          std::min<unsigned>(P.Sites[S.At].LoopDepth, FlowStep::MaxLoopDepth);
    }
    Steps.add(Step);
    bool Leaves =
        is_contained({Opcode::Return, Opcode::Unwind, Opcode::Exit}, S.Op);
    if (S.Op == Opcode::Branch) {
      const Expr &Condition = P.Exprs[S.Operands.front()];
      Leaves = Condition.Kind == ExprKind::Constant && Condition.Immediate != 0;
    }
    if (!Leaves)
      Steps.link(Steps.size());
    if (S.Target)
      Steps.link(*S.Target);
  }
  Steps.add({.Does = {.Reads = IsCalled}});
  Steps.add({.Does = {.Foreign = IsCalled}});
  Steps.link(0);
  return Steps;
}

Outcome sisd::placeStatically(const Program &P, const Options &Opts) {
  BitVector IsCalled(P.Functions.size());
  for (const Expr &E : P.Exprs)
    if (E.Kind == ExprKind::FunctionAddress)
      IsCalled.set(E.Immediate);

  std::function<bool(const Location &)> Allowed = Opts.allowedPlaces();
  FenceSet Fences;
  for (FunctionId Id : P.Functions.ids()) {
    const sisd::Function &F = P.Functions[Id];
    auto Placed =
        placeFences(stepsOf(P, F, IsCalled[Id.index()], Allowed), Opts);
    if (const auto *Missing = std::get_if<MissingFence>(&Placed))
      return {.Message = Missing->message(),
              .Where = P.locationOf(
                  F.Body[std::min<size_t>(Missing->Step, F.Body.size() - 1)]
                      .Where)};
    for (ChosenFence Chosen : std::get<std::vector<ChosenFence>>(Placed))
      Fences.push_back({F.Body[Chosen.Step].At, Chosen.Kind});
  }

  llvm::sort(Fences);
  Fences.erase(llvm::unique(Fences), Fences.end());
  Outcome Found{.Result = Status::Fenced, .Solutions = {Fences}};
  for (Fence Chosen : Fences)
    Found.Cost += Opts.Goal.Costs[static_cast<size_t>(Chosen.Kind)].value_or(0);
  return Found;
}
