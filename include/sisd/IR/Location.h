//===- Location.h - A place in the user's source ----------------*- C++ -*-===//

#ifndef SISD_IR_LOCATION_H
#define SISD_IR_LOCATION_H

#include "sisd/Support/Id.h"

#include <string>

namespace sisd {

using LocationId = Id<struct LocationTag>;

/// Any part may be missing: a module without debug information has no lines,
/// and only `.sisd` statements have labels; those of `.rmm` have their text.
struct Location {
  std::string File{};
  unsigned Line = 0;
  unsigned Column = 0;
  /// The demangled name of the function, or the name of the process.
  std::string Function{};
  std::string Label{};

  auto operator<=>(const Location &) const = default;
};

} // namespace sisd

#endif // SISD_IR_LOCATION_H
