//===- Arena.h - The simulator's own memory ---------------------*- C++ -*-===//
//
// The runtime never calls `malloc`, which may be the program's own, and whose
// addresses must not depend on the settings. Its `operator new` draws on this.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_ARENA_H
#define SISD_LIB_SIM_ARENA_H

#include <cstddef>

namespace sisd::sim {

/// Zeroed, aligned to 64 bytes and never freed. It costs nothing until it is
/// used.
void *allocateForever(size_t Size);

/// The same for one growing array: each call continues where the last ended.
void *allocateConsecutive(size_t Size);

/// For a type whose zero bytes are a valid state.
template <typename T> T *allocateZeroed(size_t Count = 1) {
  return static_cast<T *>(allocateForever(Count * sizeof(T)));
}

} // namespace sisd::sim

#endif // SISD_LIB_SIM_ARENA_H
