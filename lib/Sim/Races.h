//===- Races.h - Finds the accesses that race -------------------*- C++ -*-===//
//
// Two accesses race if they share a byte, one writes, one is not atomic, and
// neither happens before the other. Vector clocks decide that. Order comes from
// threads, locks and waits, and from the chain that this machine honours:
//
//   ssfence; volatile or atomic write  -->  such a read of it; llfence
//
// Releases and acquires are such chains once their fences are spelled out. A
// read may be stale, so it is paired with the latest write of the value that it
// has got. Only the races of the run at hand are found.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_RACES_H
#define SISD_LIB_SIM_RACES_H

#include "Memory.h"

#include <map>
#include <set>
#include <vector>

namespace sisd::sim {

struct Simulator;

/// The accesses of a line that a later one could race with.
struct RaceHistory {
  struct Access {
    const Site *At;
    uint64_t Time;
    uint32_t ThreadId;
    /// Within its word.
    uint8_t Bytes;
    bool Writes;
  };

  /// For each 8 bytes.
  std::vector<Access> Words[8];
};

class RaceDetector {
public:
  struct Racer {
    const Site *At;
    bool Writes;

    auto operator<=>(const Racer &) const = default;
  };

  explicit RaceDetector(Simulator &Sim) : Sim(Sim) {}

  /// \p Seen is null unless it reads, and then has the line as it is read.
  void access(const Piece &P, const Site &At, const uint8_t *Seen, bool Writes);
  /// Looks at what the last access has stored.
  void settle();
  void fence(bool Downgrades, bool Invalidates);
  void forget(const Piece &P);
  /// Of the locks and the flags in a range.
  void forgetOrder(const void *Address, size_t Size);

  /// For the library's objects. They do nothing unless races are sought.
  void release(const void *Object);
  void acquire(const void *Object);
  /// The object's address may be used for another.
  void destroy(const void *Object) { Published.erase(Object); }

  /// Frees the clocks of a thread that has ended.
  void retire(unsigned ThreadId) {
    if (ThreadId < Threads.size())
      Threads[ThreadId] = Knowledge();
  }

  /// Each pair is there in both orders.
  const std::set<std::pair<Racer, Racer>> &pairs() const { return Pairs; }

private:
  using Clock = std::vector<uint64_t>;
  struct Knowledge {
    Clock Now;
    /// As of its last `ssfence`.
    Clock Downgraded;
    /// What its next `llfence` will add.
    Clock Pending;
    /// It has made no access since that `ssfence`.
    bool IsReleasing = false;
  };

  /// A volatile or atomic write, within an aligned word.
  struct Signal {
    uint64_t Mask;
    uint64_t Value;
    Clock Passed;
  };
  struct Signals {
    /// The latest is last.
    std::vector<Signal> Recent;
    /// All the earlier ones in one, with no value.
    Signal Earlier{};
  };

  Knowledge &self();
  void pass(const uint8_t *Word, uint64_t Mask, const uint8_t *Seen,
            bool Writes);
  void check(std::vector<RaceHistory::Access> &Earlier, RaceHistory::Access New,
             const Clock &Now);

  Simulator &Sim;
  std::vector<Knowledge> Threads;
  std::map<const void *, Clock> Published;
  std::map<const void *, Signals> Flags;
  /// The words whose latest signal has no value yet.
  std::vector<const uint8_t *> Unsettled;
  std::set<std::pair<Racer, Racer>> Pairs;
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_RACES_H
