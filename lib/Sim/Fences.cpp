//===- Fences.cpp - What a fence does, and costs --------------------------===//

#include "Simulator.h"

using namespace sisd::sim;

uint32_t Machine::costNumberOf(Action Kind, const Site &At) {
  auto &[Last, Numbers] =
      RecentCosts[reinterpret_cast<uintptr_t>(&At) / 8 % RecentCosts.size()];
  if (std::exchange(Last, &At) != &At)
    Numbers = CostNumbers[&At].data();
  uint32_t &Number = Numbers[static_cast<unsigned>(Kind)];
  if (!Number) {
    Number = Costs.size();
    Costs.push_back({.At = &At, .Kind = Kind});
  }
  return Number;
}

void Machine::fence(Action Kind, const Site &At) {
  settle();
  bool Downgrades = Kind != Action::LlFence;
  bool Invalidates = Kind != Action::SsFence;
  if (Sim.Config.Races)
    Sim.Races.fence(Downgrades, Invalidates);
  if (Sim.Config.Si && !Invalidates)
    return;
  if (Downgrades || !Sim.Config.Doi)
    Sim.Threads.sync();

  uint32_t Number = costNumberOf(Kind, At);
  Cost &Paid = Costs[Number];
  // Write-backs leave one after another, and the fence waits for all of them. A
  // line that a write has missed is dirty only once it has arrived.
  uint64_t Sent = 0;
  uint64_t Latency = 1;
  auto Downgrade = [&](Line &L) {
    uint64_t Flits = Mesh.flitsOf(std::popcount(L.Dirty));
    uint64_t Leaves = std::max(Sent, cyclesToFill(L));
    Latency = std::max(Latency, Leaves + writeBack(L, L.Dirty, &Paid));
    Sent += Flits;
  };
  if (Downgrades)
    Values.forEachLine(core(), Caches::WithDirty, Downgrade);
  if (Invalidates)
    Values.evictAll(core(), [&](Line &L) {
      if (L.Dirty && !Sim.Config.Doi)
        Downgrade(L);
      L.DroppedBy = Number;
    });
  ++Paid.Executions;
  Paid.Latency += Latency;
  Scheduler::spend(Latency);
}

void Machine::vacate(unsigned Core) {
  settle();
  Values.forEachLine(Core, Caches::Tagged, [&](Line &L) {
    writeBack(L, L.Dirty);
    Values.retag(L, nullptr);
  });
}
