//===- Assertions.cpp - A proved function under NDEBUG --------------------===//

#include "Assertions.h"

#include "Conditions.h"

#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace sisd;

namespace {

/// Carries steps and edges over to the outline of a copy that lacks some steps.
class StepCarrier {
public:
  StepCarrier(const Outline &Old, const Outline &New, ValueToValueMapTy &Copies)
      : Steps(Old.steps().size()), Incoming(Steps.size()) {
    DenseMap<const llvm::Value *, SmallVector<unsigned, 1>> Numbers;
    for (auto [Number, S] : enumerate(New.steps()))
      Numbers[S.Does].push_back(Number);
    for (auto [Number, S] : enumerate(Old.steps())) {
      if (const llvm::Value *Copy = S.Does ? Copies.lookup(S.Does) : nullptr;
          Copy || !S.Does)
        Steps[Number] = Numbers.lookup(Copy);
      for (auto [Way, On] : enumerate(S.Ways))
        Incoming[On.To].push_back({unsigned(Number), unsigned(Way)});
    }
  }

  /// An edge from a step that is gone becomes those that led there.
  std::set<PlanEdge> edges(const std::set<PlanEdge> &Old) const {
    std::set<PlanEdge> New;
    std::set<unsigned> Seen;
    for (std::vector Pending(Old.begin(), Old.end()); !Pending.empty();) {
      auto [From, Way] = Pending.back();
      Pending.pop_back();
      for (unsigned Number : Steps[From])
        New.insert({Number, Way});
      if (Steps[From].empty() && Seen.insert(From).second)
        append_range(Pending, Incoming[From]);
    }
    return New;
  }

  template <typename T>
  std::map<unsigned, T> steps(const std::map<unsigned, T> &Old) const {
    std::map<unsigned, T> New;
    for (const auto &[Number, Item] : Old)
      if (!Steps[Number].empty())
        New.emplace(Steps[Number].front(), Item);
    return New;
  }

  PlanFence fence(const PlanFence &Old) const {
    PlanFence New{Old.Kind, edges(Old.Edges)};
    for (PlanPath Path : Old.Accesses)
      if (ArrayRef<unsigned> Now = Steps[Path.front()]; !Now.empty()) {
        Path.front() = Now.front();
        New.Accesses.insert(std::move(Path));
      }
    return New;
  }

private:
  std::vector<SmallVector<unsigned, 1>> Steps;
  std::vector<std::vector<PlanEdge>> Incoming;
};

} // namespace

/// Fails if there is another way into one of \p Assertions.
static bool removeFrom(llvm::Function &Copy, ArrayRef<Assertion> Assertions,
                       ValueToValueMapTy &Copies) {
  for (const Assertion &A : Assertions) {
    auto *Start = cast<Instruction>(Copies[A.Start]);
    BasicBlock *Before = Start->getParent();
    Before->splitBasicBlock(Start);
    Before->getTerminator()->setSuccessor(0,
                                          cast<BasicBlock>(Copies[A.Passed]));
  }
  EliminateUnreachableBlocks(Copy);
  return all_of(Assertions, [&](const Assertion &A) {
    return none_of(A.Code, [&](const Instruction *I) {
      return isa_and_nonnull<Instruction>(Copies.lookup(I));
    });
  });
}

static PlanFunction carryOver(const PlanFunction &Planned, const Outline &Old,
                              const StepCarrier &Carry,
                              ArrayRef<Assertion> Assertions) {
  PlanFunction Form = Planned;
  Form.HasAssertions = false;
  Form.Note += Form.Note.empty() ? "under NDEBUG" : ", under NDEBUG";
  Form.Literals = Carry.steps(Planned.Literals);
  Form.Pins = Carry.steps(Planned.Pins);
  Form.Unreached = Carry.steps(Planned.Unreached);
  Form.Fences.clear();
  for (const auto &[Fence, Note] : Planned.Fences)
    if (PlanFence New = Carry.fence(Fence); New != PlanFence{Fence.Kind})
      Form.Fences.emplace(std::move(New), Note);

  for (const Assertion &A : Assertions) {
    std::set<PlanEdge> Failing;
    for (auto [Number, S] : enumerate(Old.steps()))
      if (S.Does == A.Failure)
        Failing.insert({unsigned(Number), 0});
    for (FenceKind Kind : A.Fences)
      if (!Failing.empty())
        Form.Fences.emplace(PlanFence{Kind, Carry.edges(Failing)},
                            "what an assertion leaves");
  }
  return Form;
}

std::optional<std::pair<PlanSymbol, PlanFunction>>
sisd::withoutAssertions(Harness &H, llvm::Function &F, const Plan &P) {
  DominatorTree Dominators(F);
  std::vector<Assertion> Assertions;
  for (Instruction &I : make_filter_range(instructions(F), failsAssertion)) {
    std::optional<Assertion> Found = removableAssertion(I, Dominators, H, P);
    if (!Found)
      return std::nullopt;
    Assertions.push_back(std::move(*Found));
  }

  const Harness::Study &Studied = H.study(F);
  const PlanFunction &Planned = P.Functions.at(Studied.symbol());
  ValueToValueMapTy Copies;
  llvm::Function *Copy = CloneFunction(&F, Copies);
  std::optional<std::pair<PlanSymbol, PlanFunction>> Result;
  if (removeFrom(*Copy, Assertions, Copies)) {
    SmallPtrSet<const llvm::Value *, 8> Throwing;
    for (unsigned Number : Planned.Throws)
      Throwing.insert(Copies.lookup(Studied.Code.instruction(Number)));
    Outline Code(*Copy, [&](unsigned, const CallBase &Call) {
      return Throwing.contains(&Call);
    });
    PlanFunction Form = carryOver(Planned, Studied.Code,
                                  {Studied.Code, Code, Copies}, Assertions);
    Form.Throws.clear();
    for (auto [Number, S] : enumerate(Code.steps()))
      if (S.Throws)
        Form.Throws.insert(Number);
    Fingerprint Print = fingerprintOf(Code);
    Form.Layouts = {Print.Layout};
    Result.emplace(PlanSymbol{Studied.symbol().Name, Print.Hash},
                   std::move(Form));
  }
  Copy->eraseFromParent();
  return Result;
}
