//===- Chaos.cpp - Random delays and cache steps --------------------------===//

#include "Simulator.h"

using namespace sisd::sim;

/// Long enough for several misses of another thread, and for a critical
/// section.
static constexpr uint64_t LongestDelay = 2000;
static constexpr uint64_t Pause = 10 * LongestDelay;

Chaos::Chaos(Simulator &Sim)
    : Sim(Sim), DelayRate(Sim.Dice.among({10, 50, 100})),
      FetchRate(Sim.Dice.among({50, 100, 100})),
      WriteBackRate(Sim.Dice.among({0, 10, 40})),
      RefreshRate(Sim.Dice.among({20, 60, 90})),
      SecondRefreshRate(Sim.Dice.among({5, 10, 50})),
      StartSpread(Sim.Dice.among({100, 1000, 4000})),
      StartStride(Sim.Dice.among({0, 0, LongestDelay})) {
  uint64_t Draw = Sim.Config.Spontaneous ? Sim.Dice.below(100) : 100;
  if (Draw < 20) {
    Way = Style::Staircase;
    DelayRate = StartSpread = 100;
    WriteBackRate = StartStride = 0;
    StrayRate = 5;
  } else if (Draw < 45) {
    Way = Style::Relay;
    DelayRate = RefreshRate = SecondRefreshRate = 2;
    WriteBackRate = 50;
    StrayRate = 0;
    StartStride = 2 * LongestDelay;
  }
}

Chaos::CoreState &Chaos::self() { return Cores[Sim.Threads.running().Core]; }

uint64_t Chaos::startDelay() {
  // The first part gives the creator time to start the others.
  return (Sim.Dice.percent(90) ? 2 * LongestDelay : 0) +
         Sim.Dice.below(StartSpread) +
         StartStride * (Sim.Threads.threads().size() % 8);
}

void Chaos::delay(uintptr_t Address, bool Writes) {
  if (Sim.Threads.threads().size() == 1)
    return;
  const Thread &Self = Sim.Threads.running();
  bool IsLocal = Self.StackLow <= Address && Address < Self.StackHigh;
  if (std::exchange(self().PausesNext, false))
    Scheduler::spend(Pause);
  else if (Way == Style::Scatter && Address == 0 && Sim.Dice.percent(25))
    Scheduler::spend(Sim.Dice.below(Pause));
  else if (!(Way == Style::Staircase && Writes) &&
           Sim.Dice.percent(IsLocal ? DelayRate / 10 : DelayRate))
    Scheduler::spend(Sim.Dice.below(LongestDelay));
  Sim.Threads.sync();
}

void Chaos::beforeRelease() {
  if (Way != Style::Relay)
    return;
  if (Sim.Dice.percent(50)) {
    self().PausesNext = true;
    return;
  }
  // The last write is the likeliest to lead others to the earlier ones.
  if (Word Last = self().LastWritten; Last.In)
    if (Line *L = Sim.Chip.Values.find(Sim.Threads.running().Core, *Last.In))
      Sim.Chip.writeBack(*L, Last.Bytes);
  Scheduler::spend(Pause);
  Sim.Threads.sync();
}

/// All of an access that cannot tear, and else one aligned word of it.
ByteSet Chaos::wordOf(const Piece &P, const Site &At) {
  if (P.Size <= 8 || At.Mark == Marking::Atomic || Sim.Dice.percent(50))
    return P.bytes();
  return P.bytes() & bytesAt((P.Offset + Sim.Dice.below(P.Size)) & ~7U, 8);
}

void Chaos::publish(Block &B, ByteSet Bytes) {
  CoreSet Others = B.Writers & ~(1UL << Sim.Threads.running().Core);
  Sim.Chip.Values.forEachLine(B, Others,
                              [&](Line &L) { Sim.Chip.writeBack(L, Bytes); });
}

/// Now and then, some L1 takes a step on a word that was used of late.
void Chaos::stepAnywhere(const Piece &P) {
  if (P.Size <= 8)
    Recent[Sim.Dice.below(Recent.size())] = {&P.In, P.bytes()};
  const std::vector<Thread *> &Live = Sim.Threads.threads();
  unsigned Core = Live[Sim.Dice.below(Live.size())]->Core;
  Word Chosen = Recent[Sim.Dice.below(Recent.size())];
  if (!Chosen.In || Core == NoCore || !Sim.Dice.percent(StrayRate))
    return;
  Line *L = Sim.Chip.Values.find(Core, *Chosen.In);
  if (!L || !(L->Valid & Chosen.Bytes))
    Sim.Chip.prefetch(Core, *Chosen.In, Chosen.Bytes);
  else if (Sim.Config.Spontaneous && (L->Dirty & Chosen.Bytes))
    Sim.Chip.writeBack(*L, Chosen.Bytes);
  else if (Sim.Config.Spontaneous)
    Sim.Chip.expel(*L, Chosen.Bytes);
}

void Chaos::showNextValue(Line &L, const Piece &P) {
  ByteSet Held = P.bytes() & L.Own & P.In.Held;
  if (!Held || !bytesDiffer(L.Kept->Data.data(), P.In.Llc->Data.data(), Held))
    publish(P.In, P.bytes());
  Sim.Chip.expel(L, P.bytes());
}

/// Moves the values of a word that is about to be overwritten one cache on.
void Chaos::keepOldValues(const Piece &P) {
  Line *Own = Sim.Chip.Values.find(Sim.Threads.running().Core, P.In);
  if (!Own || !(Own->Dirty & P.bytes()))
    return;
  Sim.Chip.Values.forEachLine(P.In, P.In.Holders, [&](Line &L) {
    if (L.Dirty & P.bytes())
      return;
    Sim.Chip.expel(L, P.bytes());
    Sim.Chip.prefetch(L.Core, P.In, P.bytes());
  });
  Sim.Chip.writeBack(*Own, P.bytes());
}

void Chaos::beforeRead(const Piece &P, const Site &At) {
  stepAnywhere(P);
  unsigned Core = Sim.Threads.running().Core;
  Line *L = Sim.Chip.Values.find(Core, P.In);
  ByteSet Behind =
      Sim.Chip.Values.dirtyElsewhere(P.In, Core) | (L ? L->Own : 0);
  if (!Sim.Config.Spontaneous || !(Behind & P.bytes()))
    return;

  CoreState &Self = self();
  bool Rereads = std::exchange(Self.LastRead, P.Host) == P.Host;
  if (Way == Style::Staircase && L && Rereads)
    return showNextValue(*L, P);
  if (Way == Style::Staircase && L && Sim.Dice.percent(80))
    return;

  ByteSet Bytes = wordOf(P, At);
  bool Refreshes =
      Sim.Dice.percent(Self.WasRefreshed ? SecondRefreshRate : RefreshRate);
  Self.WasRefreshed = Refreshes;
  if (Refreshes || (Way != Style::Relay && Sim.Dice.percent(10)))
    publish(P.In, Bytes);
  if (L && (Refreshes || Way == Style::Relay || Sim.Dice.percent(5)))
    Sim.Chip.expel(*L, Bytes);
}

void Chaos::beforeWrite(const Piece &P) {
  stepAnywhere(P);
  if (Way == Style::Staircase)
    keepOldValues(P);
  for (const Thread *T : Sim.Threads.threads())
    if (T != &Sim.Threads.running() && T->Core != NoCore &&
        Sim.Dice.percent(FetchRate))
      Sim.Chip.prefetch(T->Core, P.In, P.bytes());
}

void Chaos::afterWrite(Line &L, const Piece &P, const Site &At) {
  self().LastWritten = {&P.In, P.bytes()};
  if (Sim.Config.Spontaneous && Sim.Dice.percent(WriteBackRate))
    Sim.Chip.writeBack(L, wordOf(P, At));
}

void Chaos::beforeUpdate(const Piece &P) {
  beforeWrite(P);
  if (Sim.Config.Spontaneous && Sim.Dice.percent(RefreshRate))
    publish(P.In, P.bytes());
}
