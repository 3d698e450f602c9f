//===- Network.cpp - The mesh, the LLC's banks and memory -----------------===//

#include "Network.h"

#include "Arena.h"

#include <numeric>

using namespace sisd::sim;

Network::Network(const Settings &Config)
    : Config(Config), Banks(Config.LlcBanks),
      Sets(Config.LlcBanks * Config.llcSetsPerBank()),
      Ways(allocateZeroed<Way>(Sets.value() * Config.LlcWays)) {
  int Width = Config.MeshWidth;
  Hops.reserve(Config.Cores * Config.LlcBanks);
  for (int Core = 0; Core != static_cast<int>(Config.Cores); ++Core)
    for (int Bank = 0; Bank != static_cast<int>(Config.LlcBanks); ++Bank)
      Hops.push_back(std::abs(Core % Width - Bank % Width) +
                     std::abs(Core / Width - Bank / Width));
  for (unsigned Bytes = 0; Bytes <= Config.LineSize; ++Bytes)
    Flits.push_back((Config.HeaderSize + Bytes + Config.FlitSize - 1) /
                    Config.FlitSize);
}

uint64_t Network::send(unsigned Distance, unsigned Bytes) {
  ++Counted.Messages;
  Counted.NetworkBytes += Config.HeaderSize + Bytes;
  Counted.FlitHops += Flits[Bytes] * Distance;
  return Distance * Config.HopLatency + Flits[Bytes];
}

uint64_t Network::visitBank(Block &B) {
  B.LastUse = ++Visits;
  if (B.IsInLlc)
    return Config.LlcLatency;

  uint64_t Transfer = 2 * Config.HeaderSize + Config.LineSize;
  Way *Set = Ways + Sets.remainderOf(B.Number) * Config.LlcWays;
  for (unsigned Next = 0; Next < Config.LlcWays; Next += 64 / sizeof(Way))
    __builtin_prefetch(Set + Config.LlcWays + Next);
  Way *Oldest;
  do
    Oldest = std::ranges::min_element(Set, Set + Config.LlcWays, {},
                                      &Way::UsedSince);
  while (Oldest->Holds &&
         std::exchange(Oldest->UsedSince, Oldest->Holds->LastUse) !=
             Oldest->Holds->LastUse);
  if (Block *Victim = Oldest->Holds) {
    Victim->IsInLlc = false;
    if (std::exchange(Victim->DiffersFromMemory, false))
      Counted.MemoryBytes += Transfer;
  }
  *Oldest = {&B, B.LastUse};
  B.IsInLlc = true;
  ++Counted.LlcMisses;
  Counted.MemoryBytes += Transfer;
  return Config.LlcLatency + Config.MemoryLatency;
}

uint64_t Network::fetch(unsigned Core, Block &B) {
  unsigned Distance = hopsTo(Core, B);
  return send(Distance, 0) + visitBank(B) + send(Distance, Config.LineSize);
}

uint64_t Network::writeBack(unsigned Core, Block &B, unsigned Bytes) {
  unsigned Distance = hopsTo(Core, B);
  B.DiffersFromMemory = true;
  // It does not count as a use of the line.
  uint64_t InBank = B.IsInLlc ? Config.LlcLatency : visitBank(B);
  return send(Distance, Bytes) + InBank + send(Distance, 0);
}

uint64_t Network::update(unsigned Core, Block &B, unsigned Bytes,
                         uint64_t Now) {
  unsigned Distance = hopsTo(Core, B);
  uint64_t Served = std::max(Now + send(Distance, 0), B.BusyUntil);
  uint64_t Answered = Served + visitBank(B) + send(Distance, Config.LineSize);
  B.BusyUntil = Answered + send(Distance, Bytes);
  B.DiffersFromMemory = true;
  return Answered - Now;
}

double Network::meanLatency(unsigned Bytes) const {
  double Distance =
      std::accumulate(Hops.begin(), Hops.end(), 0.0) / Hops.size();
  return 2 * Distance * Config.HopLatency + Config.LlcLatency + Flits[0] +
         Flits[Bytes];
}
