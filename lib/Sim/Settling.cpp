//===- Settling.cpp - What the program did after a hook -------------------===//
//
// A hook comes before its instruction or its call, and so cannot know what that
// will store. It leaves a note, and the machine's next step, which precedes any
// use of the result, looks at the host:
//
// - A read-modify-write sends data back only if it has changed some.
// - The race detector wants the value of a volatile or atomic write.
// - Code that is not instrumented changes only the host, and its thread would
//   go on reading a copy. Bytes that no L1 has dirty are recorded as they come
//   to rest, so any later change is such a write: see
//   `Caches::dropOverwritten`. Dirty ones change unseen all the time, so they
//   are compared only around a call, and near its arguments.
//
//===----------------------------------------------------------------------===//

#include "Simulator.h"

using namespace sisd::sim;

/// The bytes that a read by \p Core would not take from the host.
ByteSet Machine::hiddenFrom(unsigned Core, const Block &B) const {
  if (!B.AtRest && !(B.Writers & ~(1UL << Core)))
    return 0;
  const Line *L = B.Holders >> Core & 1 ? Values.find(Core, B) : nullptr;
  return L ? L->Own | (B.Held & ~L->Dirty) : B.Held;
}

void Machine::compareLater(std::vector<Snapshot> &List, Block &B,
                           ByteSet Bytes) {
  Snapshot Taken{&B, core(), Bytes, {}};
  copyBytes(Taken.Before.data(), B.Host, Bytes);
  List.push_back(Taken);
  IsUnsettled = true;
}

void Machine::recordLater(Block &B, ByteSet Bytes) {
  if (!B.AtRest)
    return;
  Arrived.emplace_back(&B, Bytes);
  IsUnsettled = true;
}

void Machine::lend(const void *Address, size_t Size) {
  auto Note = [&](const Piece &P) {
    if (ByteSet Bytes = P.bytes() & hiddenFrom(core(), P.In))
      compareLater(Loans, P.In, Bytes);
  };
  Blocks.forEachKnownPiece(reinterpret_cast<uintptr_t>(Address),
                           std::min<size_t>(Size, INT32_MAX),
                           /*SharedOnly=*/false, Note);
}

void Machine::adoptWrites(const Snapshot &Lent) {
  ByteSet Bytes = Lent.Bytes & hiddenFrom(Lent.Core, *Lent.Of);
  // A write may leave some bytes as they were. So it is taken to cover all up
  // to the end of the last word that has changed.
  ByteSet Written = 0;
  forEachBit(Bytes, [&](unsigned I) {
    if (Lent.Before[I] != Lent.Of->Host[I])
      Written = bytesAt(0, (I | 7) + 1);
  });
  if (Written)
    Values.forget(*Lent.Of, Bytes & Written);
}

void Machine::readNotes() {
  IsUnsettled = false;
  for (const Snapshot &Lent : Loans)
    adoptWrites(Lent);
  for (const Snapshot &Old : Updated)
    if (bytesDiffer(Old.Before.data(), Old.Of->Host, Old.Bytes))
      Mesh.addResult(Old.Core, *Old.Of, std::popcount(Old.Bytes));
  for (auto [B, Bytes] : Arrived)
    Values.record(*B, Bytes);
  Sim.Races.settle();
  Loans.clear();
  Updated.clear();
  Arrived.clear();
}
