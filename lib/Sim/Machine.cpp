//===- Machine.cpp - What an access does, and costs -----------------------===//

#include "Arena.h"
#include "Simulator.h"

#include <cstring>

using namespace sisd::sim;

/// Where `Hot` points when nothing may hit.
static Line NoLine;
static uint32_t NoHints[HitPath::NumHints];

HitPath sisd::sim::Hot = {&NoLine, NoHints, 6, 64, 0, 0};

/// How far a thread that spins in its L1 may run ahead. It is the error in the
/// time at which the thread notices a write.
static constexpr uint64_t SpinSlack = 32;

Machine::Machine(Simulator &Sim)
    : Values(Sim.Config), Mesh(Sim.Config), Sim(Sim),
      Blocks(Sim.Config.LineSize), WholeLine(bytesAt(0, Sim.Config.LineSize)) {
  Hot.LineSize = Sim.Config.LineSize;
  Hot.LineShift = std::countr_zero(Hot.LineSize);
}

unsigned Machine::core() const { return Sim.Threads.running().Core; }

void Machine::aimHitPath() {
  uint32_t *&Own = Hints[core()];
  bool SeesAll = Sim.Config.Chaos || Sim.Config.Races || Sim.Watch.isWatching();
  if (!Own && !SeesAll)
    Own = allocateZeroed<uint32_t>(HitPath::NumHints);
  Hot.Lines = SeesAll ? &NoLine : Values.linesOf(core());
  Hot.Hints = SeesAll ? NoHints : Own;
}

template <typename Visitor>
void Machine::forEachPiece(const void *Address, size_t Size, Visitor Visit) {
  for (auto At = reinterpret_cast<uintptr_t>(Address); Size != 0;) {
    Piece P = Blocks.pieceAt(At, Size, Sim.Threads.running().Id);
    Visit(P);
    At += P.Size;
    Size -= P.Size;
  }
}

Line *Machine::lineFor(const Piece &P) const {
  Line &Guess = Hot.guess(reinterpret_cast<uintptr_t>(P.In.Host));
  return Guess.Of == &P.In ? &Guess : Values.find(core(), P.In);
}

Line &Machine::allocate(unsigned Core, Block &B) {
  if (Line *Present = Values.find(Core, B))
    return *Present;
  Line &L = Values.victimFor(Core, B);
  writeBack(L, L.Dirty);
  Values.retag(L, &B);
  return L;
}

void Machine::touch(Line &L) {
  L.LastUse = Hot.Reads + Hot.Writes;
  if (Hot.Hints != NoHints)
    Hot.Hints[(reinterpret_cast<uintptr_t>(L.Host) >> Hot.LineShift) %
              HitPath::NumHints] = L.Index;
}

/// A miss. Returns how long the core waits.
uint64_t Machine::fill(Line &L, bool Stalls) {
  uint64_t Before = Mesh.traffic().bytes();
  uint64_t Latency = Mesh.fetch(L.Core, *L.Of);
  if (!Stalls)
    Latency = 0;
  if (Cost *Fence = std::exchange(L.DroppedBy, nullptr)) {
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
    if (ByteSet Older = Bytes & (OnlyMarked ? Other.Due : Other.Dirty)) {
      Mesh.writeBack(Other.Core, B, std::popcount(Older));
      ++Counted.WriteBacks;
      Values.writeBack(Other, Older);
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
  return Latency;
}

static void setDue(Line &L, ByteSet Bytes, uint64_t When) {
  if (!L.Due)
    L.DueAt = When;
  L.Due |= Bytes;
}

/// Other L1s' timers run only when somebody looks. One starts for each dirty
/// byte that \p P wants.
void Machine::serveDueWrites(const Piece &P) {
  if (!hasTimers())
    return;
  uint64_t Now = Sim.Threads.now();
  Values.forEachLine(P.In, P.In.Writers & ~(1UL << core()), [&](Line &Other) {
    if (Now >= Other.DueAt)
      writeBack(Other, Other.Due);
    if (ByteSet Wanted = Other.Dirty & P.bytes())
      setDue(Other, Wanted, Now + Sim.Config.Spontaneous);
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
                      L.Kept->Missed[std::countr_zero(Outdated)]);
  if (!L.Expiring)
    L.ExpiresAt = Sim.Threads.now() + Sim.Config.Spontaneous;
  L.Expiring |= Bytes;
  return true;
}

bool Machine::readPiece(const Piece &P, const Site &At, LineData &Value) {
  ByteSet Bytes = P.bytes();
  Line *L = lineFor(P);
  bool IsCurrent = L && !(Bytes & (~L->Valid | L->Own));
  bool Bypasses = At.Does == Action::SyncRd;
  if (!IsCurrent || At.Mark != Marking::Plain || Sim.Config.Chaos) {
    Sim.Threads.sync(L && !(Bytes & ~L->Valid) && !Bypasses ? SpinSlack : 0);
    if (Sim.Config.Chaos)
      Sim.Disorder.beforeRead(P, At);
    serveDueWrites(P);
    L = &allocate(core(), P.In);
    if (hasTimers() && (L->Expiring & Bytes) &&
        Sim.Threads.now() >= L->ExpiresAt)
      expel(*L, L->Expiring);
    if (Bypasses) {
      Cost &Paid = costOf(Action::SyncRd, At);
      uint64_t Before = Mesh.traffic().bytes();
      uint64_t Latency = Mesh.fetch(core(), P.In);
      Values.evict(*L, Bytes);
      Values.fetch(*L, Bytes);
      ++Counted.Bypass;
      ++Paid.Executions;
      Paid.Latency += Latency;
      Paid.MissTraffic += Mesh.traffic().bytes() - Before;
      Scheduler::spend(Latency);
    } else if (Bytes & ~L->Valid) {
      Scheduler::spend(fill(*L, /*Stalls=*/true));
    }
    IsCurrent = !checkStaleness(*L, P, At, Value);
  }
  ++Hot.Reads;
  touch(*L);
  if (Sim.Config.Races)
    Sim.Races.access(P, At, /*Reads=*/true, /*Writes=*/false);
  return !IsCurrent;
}

void *Machine::read(void *Address, size_t Size, const Site &At) {
  auto Start = reinterpret_cast<uintptr_t>(Address);
  if (Start >= MemoryEnd || Size == 0)
    return Address;
  Thread &Self = Sim.Threads.running();
  if (Sim.Config.Chaos)
    Sim.Disorder.delay(Start);
  if (Piece P = Blocks.pieceAt(Start, Size, Self.Id); P.Size == Size)
    return readPiece(P, At, Scratch) ? &Scratch[P.Offset] : Address;

  // The result is aligned as the address is.
  if (Self.Gathered.size() < Size + 64)
    Self.Gathered.resize(Size + 64);
  uint8_t *Result = Self.Gathered.data();
  Result += (Start - reinterpret_cast<uintptr_t>(Result)) % 64;
  uint8_t *Next = Result;
  forEachPiece(Address, Size, [&](const Piece &P) {
    std::memcpy(Next, readPiece(P, At, Scratch) ? &Scratch[P.Offset] : P.host(),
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
  // The write does not wait for the rest of the line.
  if (!L || !L->Valid)
    fill(*(L = &allocate(core(), P.In)), /*Stalls=*/false);
  bool IsMarked = At.Mark != Marking::Plain;
  if (IsMarked && hasTimers() && Sim.Threads.now() >= L->DueAt)
    writeBack(*L, L->Due);
  Values.write(*L, Bytes, {At, Sim.Threads.running().Id});
  if (IsMarked)
    setDue(*L, Bytes, Sim.Threads.now() + Sim.Config.Spontaneous);
  ++Hot.Writes;
  touch(*L);
  if (Sim.Config.Races)
    Sim.Races.access(P, At, /*Reads=*/false, /*Writes=*/true);
  if (Sim.Config.Chaos)
    Sim.Disorder.afterWrite(*L, P, At);
}

void Machine::write(void *Address, size_t Size, const Site &At) {
  auto Start = reinterpret_cast<uintptr_t>(Address);
  if (Start >= MemoryEnd || Size == 0)
    return;
  if (Sim.Config.Si)
    return actOnLlc(Action::SyncWr, Address, Size, At);
  if (Sim.Config.Chaos)
    Sim.Disorder.delay(Start, /*Writes=*/true);
  Piece First = Blocks.pieceAt(Start, Size, Sim.Threads.running().Id);
  if (Line *L = lineFor(First); !L || !L->Valid || At.Mark != Marking::Plain)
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

void Machine::actOnPiece(Action Kind, const Piece &P, const Site &At) {
  ByteSet Bytes = P.bytes();
  bool Reads = Kind == Action::Update;
  if (Sim.Config.Chaos)
    Sim.Disorder.beforeUpdate(P);
  if (!Reads || Sim.Config.Chaos)
    keepWritesInOrder(P.In, Bytes, core(), Sim.Config.Chaos);
  serveDueWrites(P);

  // The line stays in the L1 after a read-modify-write, and a `syncwr` writes
  // through it.
  Line *L = Reads ? &allocate(core(), P.In) : lineFor(P);
  ByteSet Refreshed = Reads && !Sim.Config.Chaos ? WholeLine : Bytes;
  if (L) {
    Refreshed &= Reads ? WholeLine : L->Valid;
    writeBack(*L, Bytes);
    Values.evict(*L, Refreshed);
  }
  Values.exposeLlc(P.In, Bytes, {At, Sim.Threads.running().Id});
  ByteSet Pending = Bytes & Values.dirtyElsewhere(P.In, core());
  if (LineData Seen, Newest; Reads && Pending) {
    copyBytes(Seen.data(), P.In.Host, Bytes);
    Values.newestValue(P.In, Bytes, Newest);
    if (bytesDiffer(Seen.data(), Newest.data(), Bytes))
      Sim.Stale.noteStale(P, At, Seen, Newest,
                          P.In.Llc->Missed[std::countr_zero(Pending)]);
  } else if (Reads) {
    Sim.Stale.noteFresh(P, At);
  }
  ++(Reads ? Hot.Reads : Hot.Writes);
  if (L) {
    // A copy that was taken now would lack the instruction's own write.
    Values.fetch(*L, Refreshed & ~Pending);
    if (L->Valid == WholeLine)
      L->DroppedBy = nullptr;
    L->WasEvicted |= Pending != 0;
    touch(*L);
  }
  if (Sim.Config.Races)
    Sim.Races.access(P, At, Reads, /*Writes=*/true);
}

void Machine::actOnLlc(Action Kind, void *Address, size_t Size,
                       const Site &At) {
  auto Start = reinterpret_cast<uintptr_t>(Address);
  if (Start >= MemoryEnd)
    return;
  if (Sim.Config.Chaos)
    Sim.Disorder.delay(Start);
  Sim.Threads.sync();
  uint64_t Latency = 0;
  if (Kind == Action::Update) {
    visitLock(Address);
  } else {
    uint64_t Before = Mesh.traffic().bytes();
    uint64_t Lines = 0;
    forEachPiece(Address, Size, [&](const Piece &P) {
      Latency += Mesh.writeBack(core(), P.In, P.Size);
      ++Lines;
    });
    Counted.WriteBacks += Lines;
    if (At.Does == Action::SyncWr) {
      Cost &Paid = costOf(Kind, At);
      ++Paid.Executions;
      Paid.Latency += Latency;
      Paid.Downgrades += Lines;
      Paid.DowngradeTraffic += Mesh.traffic().bytes() - Before;
    }
  }
  Sim.Watch.checkLastWrite();
  forEachPiece(Address, Size, [&](const Piece &P) { actOnPiece(Kind, P, At); });
  Sim.Watch.noteWrite(Address, Size);
  Scheduler::spend(Latency);
}

void Machine::visitLock(const void *Address) {
  Sim.Threads.sync();
  Piece P = Blocks.pieceAt(reinterpret_cast<uintptr_t>(Address), 1,
                           Sim.Threads.running().Id);
  ++Counted.Bypass;
  Scheduler::spend(Mesh.update(core(), P.In, 8, Sim.Threads.now()));
  Sim.Threads.sync();
}

void Machine::forget(const void *Address, size_t Size, bool SharedOnly) {
  Blocks.forEachKnownPiece(reinterpret_cast<uintptr_t>(Address), Size,
                           SharedOnly, [&](const Piece &P) {
                             Values.forget(P.In, P.bytes());
                             if (P.In.History)
                               Sim.Races.forget(P);
                           });
}
