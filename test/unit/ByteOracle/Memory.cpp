//===- Memory.cpp - Caches and store buffers, byte by byte ----------------===//

#include "Memory.h"

#include "llvm/ADT/STLExtras.h"

#include <bit>

using namespace bytes;

Memory::Memory(const Code &P, Rules Under) : Under(Under) {
  for (auto [Address, B] : llvm::enumerate(Llc))
    B.Value = Address < P.Initial.size() ? P.Initial[Address] : Uninitialised;
}

void Memory::Buffer::erase(unsigned Index) {
  std::shift_left(Writes.begin() + Index, Writes.end(), 1);
  Writes[--Size] = {};
}

/// What remains of a larger copy around \p B becomes the largest blocks that
/// tile it. The highest bit in which an address differs from B's is that size.
void Memory::splitAround(unsigned Thread, Block B) {
  unsigned Size = L1[Thread][B.At].Copy;
  if (Size > B.Size)
    for (unsigned X : Block::around(B.At, Size).addresses())
      L1[Thread][X].Copy = std::max<unsigned>(std::bit_floor(X ^ B.At), B.Size);
}

void Memory::fetch(unsigned Thread, Block B) {
  splitAround(Thread, B);
  for (unsigned X : B.addresses()) {
    Entry &E = L1[Thread][X];
    E.Copy = B.Size;
    if (E.Dirty == 0)
      E.Data = Llc[X];
  }
}

bool Memory::evict(unsigned Thread, Block B) {
  for (unsigned X : B.addresses())
    if (L1[Thread][X].Dirty != 0)
      return false;
  splitAround(Thread, B);
  for (unsigned X : B.addresses())
    L1[Thread][X] = {};
  return true;
}

void Memory::evictAllBut(unsigned Thread, uint64_t Kept) {
  if (hasBuffers())
    return;
  for (unsigned X = 0; X < MemorySize; ++X)
    if (L1[Thread][X].Copy != 0 && (Kept >> X & 1) == 0)
      evict(Thread, Block::around(X, 1));
}

bool Memory::isStale(unsigned Thread, Block B) const {
  return llvm::any_of(B.addresses(), [&](unsigned X) {
    const Entry &E = L1[Thread][X];
    return E.Copy != 0 && E.Dirty == 0 && E.Data != Llc[X];
  });
}

llvm::SmallVector<Block, 8> Memory::pending(unsigned Thread) const {
  llvm::SmallVector<Block, 8> All;
  for (unsigned I = 0; I < Buffers[Thread].Size; ++I)
    All.push_back(Buffers[Thread].Writes[I].To);
  if (Under == Rules::SiSd || Under == Rules::Sd)
    for (unsigned X = 0; X < MemorySize; ++X)
      if (unsigned Size = L1[Thread][X].Dirty; Size != 0 && X % Size == 0)
        All.push_back(Block::around(X, Size));
  return All;
}

bool Memory::writeBack(unsigned Thread, unsigned Index, Block B) {
  if (!hasBuffers()) {
    for (unsigned X : B.addresses()) {
      Llc[X] = L1[Thread][X].Data;
      L1[Thread][X].Dirty = 0;
    }
    return true;
  }
  Buffer &Own = Buffers[Thread];
  for (unsigned Older = 0; Older < Index; ++Older)
    if (Under == Rules::Tso || Own.Writes[Older].To.overlaps(B))
      return false;
  std::copy_n(Own.Writes[Index].Data.begin(), B.Size, &Llc[B.At]);
  Own.erase(Index);
  return true;
}

/// Writes back what is pending at \p Addresses, and what must leave before it.
void Memory::drain(unsigned Thread, uint64_t Addresses) {
  llvm::SmallVector<Block, 8> Blocks = pending(Thread);
  uint64_t Needed = 0;
  for (unsigned I = Blocks.size(); I-- > 0;) {
    if ((Blocks[I].mask() & Addresses) != 0) {
      Needed |= uint64_t{1} << I;
      Addresses |= Blocks[I].mask();
    }
  }
  unsigned Index = 0;
  for (auto [I, B] : llvm::enumerate(Blocks))
    if ((Needed >> I & 1) == 0 || !writeBack(Thread, Index, B))
      ++Index;
}

void Memory::ssfence(unsigned Thread) { drain(Thread, UINT64_MAX); }

Byte *Memory::bypass(unsigned Thread, Block A) {
  drain(Thread, Under == Rules::Tso ? UINT64_MAX : A.mask());
  evict(Thread, A);
  return &Llc[A.At];
}

Contents Memory::read(unsigned Thread, Block A, bool IsSync) {
  Contents Seen{};
  if (hasBuffers()) {
    std::copy_n(&Llc[A.At], A.Size, Seen.begin());
    for (const Buffer::Write &W : Buffers[Thread].Writes)
      for (unsigned X : W.To.addresses())
        if ((A.mask() >> X & 1) != 0)
          Seen[X - A.At] = W.Data[X - W.To.At];
    return Seen;
  }
  if (IsSync || !readsCopies() || !isInOneCopy(Thread, A))
    fetch(Thread, A);
  for (unsigned X : A.addresses())
    Seen[X - A.At] = L1[Thread][X].Data;
  return Seen;
}

bool Memory::write(unsigned Thread, Block A, const Contents &New, bool IsSync) {
  if (IsSync || Under == Rules::Si || Under == Rules::Sc) {
    std::copy_n(New.begin(), A.Size, bypass(Thread, A));
    return true;
  }
  if (hasBuffers()) {
    Buffer &Own = Buffers[Thread];
    if (Own.Size == BufferCapacity)
      return false;
    Own.Writes[Own.Size++] = {A, New};
    return true;
  }
  if (!isInOneCopy(Thread, A))
    fetch(Thread, A);
  for (unsigned X : A.addresses()) {
    Entry &E = L1[Thread][X];
    E.Data = New[X - A.At];
    E.Dirty = std::max(E.Dirty, A.Size);
  }
  return true;
}

void Memory::release(unsigned Object) {
  for (auto &Cache : L1)
    std::fill_n(&Cache[Object * ObjectSize], ObjectSize, Entry());
  for (Buffer &B : Buffers)
    for (unsigned I = B.Size; I-- > 0;)
      if (B.Writes[I].To.At / ObjectSize == Object)
        B.erase(I);
}
