//===- Value.h - A machine word, and how computing one fails ----*- C++ -*-===//

#ifndef SISD_IR_VALUE_H
#define SISD_IR_VALUE_H

#include <cstdint>

namespace sisd {

/// A word of which any bit may be undefined. Such a bit is 0 in `Bits`.
struct Value {
  uint64_t Bits = 0;
  uint64_t Undefined = 0;

  static constexpr Value undefined() { return {0, UINT64_MAX}; }
  static constexpr Value masked(uint64_t Bits, uint64_t Undefined) {
    return {Bits & ~Undefined, Undefined};
  }

  constexpr bool isDefined() const { return Undefined == 0; }
  constexpr bool operator==(const Value &) const = default;
};

/// Why an operation has no result.
enum class Fault : uint8_t {
  None,
  DivisionByZero, ///< A bad state: the processor traps.
  UndefinedUse,   ///< A bad state: the divisor is uninitialised, say.
  Overflow,       ///< `unknown`: the compiler may do anything with it.
  OutOfRange,     ///< `unknown`, likewise: a shift count or a conversion.
  Unspecified,    ///< `unknown`: see Unspecified.h.
  Misaligned,     ///< `unknown`, likewise: an address.
};

} // namespace sisd

#endif // SISD_IR_VALUE_H
