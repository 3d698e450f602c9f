//===- Machine.cpp - What an access does, and costs -----------------------===//

#include "Arena.h"
#include "Simulator.h"

#include <cstring>

using namespace sisd::sim;

/// Where `Hot` points when nothing may hit.
static Line NoLine;
static uint16_t NoHints[HitPath::NumHints];

HitPath sisd::sim::Hot = {0, &NoLine, NoHints, 64, 0};

/// How far a thread that spins in its L1 may run ahead. It is the error in the
/// time at which the thread notices a write.
static constexpr uint64_t SpinSlack = 32;

Machine::Machine(Simulator &Sim)
    : Values(Sim.Config), Mesh(Sim.Config), Sim(Sim),
      Blocks(Sim.Config.LineSize), WholeLine(bytesAt(0, Sim.Config.LineSize)) {
  Hot.LineSize = Sim.Config.LineSize;
}

unsigned Machine::core() const { return Sim.Threads.running().Core; }

void Machine::aimHitPath() {
  uint16_t *&Own = Hints[core()];
  bool SeesAll = Sim.Config.Chaos || Sim.Config.Races || Sim.Watch.isWatching();
  if (!Own && !SeesAll)
    Own = allocateZeroed<uint16_t>(HitPath::NumHints);
  Hot.Lines = SeesAll ? &NoLine : Values.linesOf(core());
  Hot.Hints = SeesAll ? NoHints : Own;
}

Piece Machine::firstPiece(uintptr_t Address, size_t Size) {
  Line &Guess = Hot.guess(Address);
  uintptr_t Offset = Address - reinterpret_cast<uintptr_t>(Guess.Host);
  if (!Guess.Of || Offset >= Hot.LineSize)
    return Blocks.pieceAt(Address, Size, Sim.Threads.running().Id);
  return {*Guess.Of, Guess.Host + Offset, static_cast<unsigned>(Offset),
          static_cast<unsigned>(std::min(Size, Hot.LineSize - Offset))};
}

Line *Machine::lineFor(const Piece &P) const {
  Line &Guess = Hot.guess(reinterpret_cast<uintptr_t>(P.Host));
  return Guess.Of == &P.In ? &Guess : Values.find(core(), P.In);
}

Line &Machine::allocate(unsigned Core, Block &B) {
  Line *Present = Values.find(Core, B);
  return Present ? *Present : replace(Core, B);
}

Line &Machine::replace(unsigned Core, Block &B) {
  // Programs mostly go through memory in order.
  __builtin_prefetch(&B + 2);
  Line &L = Values.victimFor(Core, B);
  writeBack(L, L.Dirty);
  Values.retag(L, &B);
  return L;
}

void Machine::touch(Line &L) {
  L.LastUse = ++Hot.Accesses;
  if (Hot.Hints != NoHints)
    Hot.hint(reinterpret_cast<uintptr_t>(L.Host)) = &L - Hot.Lines;
}

/// A miss. Returns how long the core waits.
uint64_t Machine::fill(Line &L, bool Stalls) {
  uint64_t Before = Mesh.traffic().bytes();
  uint64_t Latency = Mesh.fetch(L.Core, *L.Of);
  L.IsFilling = !Stalls;
  if (!Stalls)
    Values.arrivalOf(L) = {Sim.Threads.now() + std::exchange(Latency, 0),
                           L.DroppedBy};
  if (L.DroppedBy) {
    Cost *Fence = &Costs[std::exchange(L.DroppedBy, 0)];
    ++Counted.SelfInvalidation;
    ++Fence->Misses;
    Fence->MissLatency += Latency;
    Fence->MissTraffic += Mesh.traffic().bytes() - Before;
  } else {
    ++(L.WasEvicted ? Counted.Spontaneous : Counted.ColdCapacityConflict);
  }
  L.WasEvicted = false;
  Values.fetch(L, WholeLine);
  return Latency;
}

/// How long the line that a write has missed is still on its way.
uint64_t Machine::cyclesToFill(Line &L) {
  uint64_t Now = Sim.Threads.now();
  if (L.IsFilling && Values.arrivalOf(L).At > Now)
    return Values.arrivalOf(L).At - Now;
  L.IsFilling = false;
  return 0;
}

/// A read of such a line waits, unless the core has written all that it wants.
void Machine::awaitFill(Line &L, ByteSet Bytes) {
  uint64_t Wait = cyclesToFill(L);
  if (!Wait || !(Bytes & L.clean()))
    return;
  Costs[Values.arrivalOf(L).DroppedBy].MissLatency += Wait;
  Scheduler::spend(Wait);
}

void Machine::prefetch(unsigned Core, Block &B, ByteSet Bytes) {
  Line &L = allocate(Core, B);
  if (!(Bytes & ~L.Valid))
    return;
  Mesh.fetch(Core, B);
  Values.fetch(L, Bytes);
}

void Machine::expel(Line &L, ByteSet Bytes) {
  if (!(Bytes & L.Valid))
    return;
  writeBack(L, Bytes);
  Values.evict(L, Bytes);
  L.WasEvicted = true;
}

bool Machine::hasTimers() const {
  return Sim.Config.Spontaneous && !Sim.Config.Chaos;
}

/// Lets the other L1s write \p Bytes back first, so that their older writes do
/// not undo a newer one. The model allows that they do, and it can leave even a
/// safe program waiting for ever.
void Machine::keepWritesInOrder(Block &B, ByteSet Bytes, unsigned Core,
                                bool OnlyMarked) {
  if (!Sim.Config.Spontaneous || Sim.Config.Chaos > 1)
    return;
  Values.forEachLine(B, B.Writers & ~(1UL << Core), [&](Line &Other) {
    if (ByteSet Older =
            Bytes & (OnlyMarked ? Values.timersOf(Other).Due : Other.Dirty)) {
      Mesh.writeBack(Other.Core, B, std::popcount(Older));
      ++Counted.WriteBacks;
      Values.writeBack(Other, Older);
      recordLater(B, Older);
    }
  });
}

uint64_t Machine::writeBack(Line &L, ByteSet Bytes, Cost *For) {
  Bytes &= L.Dirty;
  if (!Bytes)
    return 0;
  uint64_t Before = Mesh.traffic().bytes();
  uint64_t Latency = Mesh.writeBack(L.Core, *L.Of, std::popcount(Bytes));
  ++Counted.WriteBacks;
  if (For) {
    ++For->Downgrades;
    For->DowngradeTraffic += Mesh.traffic().bytes() - Before;
  }
  Values.writeBack(L, Bytes);
  recordLater(*L.Of, Bytes);
  return Latency;
}

void Machine::setDue(Line &L, ByteSet Bytes) {
  Timers &Own = Values.timersOf(L);
  if (!Own.Due)
    Own.DueAt = Sim.Threads.now() + Sim.Config.Spontaneous;
  Own.Due |= Bytes;
}

/// Other L1s' timers run only when somebody looks. One starts for each dirty
/// byte that \p P wants.
void Machine::serveDueWrites(const Piece &P) {
  if (!hasTimers())
    return;
  uint64_t Now = Sim.Threads.now();
  Values.forEachLine(P.In, P.In.Writers & ~(1UL << core()), [&](Line &Other) {
    if (Timers &Its = Values.timersOf(Other); Now >= Its.DueAt)
      writeBack(Other, Its.Due);
    if (ByteSet Wanted = Other.Dirty & P.bytes())
      setDue(Other, Wanted);
  });
}

/// Returns whether \p Value, and not the host, has what \p L gives.
bool Machine::checkStaleness(Line &L, const Piece &P, const Site &At,
                             LineData &Value) {
  ByteSet Bytes = P.bytes();
  ByteSet Copied = Bytes & L.Own;
  if (!Copied) {
    Sim.Stale.noteFresh(P, At);
    return false;
  }
  LineData Newest;
  Caches::valueIn(L, Bytes, Value);
  Values.newestValue(P.In, Bytes, Newest);
  ByteSet Outdated = 0;
  forEachBit(Copied, [&](unsigned I) {
    Outdated |= static_cast<ByteSet>(Value[I] != Newest[I]) << I;
  });
  if (!Outdated) {
    Sim.Stale.noteFresh(P, At);
    if (!P.In.Writers)
      L.Own &= ~Bytes;
    return true;
  }
  Sim.Stale.noteStale(P, At, Value, Newest,
                      L.Kept->missed(std::countr_zero(Outdated)));
  Timers &Own = Values.timersOf(L);
  if (!Own.Expiring)
    Own.ExpiresAt = Sim.Threads.now() + Sim.Config.Spontaneous;
  Own.Expiring |= Bytes;
  return true;
}

/// A `syncrd`. It invalidates its bytes, and pays for the miss.
void Machine::bypass(Line &L, ByteSet Bytes, const Site &At) {
  uint64_t Before = Mesh.traffic().bytes();
  uint64_t Latency = Mesh.fetch(L.Core, *L.Of);
  Values.evict(L, Bytes);
  Values.fetch(L, Bytes);
  ++Counted.Bypass;
  Cost &Paid = costOf(Action::SyncRd, At);
  ++Paid.Executions;
  ++Paid.Misses;
  Paid.MissLatency += Latency;
  Paid.MissTraffic += Mesh.traffic().bytes() - Before;
  Scheduler::spend(Latency);
}

/// Lets all happen that comes before a read which may be part of a race.
Line &Machine::catchUp(const Piece &P, const Site &At, bool Hits) {
  Sim.Threads.sync(Hits && At.Does != Action::SyncRd ? SpinSlack : 0);
  if (Sim.Config.Chaos)
    Sim.Disorder.beforeRead(P, At);
  serveDueWrites(P);
  Line *L = lineFor(P);
  if (!L)
    L = &allocate(core(), P.In);
  if (L->HasTimers && hasTimers())
    if (Timers &Own = Values.timersOf(*L);
        (Own.Expiring & P.bytes()) && Sim.Threads.now() >= Own.ExpiresAt)
      expel(*L, Own.Expiring);
  if (At.Does == Action::SyncRd)
    bypass(*L, P.bytes(), At);
  return *L;
}

bool Machine::readPiece(const Piece &P, const Site &At, LineData &Value) {
  ByteSet Bytes = P.bytes();
  Line *L = lineFor(P);
  if (L && L->IsFilling)
    awaitFill(*L, Bytes);
  if (L && (Bytes & L->Own))
    Values.dropOverwritten(*L);
  bool Hits = L && !(Bytes & ~L->Valid);
  bool MayRace =
      At.Mark != Marking::Plain || Sim.Config.Chaos || (L && (Bytes & L->Own));
  bool IsCopy = false;
  // A plain hit does just what the hit path would have done.
  if (MayRace || !Hits) {
    if (MayRace)
      L = &catchUp(P, At, Hits);
    else if (!L)
      L = &replace(core(), P.In);
    if (!MayRace && P.In.Writers)
      serveDueWrites(P);
    if (Bytes & ~L->Valid)
      Scheduler::spend(fill(*L, /*Stalls=*/true));
    IsCopy = (L->Own || L->HasTimers) && checkStaleness(*L, P, At, Value);
  }
  touch(*L);
  if (Sim.Config.Races)
    Sim.Races.access(P, At, IsCopy ? Value.data() : P.In.Host,
                     /*Writes=*/false);
  return IsCopy;
}

__attribute__((flatten)) Line *Machine::bringIn(uintptr_t Address, size_t Size,
                                                bool Writes) {
  if (Hot.Hints == NoHints || Address >= MemoryEnd)
    return nullptr;
  settle();
  Piece P = firstPiece(Address, Size);
  // The host's own misses are most of the cost, so they are made to overlap.
  __builtin_prefetch(&P.In);
  Mesh.expect(P.In);
  __builtin_prefetch(P.Host);
  unsigned Core = core();
  if (P.Size != Size || (P.In.Writers & ~(1UL << Core)))
    return nullptr;
  Line *Present = lineFor(P);
  Line &L = Present ? *Present : replace(Core, P.In);
  if (L.Own || L.HasTimers)
    return nullptr;
  if (!Writes && L.IsFilling)
    awaitFill(L, P.bytes());
  if (Writes ? !L.Valid : P.bytes() & ~L.Valid)
    Scheduler::spend(fill(L, /*Stalls=*/!Writes));
  touch(L);
  return &L;
}

void *Machine::read(void *Address, size_t Size, const Site &At) {
  settle();
  auto Start = reinterpret_cast<uintptr_t>(Address);
  if (Start >= MemoryEnd || Size == 0)
    return Address;
  __builtin_prefetch(Address);
  Thread &Self = Sim.Threads.running();
  if (Sim.Config.Chaos)
    Sim.Disorder.delay(Start);
  if (Piece P = firstPiece(Start, Size); P.Size == Size)
    return readPiece(P, At, Scratch) ? &Scratch[P.Offset] : Address;

  // The result is aligned as the address is.
  if (Self.Gathered.size() < Size + 64)
    Self.Gathered.resize(Size + 64);
  uint8_t *Result = Self.Gathered.data();
  Result += (Start - reinterpret_cast<uintptr_t>(Result)) % 64;
  uint8_t *Next = Result;
  forEachPiece(Address, Size, [&](const Piece &P) {
    std::memcpy(Next, readPiece(P, At, Scratch) ? &Scratch[P.Offset] : P.Host,
                P.Size);
    Next += P.Size;
  });
  return Result;
}

void Machine::writePiece(const Piece &P, const Site &At) {
  ByteSet Bytes = P.bytes();
  if (Sim.Config.Chaos)
    Sim.Disorder.beforeWrite(P);
  if (P.In.Writers & ~(1UL << core()))
    keepWritesInOrder(P.In, Bytes, core(), Sim.Config.Chaos);
  Line *L = lineFor(P);
  if (!L)
    L = &replace(core(), P.In);
  // The write does not wait for the rest of the line.
  if (!L->Valid)
    fill(*L, /*Stalls=*/false);
  bool IsMarked = At.Mark != Marking::Plain;
  if (IsMarked && hasTimers())
    if (Timers &Own = Values.timersOf(*L); Sim.Threads.now() >= Own.DueAt)
      writeBack(*L, Own.Due);
  Values.write(*L, P.Offset, P.Size, {At, Sim.Threads.running().Id});
  if (IsMarked)
    setDue(*L, Bytes);
  ++Hot.Writes;
  touch(*L);
  if (Sim.Config.Races)
    Sim.Races.access(P, At, /*Seen=*/nullptr, /*Writes=*/true);
  if (Sim.Config.Chaos)
    Sim.Disorder.afterWrite(*L, P, At);
}

void Machine::write(void *Address, size_t Size, const Site &At) {
  settle();
  auto Start = reinterpret_cast<uintptr_t>(Address);
  if (Start >= MemoryEnd || Size == 0)
    return;
  __builtin_prefetch(Address);
  if (Sim.Config.Si)
    return actOnLlc(Action::SyncWr, Address, Size, At);
  if (Sim.Config.Chaos)
    Sim.Disorder.delay(Start, /*Writes=*/true);
  Piece First = firstPiece(Start, Size);
  if (At.Mark != Marking::Plain)
    Sim.Threads.sync();
  Sim.Watch.noteWrite(Address, Size);
  if (First.Size == Size)
    return writePiece(First, At);
  forEachPiece(Address, Size, [&](const Piece &P) { writePiece(P, At); });
}

void Machine::modify(void *Address, size_t Size, const Site &At) {
  LineData Old;
  std::memcpy(Old.data(), read(Address, Size, At), Size);
  write(Address, Size, At);
  std::memcpy(Address, Old.data(), Size);
}

void Machine::forget(const void *Address, size_t Size, bool SharedOnly) {
  settle();
  if (Sim.Config.Races)
    Sim.Races.forgetOrder(Address, Size);
  Blocks.forEachKnownPiece(reinterpret_cast<uintptr_t>(Address), Size,
                           SharedOnly, [&](const Piece &P) {
                             Values.forget(P.In, P.bytes());
                             if (P.In.History)
                               Sim.Races.forget(P);
                           });
}
