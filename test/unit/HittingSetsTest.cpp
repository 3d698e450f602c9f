//===- HittingSetsTest.cpp - The solver against enumeration ---------------===//

#include "sisd/Synthesis/HittingSets.h"

#include "llvm/ADT/STLExtras.h"
#include "gtest/gtest.h"

#include <map>
#include <random>
#include <set>

using namespace sisd;

namespace {

constexpr unsigned NumElements = 11;

HittingSets::Set setOf(unsigned Mask) {
  HittingSets::Set Elements;
  for (unsigned E = 0; E != NumElements; ++E)
    if ((Mask >> E & 1) != 0)
      Elements.push_back(E);
  return Elements;
}

TEST(HittingSets, AgreeWithEnumeration) {
  std::mt19937 Random(1);
  auto Always = [] { return true; };
  for (unsigned Round = 0; Round != 500; ++Round) {
    std::vector<uint64_t> Weights(NumElements);
    for (uint64_t &W : Weights)
      W = 1 + (Random() % 4);
    HittingSets Solver;
    std::vector<unsigned> Masks(Random() % 14);
    for (unsigned &Mask : Masks) {
      for (unsigned I = 0; I != 3; ++I)
        Mask |= 1U << (Random() % NumElements);
      Solver.require(setOf(Mask));
    }

    std::map<uint64_t, std::multiset<HittingSets::Set>> ByWeight;
    for (unsigned Chosen = 0; Chosen != 1U << NumElements; ++Chosen) {
      if (llvm::any_of(Masks,
                       [&](unsigned Mask) { return (Mask & Chosen) == 0; }))
        continue;
      uint64_t Total = 0;
      for (unsigned E : setOf(Chosen))
        Total += Weights[E];
      ByWeight[Total].insert(setOf(Chosen));
    }
    const auto &[Least, Expected] = *ByWeight.begin();

    std::optional<HittingSets::Set> One = Solver.cheapest(Weights, 0, Always);
    ASSERT_TRUE(One && Expected.contains(*One)) << Round;
    std::multiset<HittingSets::Set> All;
    ASSERT_TRUE(Solver.forEachCheapest(Weights, Least, Always,
                                       [&](const HittingSets::Set &S) {
                                         All.insert(S);
                                         return true;
                                       }));
    ASSERT_EQ(All, Expected) << Round;
  }
}

} // namespace
