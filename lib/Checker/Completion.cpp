//===- Completion.cpp - A thread graph that lacks no step -----------------===//

#include "Completion.h"
#include "Stepper.h"

#include <chrono>
#include <cmath>

using namespace sisd;

static bool searchAll(Stepper &Moves, const Vocabulary &Names,
                      llvm::function_ref<bool(uint64_t, size_t)> IsAffordable) {
  Interner Seen;
  std::vector<State> Frontier;
  auto Reach = [&](State &S) {
    size_t Before = Seen.size();
    if (S.Bad == State::Flaw::None && Seen.intern(S.key()) == Before)
      Frontier.push_back(S);
    return IsAffordable(Seen.size(),
                        Seen.bytes() + (Frontier.capacity() * sizeof(State)));
  };

  bool GoesOn = Moves.initialStates(Reach);
  while (GoesOn && !Frontier.empty() &&
         Names.Space.health() != AddressSpace::Health::Broken) {
    State S = std::move(Frontier.back());
    Frontier.pop_back();
    for (unsigned T = 0; GoesOn && T != S.size(); ++T)
      GoesOn = Moves.step(S, T, Reach);
  }
  return GoesOn;
}

bool sisd::completeGraph(std::optional<ThreadGraph> &Graph, Vocabulary &Names,
                         Fencing &Fences, const Budget &Limits,
                         size_t MaxEdges) {
  using Clock = std::chrono::steady_clock;
  Clock::time_point Start = Clock::now();
  Journal Log;
  std::unique_ptr<MemoryModel> Memory = makeCacheModel(Model::SiSd, Names, Log);
  auto IsSound = [&] {
    return Names.Space.health() == AddressSpace::Health::Sound;
  };
  auto IsAffordable = [&](uint64_t States, size_t Bytes) {
    Bytes += Names.bytes() + Memory->bytes() + Graph->bytes();
    std::chrono::duration<double> Spent = Clock::now() - Start;
    return States <= Limits.MaxStates && Graph->edges().size() <= MaxEdges &&
           (2 * Bytes) >> 20 < Limits.MemoryMiB &&
           Spent.count() <= Limits.Seconds.value_or(HUGE_VAL);
  };

  // As in a check, only a search that learns nothing has met every step.
  for (;;) {
    if (!Graph || !IsSound()) {
      Names.Space.forgive();
      Graph.emplace(Names);
    }
    Futures Known(*Graph, Names.Space);
    Known.analyse(Fences);
    Memory->consult(&Known);
    Conflicts Rivalry(*Graph, Names.Space, *Memory, Known);
    Stepper Moves(*Graph, Names, *Memory, Rivalry, Log);
    Moves.begin(Fences, {}, /*WantRaces=*/false);
    if (!searchAll(Moves, Names, IsAffordable))
      return false;
    if (IsSound() && !Known.isOutdated())
      return true;
  }
}
