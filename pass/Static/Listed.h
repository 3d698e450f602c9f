//===- Listed.h - From a list of races to instructions ----------*- C++ -*-===//
//
// A place stands for the accesses and calls there. A global or a field stands
// for the accesses to it, whose address is followed through locals and into the
// module's functions:
//
//   p = &cell->subp[i];
//   *p = leaf;                 racy, if the list has `cell.subp`
//
// Where the address goes out of sight there is a warning.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_LISTED_H
#define SISD_PASS_STATIC_LISTED_H

#include "RacyList.h"

namespace llvm {
class Module;
} // namespace llvm

namespace sisd {

struct ModuleKind {
  /// No other module is to come, so an entry that names nothing gets a warning.
  bool IsWhole = false;
  /// It went through the plugin, lists and all, before it was optimised.
  bool WasFenced = false;
};

/// Makes racy what \p Entries name in \p M, and returns warnings. Fails if \p M
/// lacks the debug information to tell.
llvm::Expected<std::vector<std::string>>
markListed(llvm::Module &M, llvm::ArrayRef<RacyEntry> Entries, ModuleKind Kind);

} // namespace sisd

#endif // SISD_PASS_STATIC_LISTED_H
