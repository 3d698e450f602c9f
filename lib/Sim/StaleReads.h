//===- StaleReads.h - The reads to blame for a failure ----------*- C++ -*-===//
//
// A read is stale if a write that has already been made would have given it
// another value. The last few are kept, to be named when the program fails:
//
//   sisd-sim: stale read of data at mp.c:15:10 in consumer: thread 2 got 0, not
//   42 sisd-sim:   it missed the write at mp.c:8:8 in producer, by thread 1
//
// A spin loop reads stale values until it ends. That is harmless, so such a
// read is dropped when the thread repeats it with no write between, and
// succeeds.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_STALEREADS_H
#define SISD_LIB_SIM_STALEREADS_H

#include "Caches.h"

namespace sisd::sim {

struct Simulator;

class StaleReads {
public:
  explicit StaleReads(Simulator &Sim) : Sim(Sim) {}

  void noteStale(const Piece &P, const Site &At, const LineData &Seen,
                 const LineData &Newest, Origin Missed);
  void noteFresh(const Piece &P, const Site &At) {
    if (!Kept.empty())
      dropIfSpinning(P, At);
  }

  uint64_t count() const { return Count; }
  /// Prints those that are kept, the latest last.
  void print() const;

private:
  struct Read {
    const Site *At;
    const uint8_t *Address;
    unsigned ThreadId;
    Origin Missed;
    /// The first word that differs.
    int64_t Seen;
    int64_t Newest;
    /// How many writes the thread had made.
    uint64_t Writes;
  };

  std::vector<Read>::iterator find(const Piece &P, const Site &At);
  void dropIfSpinning(const Piece &P, const Site &At);

  Simulator &Sim;
  uint64_t Count = 0;
  std::vector<Read> Kept;
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_STALEREADS_H
