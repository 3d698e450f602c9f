//===- Validation.h - Checking a proof after the optimiser ------*- C++ -*-===//
//
// The proof is about the module before the optimiser. With `validate`, what
// comes out of it is extracted and checked afresh, under the same model and for
// the same properties:
//
//   Report Told = fenceWithPlans(M, Opts, At);
//   std::optional<Validator> Check = Validator::after(Told, M, Opts);
//   optimise(M);
//   if (Check)
//     Check->run(M, Told);
//
// This is translation validation of the optimiser. It does not see the back
// end.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_VALIDATION_H
#define SISD_PASS_VALIDATION_H

#include "sisd/Report/Report.h"

namespace llvm {
class Module;
} // namespace llvm

namespace sisd {

class Validator {
public:
  /// None unless \p Opts ask for it and \p Told is a proof of \p Fenced. A plan
  /// is a proof of other programs, so a whole program that got one is checked
  /// here first; \p Told gets a warning if it is violated.
  static std::optional<Validator>
  after(Report &Told, const llvm::Module &Fenced, const Options &Opts);

  /// Sets `Told.Validation`. A violation replaces \p Told, and `unknown` adds a
  /// warning to it.
  void run(const llvm::Module &Optimised, Report &Told) const;

private:
  explicit Validator(Options Opts) : Opts(std::move(Opts)) {}
  Report check(const llvm::Module &M) const;

  Options Opts;
};

} // namespace sisd

#endif // SISD_PASS_VALIDATION_H
