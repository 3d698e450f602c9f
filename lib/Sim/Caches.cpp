//===- Caches.cpp - The values in the L1s and the LLC ---------------------===//

#include "Caches.h"

#include "Arena.h"

using namespace sisd::sim;

/// Calls \p Visit with the offset and the length of each run of bytes.
template <typename Visitor>
static void forEachRun(ByteSet Bytes, Visitor Visit) {
  while (Bytes) {
    unsigned Start = std::countr_zero(Bytes);
    unsigned Length = std::countr_one(Bytes >> Start);
    Visit(Start, Length);
    Bytes &= ~bytesAt(Start, Length);
  }
}

void sisd::sim::copyBytes(uint8_t *To, const uint8_t *From, ByteSet Which) {
  forEachRun(Which, [&](unsigned Start, unsigned Length) {
    if (Length == 8)
      std::memcpy(To + Start, From + Start, 8);
    else if (Length == 16)
      std::memcpy(To + Start, From + Start, 16);
    else if (Length == 4)
      std::memcpy(To + Start, From + Start, 4);
    else
      std::memcpy(To + Start, From + Start, Length);
  });
}

bool sisd::sim::bytesDiffer(const uint8_t *A, const uint8_t *B, ByteSet Which) {
  bool Differ = false;
  forEachBit(Which, [&](unsigned I) { Differ |= A[I] != B[I]; });
  return Differ;
}

void Version::noteMissed(ByteSet Bytes, Origin By) {
  ByteSet Quads = Bytes & Bytes >> 1;
  Quads &= Quads >> 2 & 0x1111111111111111;
  ByteSet Rest = Bytes & ~(Quads * 15);
  forEachBit(Quads, [&](unsigned Byte) { ByQuad[Byte / 4] = By; });
  forEachBit(Rest, [&](unsigned Byte) {
    if (Origin Whole = std::exchange(ByQuad[Byte / 4], {}))
      std::fill_n(&ByByte[Byte & ~3U], 4, Whole);
    ByByte[Byte] = By;
  });
}

static void setBit(uint64_t &Bits, unsigned Bit, bool Value) {
  Bits = (Bits & ~(1UL << Bit)) | static_cast<uint64_t>(Value) << Bit;
}

/// Before \p Bytes are copied, or written while they have copies.
static void outdateRecord(Block &B, ByteSet Bytes) {
  if (!B.AtRest)
    B.AtRest = allocateZeroed<Record>();
  B.AtRest->Known &= ~Bytes;
}

Caches::Caches(const Settings &Config)
    : Sets(Config.l1Sets()), Ways(Config.L1Ways) {}

Line *Caches::linesOf(unsigned Core) {
  L1 &Cache = L1s[Core];
  if (!Cache.Lines) {
    size_t Count = Sets.value() * Ways;
    Cache.Lines = allocateZeroed<Line>(Count);
    Cache.TimersByLine = allocateZeroed<Timers>(Count);
    Cache.ArrivalsByLine = allocateZeroed<Arrival>(Count);
    Cache.Groups.resize((Count + 63) / 64);
  }
  return Cache.Lines;
}

Line *Caches::find(unsigned Core, const Block &B) const {
  if (!L1s[Core].Lines)
    return nullptr;
  Line *Set = setOf(Core, B);
  for (Line *L = Set; L != Set + Ways; ++L)
    if (L->Of == &B)
      return L;
  return nullptr;
}

Line &Caches::victimFor(unsigned Core, const Block &B) {
  if (!L1s[Core].Lines) [[unlikely]]
    linesOf(Core);
  Line *Set = setOf(Core, B);
  Line *Victim = Set;
  uint64_t Least = UINT64_MAX;
  for (Line *L = Set; L != Set + Ways; ++L) {
    uint64_t Worth = L->LastUse | static_cast<uint64_t>(L->Valid != 0) << 63;
    Victim = Worth < Least ? L : Victim;
    Least = std::min(Least, Worth);
  }
  Victim->Core = Core;
  return *Victim;
}

Timers &Caches::timersOf(Line &L) {
  Timers &Own = L1s[L.Core].TimersByLine[indexOf(L)];
  if (!std::exchange(L.HasTimers, true))
    Own = {};
  return Own;
}

void Caches::retag(Line &L, Block *B) {
  if (L.Of)
    L.Of->Holders &= ~(1UL << L.Core);
  else
    join(L, Tagged);
  release(L.Kept);
  L.Valid = L.Own = 0;
  L.Host = B ? B->Host : nullptr;
  L.Of = B;
  L.LastUse = L.DroppedBy = 0;
  L.HasTimers = L.IsFilling = L.WasEvicted = false;
}

Version &Caches::versionAt(Version *&Slot) {
  if (Slot)
    return *Slot;
  if (Spare.empty())
    return *(Slot = allocateZeroed<Version>());
  Slot = Spare.back();
  Spare.pop_back();
  return *Slot;
}

void Caches::release(Version *&Slot) {
  if (Slot)
    Spare.push_back(std::exchange(Slot, nullptr));
}

void Caches::noteFewerCopies(Line &L) {
  if (L.HasTimers)
    timersOf(L).Expiring &= L.Own;
  if (!L.Own)
    release(L.Kept);
}

void Caches::noteFirstDirty(Line &L) {
  L.Of->Writers |= 1UL << L.Core;
  versionAt(L.Of->Llc);
  join(L, WithDirty);
}

void Caches::noteLessDirty(Line &L) {
  setBit(L.Of->Writers, L.Core, L.Dirty);
  join(L, WithClean);
  if (L.HasTimers)
    timersOf(L).Due &= L.Dirty;
  if (!L.Of->Writers)
    release(L.Of->Llc);
  noteFewerCopies(L);
}

ByteSet Caches::dirtyElsewhere(const Block &B, unsigned Core) const {
  ByteSet Dirty = 0;
  forEachLine(B, B.Writers & ~(1UL << Core),
              [&](Line &L) { Dirty |= L.Dirty; });
  return Dirty;
}

void Caches::fetch(Line &L, ByteSet Bytes) {
  Block &B = *L.Of;
  Bytes &= ~L.Valid;
  // Even where the host has the LLC's value, a copy keeps the reads of a byte
  // that is out of date off the fast path.
  if (ByteSet Behind = B.Writers ? Bytes & dirtyElsewhere(B, L.Core) : 0) {
    Version &Kept = versionAt(L.Kept);
    copyBytes(Kept.Data.data(), B.Llc->Data.data(), Behind & B.Held);
    copyBytes(Kept.Data.data(), B.Host, Behind & ~B.Held);
    forEachBit(Behind, [&](unsigned I) {
      Kept.noteMissed(1UL << I, B.Llc->missed(I));
    });
    L.Own |= Behind;
    outdateRecord(B, Behind);
  }
  L.Valid |= Bytes;
  B.Holders |= 1UL << L.Core;
  join(L, WithClean);
}

void Caches::evict(Line &L, ByteSet Bytes) {
  Bytes &= L.clean();
  L.Valid &= ~Bytes;
  L.Own &= ~Bytes;
  noteFewerCopies(L);
}

/// The host is about to change, so the L1s of \p To stop relying on it.
void Caches::giveCopies(Block &B, ByteSet Bytes, CoreSet To, Origin By) {
  bool HasCopies = false;
  forEachLine(B, B.Holders & To, [&](Line &L) {
    setBit(B.Holders, L.Core, L.Valid);
    HasCopies |= (Bytes & L.Valid) != 0;
    if (Bytes & L.Own)
      dropOverwritten(L);
    ByteSet Needed = Bytes & L.Valid & ~L.Own;
    // A copy that is still right, as after a failed compare-exchange, has not
    // missed a write before this one.
    if (ByteSet Copied = Bytes & L.Own;
        Copied && !B.Writers &&
        !bytesDiffer(L.Kept->Data.data(), B.Host, Copied))
      Needed |= Copied;
    if (!Needed)
      return;
    copyBytes(versionAt(L.Kept).Data.data(), B.Host, Needed);
    L.Kept->noteMissed(Needed, By);
    L.Own |= Needed;
  });
  if (HasCopies)
    outdateRecord(B, Bytes);
}

void Caches::writeAnywhere(Line &L, ByteSet Bytes, Origin By) {
  Block &B = *L.Of;
  ByteSet Taken = Bytes & (~L.Dirty | L.Own);
  if (!Taken)
    return;
  CoreSet Self = 1UL << L.Core;
  if (B.Holders & ~Self)
    giveCopies(B, Taken, ~Self, By);
  if (!L.Dirty)
    noteFirstDirty(L);
  copyBytes(B.Llc->Data.data(), B.Host, Taken & ~B.Held);
  B.Llc->noteMissed(Taken, By);
  B.Held |= Taken;
  B.Holders |= Self;
  L.Valid |= Taken;
  L.Dirty |= Taken;
  if (L.Own & Taken) {
    L.Own &= ~Taken;
    noteFewerCopies(L);
  }
}

void Caches::writeBack(Line &L, ByteSet Bytes) {
  Block &B = *L.Of;
  Bytes &= L.Dirty;
  B.Held &= ~(Bytes & ~L.Own);
  if (ByteSet Late = Bytes & L.Own) {
    copyBytes(B.Llc->Data.data(), L.Kept->Data.data(), Late & B.Held);
    if (ByteSet ToHost = Late & ~B.Held) {
      giveCopies(B, ToHost, ~(1UL << L.Core),
                 B.Llc->missed(std::countr_zero(ToHost)));
      copyBytes(B.Host, L.Kept->Data.data(), ToHost);
      L.Own &= ~ToHost;
    }
  }
  L.Dirty &= ~Bytes;
  noteLessDirty(L);
}

void Caches::exposeLlc(Block &B, ByteSet Bytes, Origin By) {
  giveCopies(B, Bytes, B.Holders, By);
  if (ByteSet Held = Bytes & B.Held) {
    copyBytes(B.Host, B.Llc->Data.data(), Held);
    B.Held &= ~Held;
  }
}

void Caches::forget(Block &B, ByteSet Bytes) {
  B.Held &= ~Bytes;
  forEachLine(B, B.Holders, [&](Line &L) {
    L.Own &= ~Bytes;
    L.Dirty &= ~Bytes;
    noteLessDirty(L);
  });
}

void Caches::record(Block &B, ByteSet Bytes) const {
  forEachLine(B, B.Writers, [&](Line &L) { Bytes &= ~L.Dirty; });
  copyBytes(B.AtRest->Data.data(), B.Host, Bytes);
  B.AtRest->Known |= Bytes;
}

void Caches::dropOverwritten(Line &L) {
  const Record &Was = *L.Of->AtRest;
  ByteSet Bytes = L.Own & L.clean() & Was.Known;
  if (!bytesDiffer(Was.Data.data(), L.Host, Bytes))
    return;
  L.Own &= ~Bytes;
  noteFewerCopies(L);
}

void Caches::valueIn(const Line &L, ByteSet Bytes, LineData &Into) {
  copyBytes(Into.data(), L.Host, Bytes & ~L.Own);
  if (Bytes & L.Own)
    copyBytes(Into.data(), L.Kept->Data.data(), Bytes & L.Own);
}

void Caches::newestValue(const Block &B, ByteSet Bytes, LineData &Into) const {
  copyBytes(Into.data(), B.Host, Bytes);
  forEachLine(B, B.Writers, [&](Line &L) {
    if (ByteSet Pending = Bytes & L.Dirty & ~B.Held)
      copyBytes(Into.data(), L.Kept->Data.data(), Pending);
  });
}
