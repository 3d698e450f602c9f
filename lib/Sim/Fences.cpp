//===- Fences.cpp - What a fence does, and costs --------------------------===//

#include "Simulator.h"

using namespace sisd::sim;

Cost &Machine::costOf(Action Kind, const Site &At) {
  return Costs[&At][static_cast<unsigned>(Kind)];
}

void Machine::fence(Action Kind, const Site &At) {
  bool Downgrades = Kind != Action::LlFence;
  bool Invalidates = Kind != Action::SsFence;
  if (Sim.Config.Races)
    Sim.Races.fence(Downgrades, Invalidates);
  if (Sim.Config.Si && !Invalidates)
    return;
  if (Downgrades || !Sim.Config.Doi)
    Sim.Threads.sync();

  Cost &Paid = costOf(Kind, At);
  // Write-backs leave one after another, and the fence waits for all of them.
  uint64_t Sent = 0;
  uint64_t Latency = 1;
  auto Downgrade = [&](Line &L) {
    uint64_t Flits = Mesh.flitsOf(std::popcount(L.Dirty));
    Latency = std::max(Latency, Sent + writeBack(L, L.Dirty, &Paid));
    Sent += Flits;
  };
  if (Downgrades)
    Values.forEachLine(core(), Caches::WithDirty, Downgrade);
  if (Invalidates)
    Values.forEachLine(core(), Caches::WithClean, [&](Line &L) {
      if (L.Dirty && !Sim.Config.Doi)
        Downgrade(L);
      Values.evict(L, L.Valid);
      L.DroppedBy = &Paid;
    });
  ++Paid.Executions;
  Paid.Latency += Latency;
  Scheduler::spend(Latency);
}

void Machine::vacate(unsigned Core) {
  Values.forEachLine(Core, Caches::Tagged, [&](Line &L) {
    writeBack(L, L.Dirty);
    Values.retag(L, nullptr);
  });
}
