//===- StaleReads.cpp - The reads to blame for a failure ------------------===//

#include "Output.h"
#include "Simulator.h"

#include <charconv>
#include <cstring>

using namespace sisd::sim;

static constexpr size_t MaxStaleReads = 12;

/// The running thread's last stale read of the same address at the same site,
/// if it has not written since.
std::vector<StaleReads::Read>::iterator StaleReads::find(const Piece &P,
                                                         const Site &At) {
  return std::ranges::find_if(Kept, [&](const Read &R) {
    return R.At == &At && R.Address == P.Host &&
           R.ThreadId == Sim.Threads.running().Id &&
           R.Writes == Sim.writesOfRunningThread();
  });
}

void StaleReads::dropIfSpinning(const Piece &P, const Site &At) {
  if (auto Earlier = find(P, At); Earlier != Kept.end())
    Kept.erase(Earlier);
}

static int64_t signedValue(const uint8_t *Bytes, unsigned Size) {
  uint64_t Value = 0;
  std::memcpy(&Value, Bytes, Size);
  unsigned Unused = 64 - 8 * Size;
  return static_cast<int64_t>(Value << Unused) >> Unused;
}

void StaleReads::noteStale(const Piece &P, const Site &At, const LineData &Seen,
                           const LineData &Newest, Origin Missed) {
  ++Count;
  if (Sim.Config.Spontaneous)
    Sim.Watch.noteProgress();
  if (find(P, At) != Kept.end())
    return;

  Read New{&At, P.Host, Sim.Threads.running().Id,   Missed,
           0,   0,      Sim.writesOfRunningThread()};
  for (unsigned Done = 0; Done < P.Size && New.Seen == New.Newest; Done += 8) {
    unsigned Size = std::min(8U, P.Size - Done);
    New.Seen = signedValue(&Seen[P.Offset + Done], Size);
    New.Newest = signedValue(&Newest[P.Offset + Done], Size);
  }
  // A busy site gives way to its own later reads, and not others' to it.
  if (Kept.size() == MaxStaleReads) {
    auto Same = std::ranges::find(Kept, &At, &Read::At);
    Kept.erase(Same == Kept.end() ? Kept.begin() : Same);
  }
  Kept.push_back(New);
}

/// What is too wide for an `int` is most likely an address.
static std::string spellValue(int64_t Value) {
  if (Value == static_cast<int32_t>(Value))
    return std::to_string(Value);
  char Digits[16];
  char *End =
      std::to_chars(Digits, std::end(Digits), static_cast<uint64_t>(Value), 16)
          .ptr;
  return "0x" + std::string(Digits, End);
}

void StaleReads::print() const {
  for (const Read &R : Kept) {
    std::string Object = R.At->Object;
    say("stale read " + (Object.empty() ? "" : "of " + Object + " ") + "at " +
        describe(*R.At) + ": thread " + std::to_string(R.ThreadId) + " got " +
        spellValue(R.Seen) + ", not " + spellValue(R.Newest));
    say("  it missed the write at " + describe(R.Missed.site()) +
        (R.Missed.thread() == UINT16_MAX
             ? ""
             : ", by thread " + std::to_string(R.Missed.thread())));
  }
}
