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

/// What is left of one half of the arena.
struct Room {
  char *Next;
  char *End;
};

} // namespace

static Room General, Consecutive;
static std::array<BlockHeader *, 64> FreeBlocks;

static Room prepareRoom(char *Start, size_t Size) {
  // Huge pages would slow a short run down, and speed a long one up.
  constexpr size_t Small = 2 << 20;
  madvise(Start, Small, MADV_NOHUGEPAGE);
  madvise(Start + Small, Size - Small, MADV_HUGEPAGE);
  madvise(Start, Size, MADV_DONTDUMP);
  return {Start, Start + Size};
}

/// One mapping for the whole run, so that the program's own are not disturbed.
static void reserveArena() {
  for (size_t Half = 1UL << 36; Half >= 1UL << 24; Half /= 4) {
    void *Start = mmap(nullptr, 2 * Half, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (Start == MAP_FAILED)
      continue;
    General = prepareRoom(static_cast<char *>(Start), Half);
    Consecutive = prepareRoom(General.End, Half);
    return;
  }
}

static void *takeFrom(Room &Left, size_t Size, size_t Alignment) {
  if (!Left.Next)
    reserveArena();
  size_t Padding = -reinterpret_cast<uintptr_t>(Left.Next) % Alignment;
  if (Padding + Size > static_cast<size_t>(Left.End - Left.Next)) {
    writeAll(STDERR_FILENO, "sisd-sim: error: out of memory\n");
    _exit(ExitStopped);
  }
  Left.Next += Padding + Size;
  return Left.Next - Size;
}

void *sisd::sim::allocateForever(size_t Size) {
  return takeFrom(General, Size, 64);
}

void *sisd::sim::allocateConsecutive(size_t Size) {
  return takeFrom(Consecutive, Size, 1);
}

void *operator new(size_t Size) {
  unsigned SizeClass = std::bit_width((Size - (Size != 0)) | 15);
  BlockHeader *Header = FreeBlocks[SizeClass];
  if (Header)
    FreeBlocks[SizeClass] = Header->NextFree;
  else
    Header = static_cast<BlockHeader *>(
        takeFrom(General, sizeof(BlockHeader) + (1UL << SizeClass),
                 alignof(BlockHeader)));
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
