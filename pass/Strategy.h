//===- Strategy.h - From the option `strategy` to fences --------*- C++ -*-===//
//
//   exact    prove the program with the cheapest fences, or fail
//   static   fence conservatively, with no proof
//   auto     exact for a closed program with a property, static for all else
//   none     only lower the fences that the program comes with
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STRATEGY_H
#define SISD_PASS_STRATEGY_H

#include "Workflow.h"

namespace sisd {

/// What a module is to the program that it will be part of.
enum class Stage : uint8_t {
  Compile,  ///< One file, not yet optimised.
  Tool,     ///< All the files that the user has named.
  FullLink, ///< All the bitcode of a link. It may have been fenced before.
  ThinLink, ///< One file of a ThinLTO link, likewise.
};

/// Fences \p M. If the report has an exit code, \p M is of no use.
Report fenceByStrategy(llvm::Module &M, const Options &Opts, Stage At);

/// Finds fences for a `.sisd` or `.rmm` program.
Answer solveByStrategy(const Program &P, const Options &Opts);

/// Whether `auto` or `exact` has proved the program that starts in \p M.
bool isProved(const llvm::Module &M, const Options &Opts);

/// Whether \p Told would only hide what was reported when \p M was compiled.
bool addsNothing(const llvm::Module &M, Stage At, const Report &Told);

} // namespace sisd

#endif // SISD_PASS_STRATEGY_H
