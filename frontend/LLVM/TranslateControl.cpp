//===- TranslateControl.cpp - Branches, returns and exceptions ------------===//
//
// An edge that has a position or sets phis is a detour: a few statements after
// its block's own, which end in a jump.
//
// `Unwind` carries no value. The exception in flight is the business of the
// models in Models/Exceptions.c, which a landing pad asks. A pad's first call
// is of its *selector*, a function that tries its clauses. So a throw can find
// the selectors with `Handler`, and ask them before it leaves any function.
//
//===----------------------------------------------------------------------===//

#include "LLVM/FunctionTranslator.h"

using namespace sisd;

Label FunctionTranslator::labelOf(llvm::BasicBlock &Block) {
  Label &Start = BlockLabels[&Block];
  if (!Start)
    Start = newLabel();
  return Start;
}

const Words &FunctionTranslator::registersOf(llvm::PHINode &Phi) {
  auto [Entry, IsNew] = Values.try_emplace(&Phi);
  if (IsNew)
    Entry->second = newRegisters(parts(Phi.getType()).size(), Phi.getName());
  return Entry->second;
}

/// Where to branch to take the edge from the current block to \p To.
Label FunctionTranslator::edgeTo(llvm::BasicBlock &To) {
  for (const Edge &Detour : Detours)
    if (Detour.To == &To)
      return Detour.Start;
  SiteId At = siteOnEdge(*CurrentBlock, To);
  if (!At && To.phis().empty())
    return labelOf(To);
  return Detours.emplace_back(Edge{&To, newLabel(), At}).Start;
}

void FunctionTranslator::cross(llvm::BasicBlock &To, SiteId At, bool IsLast) {
  position(At);
  enter(*CurrentBlock->getTerminator());
  Statement Phis{.Op = Opcode::Assign};
  for (llvm::PHINode &Phi : To.phis()) {
    llvm::append_range(Phis.Operands,
                       operand(Phi.getIncomingValueForBlock(CurrentBlock)));
    for (ExprId Word : registersOf(Phi))
      Phis.Results.push_back(*registerOf(Word));
  }
  if (!Phis.Results.empty())
    emit(std::move(Phis));
  if (!IsLast || &To != NextBlock)
    jump(labelOf(To));
}

/// Ends the current block by going to \p To.
void FunctionTranslator::leaveFor(llvm::BasicBlock &To) {
  auto *Same = llvm::find_if(Detours, [&](Edge &E) { return E.To == &To; });
  if (Same != Detours.end())
    std::swap(*Same, Detours.front());
  else
    cross(To, siteOnEdge(*CurrentBlock, To), Detours.empty());
  for (const Edge &Detour : Detours) {
    bind(Detour.Start);
    cross(*Detour.To, Detour.At, &Detour == &Detours.back());
  }
  Detours.clear();
}

void FunctionTranslator::translateBranch(llvm::BranchInst &Branch) {
  Blocks Targets = successorsOf(*CurrentBlock, Unit.Symbols);
  if (Targets.size() == 2) {
    ExprId Condition = word(Branch.getCondition());
    for (llvm::BasicBlock *Target : Targets)
      edgeTo(*Target);
    // Run on into a detour, and leave for last what leads to the next block.
    bool RunsOnIfTrue = Detours.size() == 1
                            ? Detours[0].To == Targets[0]
                            : (Targets[0] == NextBlock) == Detours.empty();
    if (RunsOnIfTrue) {
      Condition = negation(Condition);
      std::swap(Targets[0], Targets[1]);
    }
    branch(Condition, edgeTo(*Targets[0]));
  }
  leaveFor(*Targets.back());
}

void FunctionTranslator::translateSwitch(llvm::SwitchInst &Switch) {
  Words Value = keep(operand(Switch.getCondition()));
  for (const auto &Case : Switch.cases())
    branch(equal(Value, operand(Case.getCaseValue())),
           edgeTo(*Case.getCaseSuccessor()));
  leaveFor(*Switch.getDefaultDest());
}

/// Clang also writes `unreachable` after a call that does not return.
void FunctionTranslator::translateUnreachable(llvm::Instruction &I) {
  llvm::Instruction *Previous = I.getPrevNode();
  if (!Previous && CurrentBlock->getSinglePredecessor())
    Previous = CurrentBlock->getSinglePredecessor()->getTerminator();
  auto *Call = dyn_cast_or_null<llvm::CallBase>(Previous);
  if (Call && Call->doesNotReturn()) {
    if (builtinOf(*Call) == Builtin::None || Call->isTerminator())
      unsupported("a function that must not return has returned");
    return;
  }
  failHere(I, "unreachable code is reached");
}

void FunctionTranslator::translateTerminator(llvm::Instruction &I) {
  if (auto *Branch = dyn_cast<llvm::BranchInst>(&I)) {
    translateBranch(*Branch);
  } else if (auto *Switch = dyn_cast<llvm::SwitchInst>(&I)) {
    translateSwitch(*Switch);
  } else if (auto *Invoke = dyn_cast<llvm::InvokeInst>(&I)) {
    leaveFor(*Invoke->getNormalDest());
  } else if (isa<llvm::ResumeInst>(I)) {
    call(Unit.model("__sisd_resume"), word(I.getOperand(0)));
  } else if (isa<llvm::ReturnInst>(I)) {
    Statement Return{.Op = Opcode::Return};
    for (llvm::Value *Result : I.operands())
      llvm::append_range(Return.Operands, operand(Result));
    emit(std::move(Return));
  } else {
    translateUnreachable(I);
  }
}

static ExprId typeIdIn(ModuleTranslator &Unit, llvm::Value &TypeInfo) {
  unsigned Next = Unit.TypeIds.size() + 1;
  return Unit.number(Unit.TypeIds.try_emplace(&TypeInfo, Next).first->second);
}

ExprId FunctionTranslator::typeIdOf(llvm::Value &TypeInfo) {
  return typeIdIn(Unit, TypeInfo);
}

/// The function gives the type id of the first clause that catches the
/// exception in flight, or 0.
static FunctionId selectorFor(ModuleTranslator &Unit,
                              llvm::LandingPadInst &Pad) {
  FunctionId &Id = Unit.Selectors[{Pad.value_op_begin(), Pad.value_op_end()}];
  if (Id)
    return Id;
  Id = Unit.addFunction({.Name = "__sisd_select", .Library = true});

  Emitter Body(Unit.Result.Formal);
  ExprId Exception = Body.call(Unit.model("__sisd_in_flight"), {}, 1).front();
  RegisterId Selected = Body.newRegister("selected");
  Label Done = Body.newLabel();
  auto BranchIfCaught = [&](llvm::Constant *Type, Label Target) {
    std::optional<Words> Address = Unit.constant(*Type);
    if (!Address)
      return Body.unsupported("the type of a handler is not modelled");
    Words Catches = Body.call(Unit.model("__sisd_catches"),
                              {Exception, Address->front()}, 1);
    Body.branch(Catches.front(), Target);
  };

  for (unsigned I = 0; I < Pad.getNumClauses(); ++I) {
    llvm::Constant *Clause = Pad.getClause(I);
    if (Pad.isCatch(I)) {
      Body.assign(Selected, typeIdIn(Unit, *Clause));
      BranchIfCaught(Clause, Done);
      continue;
    }
    // A filter takes, with a negative id, each exception that it does not list.
    Label Listed = Body.newLabel();
    for (unsigned J = 0; J < Clause->getType()->getArrayNumElements(); ++J)
      BranchIfCaught(Clause->getAggregateElement(J), Listed);
    Body.assign(Selected, Body.number(UINT32_MAX));
    Body.jump(Done);
    Body.bind(Listed);
  }
  Body.assign(Selected, Body.number(0));
  Body.bind(Done);
  Body.emit({.Op = Opcode::Return, .Operands = {Body.use(Selected)}});
  Body.finish(Unit.Result, Id);
  return Id;
}

/// Gives the exception, and what the selector says.
Words FunctionTranslator::translateLandingPad(llvm::LandingPadInst &Pad) {
  ExprId Selected =
      call(Formal.addressOf(selectorFor(Unit, Pad)), {}, 1).front();
  if (!Pad.isCleanup()) {
    Label Caught = newLabel();
    branch(Selected, Caught);
    emit({.Op = Opcode::Unwind});
    bind(Caught);
  }
  return {call(Unit.model("__sisd_in_flight"), {}, 1).front(), Selected};
}
