//===- Seeds.h - The seeds of a random test ---------------------*- C++ -*-===//
//
// `SISD_TEST_SCALE=20` tries twenty times as many, `SISD_TEST_SHARE=5` a fifth,
// and `SISD_TEST_FIRST_SEED` says where to start.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_SEEDS_H
#define SISD_TEST_UNIT_SEEDS_H

#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/StringRef.h"

#include <gtest/gtest.h>

namespace sisd::test {

inline unsigned fromEnvironment(const char *Name, unsigned Default) {
  const char *Text = std::getenv(Name);
  if (Text && llvm::StringRef(Text).getAsInteger(10, Default))
    ADD_FAILURE() << Name << " is not a number";
  return Default;
}

inline auto seeds(unsigned Count) {
  unsigned First = fromEnvironment("SISD_TEST_FIRST_SEED", 0);
  return llvm::seq(
      First, First + (Count * fromEnvironment("SISD_TEST_SCALE", 1) /
                      std::max(fromEnvironment("SISD_TEST_SHARE", 1), 1U)));
}

} // namespace sisd::test

#endif // SISD_TEST_UNIT_SEEDS_H
