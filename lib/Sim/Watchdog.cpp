//===- Watchdog.cpp - Notices a run that cannot end -----------------------===//

#include "Output.h"
#include "Simulator.h"

#include <cstdio>
#include <cstring>
#include <span>
#include <unistd.h>

using namespace sisd::sim;

/// A value may take one round to be written back, one to be invalidated and one
/// to be read. The fourth shows that it has made no difference.
static constexpr unsigned RoundsToWatch = 4;
static constexpr unsigned MostHeadsInRound = 4096;
static constexpr uint64_t LongestInterval = 1 << 22;

void Watchdog::giveUp() {
  IsWatching = false;
  Written = nullptr;
  Suspects.clear();
  Interval = std::min(2 * Interval, LongestInterval);
  NextWatch = Sim.Threads.now() + Interval;
  Sim.Chip.aimHitPath();
}

void Watchdog::checkLastWrite() {
  if (const void *Address = std::exchange(Written, nullptr))
    if (std::memcmp(Address, Overwritten.data(), WrittenSize) != 0)
      giveUp();
}

void Watchdog::watchWrite(const void *Address, size_t Size) {
  checkLastWrite();
  if (!IsWatching)
    return;
  if (Size > Overwritten.size())
    return giveUp();
  Written = Address;
  WrittenSize = Size;
  std::memcpy(Overwritten.data(), Address, Size);
}

bool Watchdog::allCameBack() const {
  return std::ranges::all_of(Sim.Threads.threads(), [&](const Thread *T) {
    auto Found = Suspects.find(T->Id);
    return (T->WaitsIn && T->Deadline == Never) ||
           (Found != Suspects.end() && Found->second.Round == Round);
  });
}

void Watchdog::checkTime() {
  if (Sim.Config.MaxCycles && Sim.Threads.now() > Sim.Config.MaxCycles)
    stop("max-cycles", "the run has reached max-cycles=" +
                           std::to_string(Sim.Config.MaxCycles));
}

void Watchdog::atLoop(const Site &Loop, const uint8_t *Frames) {
  Thread &Self = Sim.Threads.running();
  Self.Loop = &Loop;
  uint64_t Now = Sim.Threads.now();
  checkTime();
  if (!IsWatching) {
    if (Now < NextWatch)
      return;
    IsWatching = true;
    Round = 1;
    AccessesAtStart = Hot.Accesses;
    __sisd_sim_unseen = 0;
    Sim.Chip.aimHitPath();
  }

  checkLastWrite();
  auto Top = reinterpret_cast<uintptr_t>(Frames);
  if (__sisd_sim_unseen || Sim.Threads.lacksCores() || Top < Self.StackLow ||
      Top >= Self.StackHigh)
    noteProgress();
  if (!IsWatching)
    return;

  std::span Stack(Frames, Self.StackHigh - Top);
  Suspect &Watched = Suspects[Self.Id];
  if (Watched.Snapshot.empty()) {
    Watched.Snapshot.assign(Stack.begin(), Stack.end());
  } else if (std::ranges::equal(Stack, Watched.Snapshot)) {
    Watched.HeadsPassed = 0;
    Watched.Round = Round;
    Round += allCameBack();
    if (Round > RoundsToWatch)
      stop("stuck",
           std::string(
               "the program is stuck: each thread spins or waits for ever") +
               (Hot.Accesses == AccessesAtStart
                    ? "; no loop reads memory, so the optimiser may have "
                      "hoisted the load of a flag that is not volatile"
                    : ""));
  } else if (++Watched.HeadsPassed > MostHeadsInRound) {
    giveUp();
  }
}

void Watchdog::stop(const char *Status, const std::string &Reason) {
  fflush_unlocked(stdout);
  say("error: " + Reason);
  for (const Thread *T : Sim.Threads.threads())
    say("  thread " + std::to_string(T->Id) +
        (T->WaitsIn ? std::string(" waits in ") + T->WaitsIn
         : T->Loop  ? " was last in the loop at " + describe(*T->Loop)
                    : " runs"));
  Sim.Stale.print();
  writeReport(Sim, Status);
  _exit(ExitStopped);
}
