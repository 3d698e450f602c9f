//===- WrittenOrderings.cpp - What the source's orderings cost ------------===//

#include "LLVM/WrittenOrderings.h"

#include "LLVM/SourcePlaces.h"

#include "sisd/IR/Operators.h"
#include "LLVM/Sharing.h"

#include "llvm/ADT/SetVector.h"

using namespace sisd;

/// A function is walked for so many lists of arguments, and then for any.
static constexpr size_t MaxArgumentLists = 4096;

namespace {

/// What holds on every path to a statement.
struct Knowledge {
  /// By register; for arguments and results, by position.
  std::map<unsigned, uint64_t> Constants{};
  /// The most that one path owes for orderings that have no place of their own.
  /// A caller pays it.
  uint64_t Owed = 0;
};

class OrderingWalk {
public:
  OrderingWalk(const Extraction &Honored, const FencePrices &Prices)
      : Honored(Honored), P(Honored.Formal), Prices(Prices) {}

  std::map<Location, uint64_t> run();

private:
  using Numbers = decltype(Knowledge::Constants);

  Numbers evaluate(llvm::ArrayRef<ExprId> Operands, const Numbers &Registers);
  void noteAddressesIn(ExprId Id);
  uint64_t priceOf(StatementRef Ref) const;
  void step(StatementRef Ref, Knowledge &Now);
  Knowledge walk(FunctionId Id, const Numbers &Arguments);
  Knowledge call(FunctionId Id, Numbers Arguments);

  const Extraction &Honored;
  const Program &P;
  const FencePrices &Prices;
  /// The functions that may be called with anything.
  llvm::SetVector<uint32_t> Roots;
  llvm::SetVector<uint32_t> Globals;
  llvm::SetVector<uint32_t> Running;
  std::map<FunctionId, std::map<Numbers, Knowledge>> Results;
  std::map<StatementRef, uint64_t> Costs;
};

} // namespace

/// Adds the paths of \p From. Returns whether that is news for a constant.
static bool joinPaths(std::optional<Knowledge> &Into, const Knowledge &From) {
  if (!Into) {
    Into = From;
    return true;
  }
  Into->Owed = std::max(Into->Owed, From.Owed);
  return std::erase_if(Into->Constants, [&](const auto &Known) {
           auto Other = From.Constants.find(Known.first);
           return Other == From.Constants.end() || *Other != Known;
         }) != 0;
}

OrderingWalk::Numbers OrderingWalk::evaluate(llvm::ArrayRef<ExprId> Operands,
                                             const Numbers &Registers) {
  auto Resolve = [&](const Expr &E, sisd::Value, sisd::Value) {
    auto Known = E.Kind == ExprKind::Register ? Registers.find(E.Immediate)
                                              : Registers.end();
    return Known == Registers.end() ? sisd::Value::undefined()
                                    : sisd::Value{Known->second};
  };
  Numbers Found;
  for (auto [Position, Operand] : llvm::enumerate(Operands)) {
    Evaluator Compute(P.Exprs, Resolve);
    sisd::Value Result = Compute(Operand);
    if (Result.isDefined() && Compute.fault() == Fault::None)
      Found[Position] = Result.Bits;
  }
  return Found;
}

void OrderingWalk::noteAddressesIn(ExprId Id) {
  const Expr &E = P.Exprs[Id];
  if (E.Kind == ExprKind::FunctionAddress)
    Roots.insert(E.Immediate);
  if (E.Kind == ExprKind::GlobalAddress)
    Globals.insert(E.Immediate);
  for (ExprId Operand : E.Operands)
    if (Operand)
      noteAddressesIn(Operand);
}

uint64_t OrderingWalk::priceOf(StatementRef Ref) const {
  const Statement &S = P[Ref];
  const Extraction::FunctionOrigin &Origin = Honored.Functions[Ref.Function];
  const llvm::Instruction *I = Origin.Instructions[Ref.Index];
  if ((S.Op != Opcode::Fence && !S.Sync) || !I || Origin.KeepsOrderings ||
      tagOf(*I))
    return 0;
  if (const auto *Call = dyn_cast<llvm::CallBase>(I);
      Call && builtinOf(*Call) != Builtin::None)
    return 0;
  return Prices[static_cast<size_t>(S.Sync ? FenceKind::SyncWr : S.Kind)];
}

/// Does all but jump.
void OrderingWalk::step(StatementRef Ref, Knowledge &Now) {
  const Statement &S = P[Ref];
  llvm::ArrayRef<ExprId> Operands = S.Operands;
  Knowledge Made{.Owed = priceOf(Ref)};
  if (S.Op == Opcode::Assign) {
    Made.Constants = evaluate(Operands, Now.Constants);
  } else if (FunctionId Callee = P.calleeOf(S)) {
    Operands = Operands.drop_front();
    Made = call(Callee, evaluate(Operands, Now.Constants));
  }
  for (ExprId Operand : Operands)
    noteAddressesIn(Operand);

  for (auto [Position, Result] : llvm::enumerate(S.Results)) {
    Now.Constants.erase(Result.index());
    if (Made.Constants.contains(Position))
      Now.Constants[Result.index()] = Made.Constants[Position];
  }
  if (!S.Where)
    Now.Owed += Made.Owed;
  else if (Made.Owed != 0)
    Costs[Ref] = std::max(Costs[Ref], Made.Owed);
}

/// Returns what is known of the results.
Knowledge OrderingWalk::walk(FunctionId Id, const Numbers &Arguments) {
  const std::vector<Statement> &Body = P.Functions[Id].Body;
  std::map<unsigned, std::optional<Knowledge>> Jumps;
  std::optional<Knowledge> Returned;
  for (bool Again = true; std::exchange(Again, false);) {
    std::optional<Knowledge> Now = Knowledge{Arguments};
    for (unsigned Index = 0; Index <= Body.size(); ++Index) {
      if (auto Arriving = Jumps.find(Index); Arriving != Jumps.end())
        joinPaths(Now, *Arriving->second);
      if (!Now)
        continue;
      if (Index == Body.size()) {
        joinPaths(Returned, {.Owed = Now->Owed});
        break;
      }
      const Statement &S = Body[Index];
      step({Id, Index}, *Now);

      bool Leaves = S.Op == Opcode::Unwind || S.Op == Opcode::Exit;
      bool MayJump = S.Target.has_value();
      if (S.Op == Opcode::Return) {
        joinPaths(Returned, {evaluate(S.Operands, Now->Constants), Now->Owed});
        Leaves = true;
      } else if (S.Op == Opcode::Branch) {
        if (Numbers Test = evaluate(S.Operands, Now->Constants); !Test.empty())
          Leaves = MayJump = Test[0] != 0;
      }
      // A loop owes for one round.
      if (MayJump && *S.Target <= Index)
        Again |= joinPaths(Jumps[*S.Target], {Now->Constants});
      else if (MayJump)
        joinPaths(Jumps[*S.Target], *Now);
      if (Leaves)
        Now.reset();
    }
  }
  return Returned.value_or(Knowledge());
}

Knowledge OrderingWalk::call(FunctionId Id, Numbers Arguments) {
  std::map<Numbers, Knowledge> &Known = Results[Id];
  Arguments.erase(Arguments.lower_bound(P.Functions[Id].NumParameters),
                  Arguments.end());
  if (!Known.contains(Arguments) && Known.size() >= MaxArgumentLists)
    Arguments.clear();
  if (auto Found = Known.find(Arguments); Found != Known.end())
    return Found->second;
  if (Running.size() == MaxAnalysisDepth || !Running.insert(Id.index())) {
    Roots.insert(Id.index());
    return {};
  }
  Knowledge Result = walk(Id, Arguments);
  Running.pop_back();
  return Known[Arguments] = Result;
}

/// For an ordering that is no literal, clang writes a `switch` with one atomic
/// instruction for each. Returns that if \p I is one of them, and else \p I.
static const llvm::Instruction *operationOf(const llvm::Instruction *I) {
  while (I && I->getDebugLoc() && !isa<llvm::CallBase>(I)) {
    const llvm::BasicBlock *Before = I->getParent()->getUniquePredecessor();
    const auto *Switch =
        Before ? dyn_cast<llvm::SwitchInst>(Before->getTerminator()) : nullptr;
    if (!Switch || Switch->getDebugLoc() != I->getDebugLoc())
      break;
    I = Switch;
  }
  return I;
}

std::map<Location, uint64_t> OrderingWalk::run() {
  std::map<Location, uint64_t> ByPlace;
  for (FunctionId Process : P.Processes)
    Roots.insert(Process.index());
  for (size_t Root = 0, Global = 0; Root < Roots.size(); ++Root) {
    FunctionId Id(Roots[Root]);
    if (uint64_t Owed = call(Id, {}).Owed)
      ByPlace[{.Function = P.Functions[Id].Name}] += Owed;
    for (; Global < Globals.size(); ++Global)
      for (const auto &Patch : P.Globals[GlobalId(Globals[Global])].Patches)
        noteAddressesIn(Patch.Value);
  }

  llvm::DenseMap<const llvm::Instruction *, uint64_t> ByInstruction, Dearest;
  // A place costs as much as in the dearest of its copies.
  struct Copies {
    LocationId First;
    llvm::SmallDenseMap<const llvm::Function *, uint64_t> Costs{};
    uint64_t Paid = 0;
  };
  std::map<Location, Copies> InSource;
  for (auto [Ref, Cost] : Costs) {
    const llvm::Instruction *I =
        Honored.Functions[Ref.Function].Instructions[Ref.Index];
    uint64_t Sum = ByInstruction[I] += Cost;
    uint64_t &Paid = Dearest[operationOf(I)];
    if (Sum <= Paid)
      continue;
    uint64_t More = Sum - std::exchange(Paid, Sum);
    LocationId Where = P[Ref].Where;
    if (auto Place = I ? placeInSource(*I->getFunction(), P.locationOf(Where))
                       : std::nullopt) {
      Copies &All = InSource.try_emplace(*Place, Copies{Where}).first->second;
      uint64_t Most = std::max(All.Paid, All.Costs[I->getFunction()] += More);
      More = Most - std::exchange(All.Paid, Most);
      Where = All.First;
    }
    ByPlace[P.locationOf(Where)] += More;
  }
  return ByPlace;
}

std::map<Location, uint64_t> sisd::priceOrderings(const Extraction &Honored,
                                                  const FencePrices &Prices) {
  return OrderingWalk(Honored, Prices).run();
}
