//===- Network.cpp - The mesh, the LLC's banks and memory -----------------===//

#include "Network.h"

#include "Arena.h"

#include <numeric>

using namespace sisd::sim;

Network::Network(const Settings &Config)
    : Config(Config), Banks(Config.LlcBanks),
      Sets(Config.LlcBanks * Config.llcSetsPerBank()),
      Ways(allocateZeroed<uint32_t>(Sets.value() * Config.LlcWays)) {
  int Width = Config.MeshWidth;
  Hops.reserve(Config.Cores * Config.LlcBanks);
  for (int Core = 0; Core != static_cast<int>(Config.Cores); ++Core)
    for (int Bank = 0; Bank != static_cast<int>(Config.LlcBanks); ++Bank)
      Hops.push_back(std::abs(Core % Width - Bank % Width) +
                     std::abs(Core / Width - Bank / Width));
  MeanHops = std::accumulate(Hops.begin(), Hops.end(), 0.0) / Hops.size();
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

/// Sends one message with data, and one without.
uint64_t Network::exchange(unsigned Distance, unsigned Bytes) {
  uint64_t Length = Flits[0] + Flits[Bytes];
  Counted.Messages += 2;
  Counted.NetworkBytes += 2 * Config.HeaderSize + Bytes;
  Counted.FlitHops += Length * Distance;
  return 2 * Config.HopLatency * Distance + Length;
}

uint64_t Network::visitBank(Block &B) {
  uint32_t *Set = setOf(B);
  uint32_t Wanted = B.number() + 1;
  State &Own = stateOf(B);
  if (Own != State::Absent) {
    for (uint32_t Moved = Wanted;
         (Moved = std::exchange(*Set, Moved)) != Wanted;)
      ++Set;
    return Config.LlcLatency;
  }

  State Victim = std::exchange(States[Set[Config.LlcWays - 1]], State::Absent);
  std::shift_right(Set, Set + Config.LlcWays, 1);
  *Set = Wanted;
  Own = State::Clean;
  ++Counted.LlcMisses;
  Counted.MemoryBytes += (Victim == State::Dirty ? 2 : 1) *
                         (2 * Config.HeaderSize + Config.LineSize);
  return Config.LlcLatency + Config.MemoryLatency;
}

uint64_t Network::fetch(unsigned Core, Block &B) {
  return exchange(hopsTo(Core, B), Config.LineSize) + visitBank(B);
}

uint64_t Network::writeBack(unsigned Core, Block &B, unsigned Bytes) {
  // It does not count as a use of the line.
  uint64_t InBank =
      stateOf(B) == State::Absent ? visitBank(B) : Config.LlcLatency;
  stateOf(B) = State::Dirty;
  return exchange(hopsTo(Core, B), Bytes) + InBank;
}

uint64_t Network::update(unsigned Core, Block &B, uint64_t Now) {
  unsigned Distance = hopsTo(Core, B);
  uint64_t Served = std::max(Now + send(Distance, 0), B.BusyUntil);
  uint64_t Answered = Served + visitBank(B) + send(Distance, Config.LineSize);
  B.BusyUntil = Answered + send(Distance, 0);
  return Answered - Now;
}

void Network::addResult(unsigned Core, Block &B, unsigned Bytes) {
  Counted.NetworkBytes += Bytes;
  Counted.FlitHops += (Flits[Bytes] - Flits[0]) * hopsTo(Core, B);
  if (stateOf(B) == State::Clean)
    stateOf(B) = State::Dirty;
}

double Network::meanLatency(unsigned Bytes) const {
  return 2 * MeanHops * Config.HopLatency + Config.LlcLatency + Flits[0] +
         Flits[Bytes];
}
