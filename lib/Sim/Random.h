//===- Random.h - The run's only source of chance ---------------*- C++ -*-===//

#ifndef SISD_LIB_SIM_RANDOM_H
#define SISD_LIB_SIM_RANDOM_H

#include <cstdint>
#include <initializer_list>

namespace sisd::sim {

/// SplitMix64, whose numbers are the same with every C++ library.
class Random {
public:
  explicit Random(uint64_t Seed) : State(Seed) {}

  uint64_t below(uint64_t Bound) {
    uint64_t Z = State += 0x9e3779b97f4a7c15;
    Z = (Z ^ (Z >> 30)) * 0xbf58476d1ce4e5b9;
    Z = (Z ^ (Z >> 27)) * 0x94d049bb133111eb;
    return (Z ^ (Z >> 31)) % Bound;
  }

  bool percent(unsigned Chance) { return below(100) < Chance; }

  unsigned among(std::initializer_list<unsigned> Choices) {
    return Choices.begin()[below(Choices.size())];
  }

private:
  uint64_t State;
};

} // namespace sisd::sim

#endif // SISD_LIB_SIM_RANDOM_H
