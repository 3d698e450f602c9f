//===- Unspecified.h - Numbers of which only something is known -*- C++ -*-===//
//
// `strcmp` returns some negative number, and `pthread_self` some thread id. A
// library model returns a reserved bit pattern for such a number. It is copied
// like any other, and the evaluator knows it when it is an operand:
//
//   strcmp(a, b) < 0    -strcmp(a, b)    id != 0      have their usual results
//   strcmp(a, b) == -1  (char)strcmp()   id % 8       are `Fault::Unspecified`
//
// So a program that does not care pays no state, and one that does is
// `unknown`. A pattern that is read from memory in narrower pieces is not
// recognised. A program that computes one by chance may get a needless
// `unknown`.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_IR_UNSPECIFIED_H
#define SISD_IR_UNSPECIFIED_H

#include "sisd/IR/Expr.h"
#include "sisd/IR/Value.h"

#include <optional>

namespace sisd {

// Three are an `int`, which may be extended to 64 bits.
/// From 1 to `INT_MAX`. Its negation stands for the negative numbers.
constexpr uint32_t SomePositive = 0x6B5D3C45;
/// From 0 to `INT_MAX`.
constexpr uint32_t SomeCount = SomePositive + 1;
/// Any at all.
constexpr uint32_t SomeInt = SomePositive + 2;

/// The upper half of a thread id.
constexpr uint32_t ThreadIdMark = 0x6B5D0001;

/// The id of the thread with the number \p Thread. \p Retired has a bit for
/// each thread whose id was free to be used again when this one was created.
uint64_t threadId(uint64_t Thread, uint64_t Retired);
/// The number of the thread, or none if \p Bits is no thread id.
std::optional<unsigned> threadOf(uint64_t Bits);

inline bool isUnspecifiedInt(uint32_t Half) {
  return Half - SomePositive <= SomeInt - SomePositive || Half == -SomePositive;
}

/// Such an `int` may share its word with another field.
inline bool isUnspecified(uint64_t Bits) {
  return isUnspecifiedInt(Bits) || isUnspecifiedInt(Bits >> 32) ||
         Bits >> 32 == ThreadIdMark;
}

/// The result of the cast or binary operator \p E, of whose operands at least
/// one is unspecified. None if it depends on what that stands for.
std::optional<Value> operateOnUnspecified(const Expr &E, Value A, Value B);

} // namespace sisd

#endif // SISD_IR_UNSPECIFIED_H
