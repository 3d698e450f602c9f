//===- Races.cpp - Finds the accesses that race ---------------------------===//

#include "Simulator.h"

using namespace sisd::sim;

/// Up to so many accesses of a word, each site stays in its history. Beyond, an
/// access replaces those before it, so a race is still found but may lack a
/// site.
static constexpr size_t FullHistory = 12;

/// A read of a value that is staler takes its order from all the writes before.
static constexpr size_t RecentSignals = 16;

static void joinClocks(std::vector<uint64_t> &Into,
                       const std::vector<uint64_t> &From) {
  Into.resize(std::max(Into.size(), From.size()));
  for (size_t I = 0; I != From.size(); ++I)
    Into[I] = std::max(Into[I], From[I]);
}

RaceDetector::Knowledge &RaceDetector::self() {
  unsigned Id = Sim.Threads.running().Id;
  if (Id >= Threads.size())
    Threads.resize(Id + 1);
  Clock &Now = Threads[Id].Now;
  if (Now.empty()) {
    Now.resize(Id + 1);
    Now[Id] = 1;
  }
  return Threads[Id];
}

void RaceDetector::release(const void *Object) {
  if (!Sim.Config.Races)
    return;
  joinClocks(Published[Object], self().Now);
  ++self().Now[Sim.Threads.running().Id];
}

void RaceDetector::acquire(const void *Object) {
  if (auto Found = Published.find(Object); Found != Published.end())
    joinClocks(self().Now, Found->second);
}

void RaceDetector::fence(bool Downgrades, bool Invalidates) {
  Knowledge &Self = self();
  if (Invalidates)
    joinClocks(Self.Now, Self.Pending);
  if (Downgrades) {
    Self.Downgraded = Self.Now;
    Self.IsReleasing = true;
    ++Self.Now[Sim.Threads.running().Id];
  }
}

void RaceDetector::check(std::vector<RaceHistory::Access> &Earlier,
                         RaceHistory::Access New, const Clock &Now) {
  bool IsFull = Earlier.size() >= FullHistory;
  std::erase_if(Earlier, [&](RaceHistory::Access &Old) {
    if (!(Old.Bytes & New.Bytes))
      return false;
    if (Old.ThreadId < Now.size() && Old.Time <= Now[Old.ThreadId]) {
      // Whatever races with the old access later will race with the new one.
      bool IsCovered =
          (New.Writes || !Old.Writes) &&
          (New.At->Mark != Marking::Atomic || Old.At->Mark == Marking::Atomic);
      if (IsCovered && (IsFull || Old.At == New.At))
        Old.Bytes &= ~New.Bytes;
      return Old.Bytes == 0;
    }
    if ((Old.Writes || New.Writes) &&
        (Old.At->Mark != Marking::Atomic || New.At->Mark != Marking::Atomic) &&
        Pairs.insert({{Old.At, Old.Writes}, {New.At, New.Writes}}).second)
      Pairs.insert({{New.At, New.Writes}, {Old.At, Old.Writes}});
    return false;
  });
  Earlier.push_back(New);
}

static uint64_t wordAt(const uint8_t *Bytes) {
  uint64_t Word;
  std::memcpy(&Word, Bytes, sizeof Word);
  return Word;
}

/// The order that a volatile or atomic access takes from a word, and leaves in
/// it. \p Mask has the bits of its bytes.
void RaceDetector::pass(const uint8_t *Word, uint64_t Mask, const uint8_t *Seen,
                        bool Writes) {
  auto &[Recent, Earlier] = Flags[Word];
  Clock Passed;
  uint64_t Unpaired = Seen ? Mask : 0;
  for (auto S = Recent.rbegin(); Unpaired && S != Recent.rend(); ++S)
    if (uint64_t Common = S->Mask & Unpaired;
        Common && !((S->Value ^ wordAt(Seen)) & Common)) {
      joinClocks(Passed, S->Passed);
      Unpaired &= ~Common;
    }
  if (Unpaired & Earlier.Mask)
    joinClocks(Passed, Earlier.Passed);
  joinClocks(self().Pending, Passed);
  if (!Writes)
    return;

  if (Sim.Config.Si)
    fence(/*Downgrades=*/true, /*Invalidates=*/false);
  self().IsReleasing = false;
  joinClocks(Passed, self().Downgraded);
  if (Recent.size() == RecentSignals) {
    Earlier.Mask |= Recent.front().Mask;
    joinClocks(Earlier.Passed, Recent.front().Passed);
    Recent.erase(Recent.begin());
  }
  Recent.push_back({Mask, 0, std::move(Passed)});
  Unsettled.push_back(Word);
  Sim.Chip.unsettle();
}

void RaceDetector::settle() {
  for (const uint8_t *Word : Unsettled)
    Flags[Word].Recent.back().Value = wordAt(Word);
  Unsettled.clear();
}

void RaceDetector::access(const Piece &P, const Site &At, const uint8_t *Seen,
                          bool Writes) {
  Knowledge &Self = self();
  unsigned Id = Sim.Threads.running().Id;
  // A release comes after its `ssfence`, but is itself among what it orders:
  // the last owner of a reference count may reset it with a plain write.
  bool Releases = std::exchange(Self.IsReleasing, false) && Writes &&
                  At.Mark == Marking::Atomic;
  uint64_t Time = Releases ? Self.Downgraded[Id] : Self.Now[Id];
  if (!P.In.History)
    P.In.History = new RaceHistory;
  for (unsigned Start = P.Offset & ~7U; Start < P.Offset + P.Size; Start += 8) {
    uint8_t Bytes = P.bytes() >> Start;
    check(P.In.History->Words[Start / 8], {&At, Time, Id, Bytes, Writes},
          Self.Now);
    if (At.Mark != Marking::Plain)
      pass(P.In.Host + Start,
           bytesAt(8 * std::countr_zero(Bytes), 8 * std::popcount(Bytes)),
           Seen ? Seen + Start : nullptr, Writes);
  }
}

void RaceDetector::forget(const Piece &P) {
  for (unsigned Word = P.Offset / 8; Word * 8 < P.Offset + P.Size; ++Word)
    std::erase_if(P.In.History->Words[Word], [&](RaceHistory::Access &Old) {
      Old.Bytes &= ~(P.bytes() >> Word * 8);
      return Old.Bytes == 0;
    });
}

void RaceDetector::forgetOrder(const void *Address, size_t Size) {
  const void *End = static_cast<const char *>(Address) + Size;
  Published.erase(Published.lower_bound(Address), Published.lower_bound(End));
  Flags.erase(Flags.lower_bound(Address), Flags.lower_bound(End));
}
