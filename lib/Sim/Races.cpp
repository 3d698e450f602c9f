//===- Races.cpp - Finds the accesses that race ---------------------------===//

#include "Simulator.h"

using namespace sisd::sim;

/// Up to so many accesses of a word, each site stays in its history. Beyond, an
/// access replaces those before it, so a race is still found but may lack a
/// site.
static constexpr size_t FullHistory = 12;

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

void RaceDetector::access(const Piece &P, const Site &At, bool Reads,
                          bool Writes) {
  Knowledge &Self = self();
  unsigned Id = Sim.Threads.running().Id;
  if (!P.In.History)
    P.In.History = new RaceHistory;
  for (unsigned Word = P.Offset / 8; Word * 8 < P.Offset + P.Size; ++Word)
    check(P.In.History->Words[Word],
          {&At, Self.Now[Id], Id, static_cast<uint8_t>(P.bytes() >> Word * 8),
           Writes},
          Self.Now);

  if (At.Mark == Marking::Plain)
    return;
  Clock &Passed = Published[P.Host];
  if (Reads)
    joinClocks(Self.Pending, Passed);
  if (Writes && Sim.Config.Si)
    fence(/*Downgrades=*/true, /*Invalidates=*/false);
  if (Writes && Reads)
    joinClocks(Passed, Self.Downgraded);
  else if (Writes)
    Passed = Self.Downgraded;
}

void RaceDetector::forget(const Piece &P) {
  for (unsigned Word = P.Offset / 8; Word * 8 < P.Offset + P.Size; ++Word)
    std::erase_if(P.In.History->Words[Word], [&](RaceHistory::Access &Old) {
      Old.Bytes &= ~(P.bytes() >> Word * 8);
      return Old.Bytes == 0;
    });
  Published.erase(Published.lower_bound(P.Host),
                  Published.lower_bound(P.Host + P.Size));
}
