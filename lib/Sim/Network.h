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
  uint64_t update(unsigned Core, Block &B, unsigned Bytes, uint64_t Now);

  /// How long a core takes to send so many bytes of data.
  uint64_t flitsOf(unsigned Bytes) const { return Flits[Bytes]; }
  /// Of a round trip with so much data that hits, over all pairs of tiles.
  double meanLatency(unsigned Bytes) const;

  const Traffic &traffic() const { return Counted; }

private:
  struct Way {
    Block *Holds;
    /// Its last use is no earlier. A hit only touches the block.
    uint64_t UsedSince;
  };

  unsigned hopsTo(unsigned Core, const Block &B) const {
    return Hops[Core * Banks.value() + Banks.remainderOf(B.Number)];
  }
  uint64_t send(unsigned Distance, unsigned Bytes);
  uint64_t visitBank(Block &B);

  const Settings &Config;
  Divisor Banks;
  Divisor Sets;
  std::vector<uint16_t> Hops;
  std::vector<uint16_t> Flits;
  Way *Ways;
  uint64_t Visits = 0;
  Traffic Counted;
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_NETWORK_H
