//===- Loans.cpp - Writes by code that is not instrumented ----------------===//
//
// Such code changes only the host, and its thread would go on reading a copy.
// So before a call, the bytes near its arguments that the thread does not take
// from the host are noted. The machine's next step, which precedes any use of a
// copy, drops the copies of those that have changed.
//
//===----------------------------------------------------------------------===//

#include "Simulator.h"

using namespace sisd::sim;

/// The bytes that a read by \p Core would not take from the host.
ByteSet Machine::hiddenFrom(unsigned Core, const Block &B) const {
  const Line *L = B.Holders >> Core & 1 ? Values.find(Core, B) : nullptr;
  return L ? L->Own | (B.Held & ~L->Dirty) : B.Held;
}

void Machine::lend(const void *Address, size_t Size) {
  auto Note = [&](const Piece &P) {
    if (ByteSet Bytes = P.bytes() & hiddenFrom(core(), P.In)) {
      Loans.push_back({&P.In, core(), Bytes, {}});
      copyBytes(Loans.back().Before.data(), P.In.Host, Bytes);
    }
  };
  Blocks.forEachKnownPiece(reinterpret_cast<uintptr_t>(Address),
                           std::min<size_t>(Size, INT32_MAX),
                           /*SharedOnly=*/false, Note);
}

void Machine::adoptLentBytes() {
  for (const Loan &Lent : Loans) {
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
  Loans.clear();
}
