//===- Watchdog.h - Notices a run that cannot end ---------------*- C++ -*-===//
//
// Now and then it takes a snapshot of each thread's registers and stack at the
// head of a loop, and watches. If every thread that is not blocked keeps coming
// back to its snapshot, while no write changes a value and nothing happens out
// of sight, then they will do so for ever.
//
// So a long computation is never taken for a hang. A loop that counts its
// rounds, or calls another module, is not noticed; `max-cycles` ends those.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_WATCHDOG_H
#define SISD_LIB_SIM_WATCHDOG_H

#include "sisd/Sim/Hooks.h"

#include <array>
#include <map>
#include <string>
#include <vector>

namespace sisd::sim {

struct Simulator;

class Watchdog {
public:
  explicit Watchdog(Simulator &Sim) : Sim(Sim) {}

  /// \p Frames starts with the saved registers, and goes on up the stack.
  void atLoop(const Site &Loop, const uint8_t *Frames);

  /// Meanwhile it must be told of each loop head and each write.
  bool isWatching() const { return IsWatching; }

  /// Before the store.
  void noteWrite(const void *Address, size_t Size) {
    if (IsWatching)
      watchWrite(Address, Size);
  }
  void checkLastWrite();
  /// Stops a run that is past `max-cycles`.
  void checkTime();
  /// Something has happened that may let a loop end.
  void noteProgress() {
    if (IsWatching)
      giveUp();
  }

  [[noreturn]] void stop(const char *Status, const std::string &Reason);

private:
  struct Suspect {
    std::vector<uint8_t> Snapshot;
    unsigned HeadsPassed = 0;
    /// The last round in which it came back.
    unsigned Round = 0;
  };

  void watchWrite(const void *Address, size_t Size);
  void giveUp();
  bool allCameBack() const;

  Simulator &Sim;
  bool IsWatching = false;
  uint64_t Interval = 1 << 14;
  uint64_t NextWatch = Interval;
  unsigned Round = 0;
  uint64_t AccessesAtStart = 0;
  std::map<unsigned, Suspect> Suspects;

  const void *Written = nullptr;
  size_t WrittenSize = 0;
  std::array<uint8_t, 16> Overwritten{};
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_WATCHDOG_H
