//===- RacyList.h - The files that `--racy` names ---------------*- C++ -*-===//
//
//   # barnes                 {"races": [{"file": "load.c", "line": 377}]}
//   load.c:377
//   load.c:225:12
//   Global
//   cell.subp
//
// A file is either such text, or any JSON object with such an array, as in the
// reports of the tool and of the simulator.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_RACYLIST_H
#define SISD_PASS_STATIC_RACYLIST_H

#include "sisd/IR/Location.h"

#include "llvm/Support/Error.h"

namespace sisd {

struct RacyEntry {
  /// Where the entry itself is written.
  Location Origin{};
  /// A global's name or `struct.field`; empty for a place.
  std::string Name{};
  /// The column is 0 for the whole line.
  Location Place{};
};

llvm::Expected<std::vector<RacyEntry>>
readRacyLists(llvm::ArrayRef<std::string> Paths,
              std::vector<std::string> &Warnings);

} // namespace sisd

#endif // SISD_PASS_STATIC_RACYLIST_H
