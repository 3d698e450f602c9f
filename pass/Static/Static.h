//===- Static.h - Fences without a proof ------------------------*- C++ -*-===//
//
//   data = 42;                      while (!flag) {}
//   flag = 1;                       use(data);
//
// becomes, if `flag` is volatile and nothing is known of the callers,
//
//   data = 42;                      llfence;
//   ssfence;                        while (!flag) { llfence; }
//   syncwr: flag = 1;               llfence; use(data);
//
// or something as good and cheaper. A program whose modules have all been
// through this, and which has no race but among its racy accesses, is
// sequentially consistent; docs/static.md has the argument and its limits.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_STATIC_H
#define SISD_PASS_STATIC_STATIC_H

#include "Accessors.h"

#include "sisd/Report/Report.h"

namespace sisd {

struct StaticResult {
  ConservativeFences Added{};
  std::vector<RacyAccess> Races{};
  std::vector<std::string> Warnings{};
  /// A place and a reason for each function that the options leave unfenced.
  std::vector<std::pair<Location, std::string>> Obstacles{};
};

/// Fences the functions in \p Scope, and lowers the module's given fences.
llvm::Expected<StaticResult> fenceStatically(llvm::Module &M, FunctionSet Scope,
                                             const Options &Opts);

} // namespace sisd

#endif // SISD_PASS_STATIC_STATIC_H
