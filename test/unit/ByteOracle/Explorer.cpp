//===- Explorer.cpp - Every run of a byte oracle's program ----------------===//

#include "Explorer.h"
#include "../Oracle/Termination.h"
#include "History.h"
#include "Search.h"

using namespace bytes;

std::optional<Behaviour> bytes::explore(const Code &P, Rules Under,
                                        Effort Spent) {
  Behaviour Found;
  Search<Plain> Runs(P, Under, Spent, /*FetchesEarly=*/true);
  bool IsComplete = Runs.run([&](const Plain &S, const Expansion &) {
    Result Final = S.Now.result();
    for (auto [R, Value] : llvm::enumerate(Final))
      Found.Unobservable |= Value != 0 && hasUninitialised(Value) ? 1U << R : 0;
    if (S.Now.hasEnded())
      Found.Results.insert(Final);
    Found.FailsAssertion |= S.Now.failsAssertion();
    return true;
  });
  Found.Misuses = Runs.HasMisuse;
  return IsComplete ? std::optional(Found) : std::nullopt;
}

namespace {

struct Traced : Plain {
  History Past{};
  uint8_t name(unsigned Thread) const { return Past.nextName(Thread); }
  bool note(unsigned Thread, const Effect &Did) {
    bool HasRoom = Past.record(Thread, Did);
    Past.noteArrivals(Now);
    return HasRoom;
  }
};

} // namespace

std::optional<bool> bytes::isRobust(const Code &P, Rules Under, Effort Spent) {
  bool HasCycle = false;
  Search<Traced> Runs(P, Under, Spent, /*FetchesEarly=*/true);
  bool IsComplete = Runs.run([&](const Traced &S, const Expansion &Next) {
    // A history only grows, so it is enough to look where it may end.
    HasCycle = !Next.HasPending && !Next.AddsEvent && S.Past.hasCycle();
    return !HasCycle;
  });
  return HasCycle || IsComplete ? std::optional(!HasCycle) : std::nullopt;
}

std::optional<bool> bytes::makesProgress(const Code &P, Rules Under,
                                         Effort Spent) {
  std::vector<llvm::SmallVector<unsigned, 4>> Before;
  std::vector<unsigned> CanEnd;
  Search<Plain> Runs(P, Under, Spent, /*FetchesEarly=*/false);
  bool IsComplete = Runs.run([&](const Plain &S, const Expansion &Next) {
    Before.resize(Runs.size());
    for (unsigned To : Next.Quietly)
      Before[To].push_back(Next.From);
    if (S.Now.hasEnded() || S.Now.failsAssertion() || Next.Misuses)
      CanEnd.push_back(Next.From);
    return true;
  });
  if (!IsComplete)
    return std::nullopt;
  return oracle::allLeadTo(std::move(CanEnd), Before);
}
