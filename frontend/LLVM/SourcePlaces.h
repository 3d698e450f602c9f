//===- SourcePlaces.h - One place, however often it is compiled -*- C++ -*-===//
//
// A fence is paid for once for each place in the source. But a template has a
// function for each instance, and a header's `static` function one for each
// file that uses it. Only their lines and columns say that these are one.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_SOURCEPLACES_H
#define SISD_FRONTEND_LLVM_SOURCEPLACES_H

#include "sisd/IR/Fence.h"

#include <map>
#include <optional>

namespace llvm {
class Function;
} // namespace llvm

namespace sisd {

/// \p Where in \p Owner, without what tells the copies of \p Owner apart. None
/// if it has no column.
std::optional<Location> placeInSource(const llvm::Function &Owner,
                                      const Location &Where);

class SourcePlaces {
public:
  /// The last part counts the sites that one function has at one location, as
  /// those of a macro are.
  using Key = std::tuple<Location, Site::Placement, unsigned>;

  /// To be asked once for each site, in the order in which they were made.
  std::optional<Key> keyOfNext(const llvm::Function &Owner,
                               const Location &Where, Site::Placement Place);

private:
  std::map<std::tuple<const llvm::Function *, Location, Site::Placement>,
           unsigned>
      Counts;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_SOURCEPLACES_H
