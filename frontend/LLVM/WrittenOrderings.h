//===- WrittenOrderings.h - What the source's orderings cost ----*- C++ -*-===//
//
// An ordering is priced as synthesis prices a fence: once for each place in the
// source. The place of an accessor is its call, so
//
//   flag.store(1, std::memory_order_release);      ssfence
//   flag = 2;                                      ssfence; syncwr
//
// are two places, although one function with a `switch` serves both. Constants
// are followed through calls and branches to see which ordering is passed.
// Where that is not known, the dearest counts.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_WRITTENORDERINGS_H
#define SISD_FRONTEND_LLVM_WRITTENORDERINGS_H

#include "LLVM/Extractor.h"

#include <map>

namespace sisd {

/// By `FenceKind`.
using FencePrices = std::array<uint64_t, NumFenceKinds>;

/// The cost at each place of the orderings that `orderings=ignore` drops.
/// \p Honored must have been extracted with them.
std::map<Location, uint64_t> priceOrderings(const Extraction &Honored,
                                            const FencePrices &Prices);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_WRITTENORDERINGS_H
