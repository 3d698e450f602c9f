//===- Replay.cpp - Following a witness on the byte oracle ----------------===//

#include "Replay.h"
#include "Search.h"

#include <map>

using namespace bytes;

namespace {

struct Move {
  unsigned Thread;
  const Instruction *Runs;
  sisd::Value Data;
};

struct Script {
  std::vector<Move> Moves;
  /// The instructions that may run only as `Moves` says.
  std::set<const Instruction *> Bound;
};

struct Guided : Plain {
  const Script *Follows = nullptr;
  size_t Taken = 0;

  bool admits(unsigned Thread, const Effect &Did);
};

} // namespace

static bool isOneStep(const Instruction &I) {
  return I.accessesMemory() && I.Does != Op::Copy && I.Does != Op::Fill &&
         (!I.movesPieces() || I.pieces().size() == 1);
}

/// The two sides give objects different addresses.
static bool readsAsTold(const Effect &Did, sisd::Value Told) {
  if (!Did.Reads || Did.Ran->Register >= NumDataRegisters)
    return true;
  uint64_t Seen = valueOf(Did.Seen);
  return Told.isDefined() ? Seen == Told.Bits : hasUninitialised(Seen);
}

bool Guided::admits(unsigned Thread, const Effect &Did) {
  llvm::ArrayRef<Move> Left = llvm::ArrayRef(Follows->Moves).drop_front(Taken);
  bool Fails = Did.Ends == Effect::Misuse;
  if (Follows->Bound.contains(Did.Ran)) {
    if (!Left.empty() && Left[0].Runs == Did.Ran &&
        readsAsTold(Did, Left[0].Data)) {
      ++Taken;
      Left = Left.drop_front();
    } else if (!Fails) {
      return false;
    }
  }
  // A witness need not show the access that fails, but has nothing after it.
  return !Fails ||
         llvm::none_of(Left, [&](const Move &M) { return M.Thread == Thread; });
}

static Script scriptOf(const Code &P, const sisd::Witness &Run, bool ShowsAll) {
  using Action = sisd::WitnessStep::Action;
  Script Found;
  std::map<std::string, Move> ByLabel;
  for (auto [T, Body] : llvm::enumerate(P.Threads)) {
    for (auto [Index, I] : llvm::enumerate(Body)) {
      if (!isOneStep(I))
        continue;
      ByLabel[labelOf(T, Index)] = {static_cast<unsigned>(T), &I, {}};
      if (ShowsAll)
        Found.Bound.insert(&I);
    }
  }
  for (const sisd::WitnessStep &Step : Run.Steps) {
    auto It = ByLabel.find(Step.Where.Label);
    if (It == ByLabel.end() ||
        !llvm::is_contained(
            {Action::Read, Action::Write, Action::SyncWrite, Action::Update},
            Step.Does))
      continue;
    Move Next = It->second;
    Next.Data = Step.Data;
    if (Next.Runs->Does != Op::Cas || Step.Stored) {
      Found.Moves.push_back(Next);
      Found.Bound.insert(Next.Runs);
    }
  }
  return Found;
}

std::optional<bool> bytes::replays(const Code &P, const Question &Asked,
                                   const sisd::Witness &Run, bool ShowsAll) {
  Script Told = scriptOf(P, Run, ShowsAll);
  bool Arrives = false;
  Search<Guided> Runs(P, Asked.Under, {}, /*FetchesEarly=*/true);
  bool IsComplete = Runs.run(
      [&](const Guided &S, const Expansion &) {
        Arrives = S.Taken == Told.Moves.size() &&
                  (Asked.Robust || Asked.Progress || S.Now.failsAssertion() ||
                   (S.Now.hasEnded() && P.Claimed.rejects(S.Now.result())));
        return !Arrives && !Runs.HasMisuse;
      },
      &Told);
  Arrives |= Runs.HasMisuse;
  return Arrives || IsComplete ? std::optional(Arrives) : std::nullopt;
}
