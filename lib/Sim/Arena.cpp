//===- Arena.cpp - The simulator's own memory -----------------------------===//

#include "Arena.h"

#include "Output.h"

#include <array>
#include <bit>
#include <sys/mman.h>
#include <unistd.h>

using namespace sisd::sim;

namespace {

/// Precedes each block of `operator new`.
struct alignas(16) BlockHeader {
  BlockHeader *NextFree;
  unsigned SizeClass;
};

} // namespace

static char *ArenaNext, *ArenaEnd;
static std::array<BlockHeader *, 64> FreeBlocks;

/// One mapping for the whole run, so that the program's own are not disturbed.
static void reserveArena() {
  for (size_t Size = 1UL << 36; Size >= 1UL << 24; Size /= 4) {
    void *Start = mmap(nullptr, Size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (Start == MAP_FAILED)
      continue;
    // Huge pages would slow a short run down, and speed a long one up.
    constexpr size_t Small = 3 << 20;
    madvise(Start, Small, MADV_NOHUGEPAGE);
    madvise(static_cast<char *>(Start) + Small, Size - Small, MADV_HUGEPAGE);
    madvise(Start, Size, MADV_DONTDUMP);
    ArenaNext = static_cast<char *>(Start);
    ArenaEnd = ArenaNext + Size;
    return;
  }
}

static void *takeFromArena(size_t Size, size_t Alignment) {
  if (!ArenaNext)
    reserveArena();
  size_t Padding = -reinterpret_cast<uintptr_t>(ArenaNext) % Alignment;
  if (Padding + Size > static_cast<size_t>(ArenaEnd - ArenaNext)) {
    writeAll(STDERR_FILENO, "sisd-sim: error: out of memory\n");
    _exit(ExitStopped);
  }
  ArenaNext += Padding + Size;
  return ArenaNext - Size;
}

void *sisd::sim::allocateForever(size_t Size) {
  return takeFromArena(Size, 64);
}

void *operator new(size_t Size) {
  unsigned SizeClass = std::bit_width((Size - (Size != 0)) | 15);
  BlockHeader *Header = FreeBlocks[SizeClass];
  if (Header)
    FreeBlocks[SizeClass] = Header->NextFree;
  else
    Header = static_cast<BlockHeader *>(takeFromArena(
        sizeof(BlockHeader) + (1UL << SizeClass), alignof(BlockHeader)));
  Header->SizeClass = SizeClass;
  return Header + 1;
}

void operator delete(void *Block) noexcept {
  if (!Block)
    return;
  BlockHeader *Header = static_cast<BlockHeader *>(Block) - 1;
  Header->NextFree = FreeBlocks[Header->SizeClass];
  FreeBlocks[Header->SizeClass] = Header;
}

void operator delete(void *Block, size_t) noexcept { operator delete(Block); }
