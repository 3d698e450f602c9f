//===- TranslateSites.cpp - Where fences may go ---------------------------===//
//
// A function that is not transparent has a position for each that its plan
// lists and after each event, and a write site for each store, and each call of
// an accessor, that may write shared memory.
//
//===----------------------------------------------------------------------===//

#include "LLVM/FunctionTranslator.h"

#include "llvm/IR/CFG.h"

using namespace sisd;
using Placement = Site::Placement;

bool FunctionTranslator::isEvent(llvm::Instruction &I) {
  return Unit.Events.of(I, Self.Private).isEvent();
}

/// Returns none if no fence may go there.
SiteId FunctionTranslator::addSite(Placement Place, llvm::Instruction &Near,
                                   unsigned Depth, SiteOrigin Origin) {
  LocationId Where = Unit.Source.locationOf(Near);
  if (Unit.Options.Allows && !Unit.Options.Allows(Formal.Locations[Where]))
    return {};
  return Unit.siteFor(F, {Place, Where, Depth}, std::move(Origin));
}

void FunctionTranslator::position(SiteId At) {
  if (!At)
    return;
  setOrigin(nullptr, Formal.Sites[At].Where);
  emit({.Op = Opcode::Position, .At = At});
}

/// The first instruction with a line that runs from \p Start on.
static llvm::Instruction &nextLocated(llvm::Instruction &Start) {
  llvm::SmallPtrSet<llvm::BasicBlock *, 4> Seen;
  llvm::Instruction *Jump = nullptr;
  for (llvm::Instruction *I = &Start; I;) {
    llvm::BasicBlock *Next =
        I->isTerminator() ? I->getParent()->getSingleSuccessor() : nullptr;
    if (isLocated(*I) && !Next)
      return *I;
    if (isLocated(*I) && !Jump)
      Jump = I;
    I = Next && Seen.insert(Next).second ? &Next->front() : I->getNextNode();
  }
  return Jump ? *Jump : Start;
}

void FunctionTranslator::positionAtStart(llvm::BasicBlock &Block) {
  if (Self.Transparent ||
      (!Block.isEntryBlock() && !Plan.AtStart.contains(&Block)))
    return;
  auto First = Block.getFirstInsertionPt();
  if (First == Block.end())
    return;
  while (Block.isEntryBlock() && isa<llvm::AllocaInst>(*First))
    ++First;

  llvm::BasicBlock *Before = Block.getSinglePredecessor();
  bool FollowsCall = Before && !Block.isEHPad() &&
                     isa<llvm::InvokeInst>(Before->getTerminator());
  position(addSite(FollowsCall ? Placement::After : Placement::Before,
                   FollowsCall ? *Before->getTerminator() : nextLocated(*First),
                   Plan.LoopDepth.lookup(&Block), {.Before = &*First}));
}

void FunctionTranslator::positionAfter(llvm::Instruction &I) {
  auto *Call = dyn_cast<llvm::CallInst>(&I);
  if (Self.Transparent || isa<llvm::UnreachableInst>(I.getNextNode()) ||
      (Call && Call->isMustTailCall()) || !isEvent(I))
    return;
  position(addSite(Placement::After, I, Plan.LoopDepth.lookup(I.getParent()),
                   {.Before = I.getNextNode()}));
}

SiteId FunctionTranslator::siteOnEdge(llvm::BasicBlock &From,
                                      llvm::BasicBlock &To) {
  if (!Plan.OnEdge.contains({&From, &To}))
    return {};
  llvm::Instruction &Last = *From.getTerminator();
  bool IsTaken = isa<llvm::SwitchInst>(Last) ||
                 (isa<llvm::BranchInst>(Last) && Last.getSuccessor(0) == &To);
  return addSite(
      IsTaken ? Placement::OnBranch : Placement::After, Last,
      std::min(Plan.LoopDepth.lookup(&From), Plan.LoopDepth.lookup(&To)),
      {.From = &From, .To = &To});
}

/// The site of the writes that \p I makes or leads to, if they have one.
SiteId FunctionTranslator::writeSite(llvm::Instruction &I) {
  if ((Self.Transparent && !Self.WriteSite) ||
      !Unit.Events.of(I, Self.Private).Writes)
    return {};
  if (Self.Transparent)
    return Self.WriteSite;
  return addSite(Placement::Write, I, Plan.LoopDepth.lookup(I.getParent()), {});
}

SiteId FunctionTranslator::writeSiteOfStore(llvm::Instruction &Store) {
  return attach(writeSite(Store), Store);
}

/// The same for loads.
SiteId FunctionTranslator::readSite(llvm::Instruction &I) {
  if (!Unit.Options.ReadSites || (Self.Transparent && !Self.ReadSite) ||
      !Unit.Events.of(I, Self.Private).Reads)
    return {};
  if (Self.Transparent)
    return Self.ReadSite;
  return addSite(Placement::Read, I, Plan.LoopDepth.lookup(I.getParent()), {});
}

SiteId FunctionTranslator::attach(SiteId At, llvm::Instruction &Access) {
  if (At)
    Unit.Result.Sites[At].Accesses.push_back({Self.Through, &Access});
  return At;
}

FunctionId FunctionTranslator::instanceFor(llvm::CallBase &Call,
                                           llvm::Function &Callee) {
  ParameterSet Private = Unit.Pointers.privateArguments(Call, Self.Private);
  bool Transparent = !Unit.Symbols.isUsers(Callee);
  if (!Transparent && Unit.Symbols.isUsers(F) &&
      (!Unit.Options.SeesThrough || Unit.Options.SeesThrough(Call, Callee)))
    Transparent =
        Self.Transparent ||
        (Unit.Events.of(Callee, Private).isAccessor() &&
         (!Unit.Options.Allows ||
          Unit.Options.Allows(Formal.Locations[Unit.Source.locationOf(Call)])));

  Instance Wanted{&Callee, Transparent};
  Wanted.KeepsOrderings = Self.KeepsOrderings
                              ? !Unit.Symbols.isUsers(Callee)
                              : Unit.Symbols.ownsOrderings(Callee);
  if (Transparent) {
    Wanted.WriteSite = writeSite(Call);
    Wanted.ReadSite = readSite(Call);
  }
  if (Wanted.WriteSite || Wanted.ReadSite) {
    Wanted.Through = Self.Through;
    Wanted.Through.push_back(&Call);
    Wanted.Private = Private;
  }
  return Unit.functionFor(std::move(Wanted));
}
