//===- Memory.cpp - What is known of each line of memory ------------------===//

#include "Memory.h"

#include "Arena.h"

using namespace sisd::sim;

Memory::Memory(unsigned LineSize) : LineSize(LineSize) {
  Block::First = static_cast<Block *>(allocateConsecutive(0));
}

bool Memory::recall(uintptr_t Region, RecentRegion &Into) const {
  auto Found = Regions.find(Region);
  if (Found == Regions.end())
    return false;
  Into = {Region, Found->second};
  return true;
}

Memory::Page &Memory::addPage(uintptr_t Address, unsigned ThreadId) {
  Page *&Pages = Regions[Address / RegionSize];
  if (!Pages)
    Pages = allocateZeroed<Page>(RegionSize / PageSize);
  Page &New = Pages[Address % RegionSize / PageSize];
  void *Blocks = allocateConsecutive(PageSize / LineSize * sizeof(Block));
  New = {static_cast<Block *>(Blocks), ThreadId, false};
  for (unsigned I = 0; I != PageSize / LineSize; ++I) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    New.Blocks[I].Host = reinterpret_cast<uint8_t *>(
        Address - Address % PageSize + I * LineSize);
  }
  return New;
}
