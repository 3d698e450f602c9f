//===- Heap.cpp - Memory that is given back -------------------------------===//
//
// To the model each allocation is a new object. So when memory is freed, its
// copies are dropped: no stale value of its old life shows in the next, and no
// late write-back lands in the allocator's lists. No other word is affected.
//
//===----------------------------------------------------------------------===//

#include "Entry.h"

#include <cstring>
#include <malloc.h>
#include <sys/mman.h>

using namespace sisd::sim;

static void forgetMemory(const void *Address, size_t Size) {
  TheSimulator->Watch.noteProgress();
  TheSimulator->Chip.forget(Address, Size);
}

SISD_EXPORT void free(void *Block) noexcept {
  // Looking up the real one may free an old error message.
  static bool IsLookingUp;
  if (!Block || IsLookingUp)
    return;
  static decltype(&free) Real;
  if (!Real) {
    IsLookingUp = true;
    Real = SISD_REAL(free);
    IsLookingUp = false;
  }
  if (IsSimulated)
    forgetMemory(Block, malloc_usable_size(Block));
  Real(Block);
}

SISD_EXPORT void *realloc(void *Block, size_t Size) noexcept {
  if (Block && IsSimulated)
    forgetMemory(Block, malloc_usable_size(Block));
  return SISD_REAL(realloc)(Block, Size);
}

SISD_EXPORT int munmap(void *Address, size_t Size) noexcept {
  if (IsSimulated)
    forgetMemory(Address, (Size + 4095) & ~4095UL);
  return SISD_REAL(munmap)(Address, Size);
}
