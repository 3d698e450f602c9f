//===- Network.h - The mesh, the LLC's banks and memory ---------*- C++ -*-===//
//
// Says how long each transaction takes, and counts its traffic. It knows no
// values. Core i and bank i share tile i, and lines are dealt to the banks in
// turn. Links have no queues.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_NETWORK_H
#define SISD_LIB_SIM_NETWORK_H

#include "Memory.h"
#include "Settings.h"

#include <vector>

namespace sisd::sim {

struct Traffic {
  uint64_t Messages = 0;
  uint64_t NetworkBytes = 0;
  uint64_t FlitHops = 0;
  uint64_t MemoryBytes = 0;
  uint64_t LlcMisses = 0;

  uint64_t bytes() const { return NetworkBytes + MemoryBytes; }
};

class Network {
public:
  explicit Network(const Settings &Config);

  /// Each of these three is one round trip, and returns its cycles.
  uint64_t fetch(unsigned Core, Block &B);
  uint64_t writeBack(unsigned Core, Block &B, unsigned Bytes);
  /// The line is blocked from the request's arrival until its result is back,
  /// so this one includes the wait for earlier ones.
  uint64_t update(unsigned Core, Block &B, uint64_t Now);
  /// The message that unblocked the line also had so many modified bytes.
  void addResult(unsigned Core, Block &B, unsigned Bytes);

  /// A transaction on \p B is about to come.
  void expect(const Block &B) const { __builtin_prefetch(setOf(B)); }

  /// How long a core takes to send so many bytes of data.
  uint64_t flitsOf(unsigned Bytes) const { return Flits[Bytes]; }
  /// Of a round trip with so much data that hits, over all pairs of tiles.
  double meanLatency(unsigned Bytes) const;

  const Traffic &traffic() const { return Counted; }

private:
  /// How the LLC has a line.
  enum class State : uint8_t { Absent, Clean, Dirty };

  /// The numbers of its blocks, each plus one, in the order of their last use.
  /// So replacement looks at one line of the host's cache, and at no block.
  uint32_t *setOf(const Block &B) const {
    return Ways + Sets.remainderOf(B.number()) * Config.LlcWays;
  }
  State &stateOf(const Block &B) {
    if (B.number() + 1 >= States.size()) [[unlikely]]
      States.resize(B.number() + 1024);
    return States[B.number() + 1];
  }
  unsigned hopsTo(unsigned Core, const Block &B) const {
    return Hops[Core * Banks.value() + Banks.remainderOf(B.number())];
  }
  uint64_t send(unsigned Distance, unsigned Bytes);
  uint64_t exchange(unsigned Distance, unsigned Bytes);
  uint64_t visitBank(Block &B);

  const Settings &Config;
  Divisor Banks;
  Divisor Sets;
  double MeanHops;
  std::vector<uint16_t> Hops;
  std::vector<uint16_t> Flits;
  uint32_t *Ways;
  /// By the numbers in `Ways`, where 0 is an empty way.
  std::vector<State> States;
  Traffic Counted;
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_NETWORK_H
