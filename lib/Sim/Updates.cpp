//===- Updates.cpp - The accesses that act on the LLC ---------------------===//

#include "Simulator.h"

using namespace sisd::sim;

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
  recordLater(P.In, Bytes);
  if (Reads)
    compareLater(Updated, P.In, Bytes);
  ByteSet Pending = Bytes & Values.dirtyElsewhere(P.In, core());
  if (LineData Seen, Newest; Reads && Pending) {
    copyBytes(Seen.data(), P.In.Host, Bytes);
    Values.newestValue(P.In, Bytes, Newest);
    if (bytesDiffer(Seen.data(), Newest.data(), Bytes))
      Sim.Stale.noteStale(P, At, Seen, Newest,
                          P.In.Llc->missed(std::countr_zero(Pending)));
  } else if (Reads) {
    Sim.Stale.noteFresh(P, At);
  }
  Hot.Writes += !Reads;
  Hot.Accesses += !L;
  if (L) {
    // A copy that was taken now would lack the instruction's own write.
    Values.fetch(*L, Refreshed & ~Pending);
    if (L->Valid == WholeLine)
      L->DroppedBy = 0;
    L->WasEvicted |= Pending != 0;
    touch(*L);
  }
  if (Sim.Config.Races)
    Sim.Races.access(P, At, Reads ? P.In.Host : nullptr, /*Writes=*/true);
}

void Machine::actOnLlc(Action Kind, void *Address, size_t Size,
                       const Site &At) {
  settle();
  auto Start = reinterpret_cast<uintptr_t>(Address);
  if (Start >= MemoryEnd)
    return;
  if (Sim.Config.Chaos)
    Sim.Disorder.delay(Start);
  Sim.Threads.sync();
  uint64_t Latency = 0;
  if (Kind == Action::Update) {
    awaitUpdate(Address);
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

/// Spends the time of a read-modify-write.
Block &Machine::awaitUpdate(const void *Address) {
  Sim.Threads.sync();
  Piece P = Blocks.pieceAt(reinterpret_cast<uintptr_t>(Address), 1,
                           Sim.Threads.running().Id);
  ++Counted.Bypass;
  Scheduler::spend(Mesh.update(core(), P.In, Sim.Threads.now()));
  Sim.Threads.sync();
  return P.In;
}

void Machine::visitLock(const void *Address) {
  Block &B = awaitUpdate(Address);
  Mesh.addResult(core(), B, sizeof(int));
}
