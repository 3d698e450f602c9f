//===- ExitRule.h - Is a non-zero exit status a bad state? ------*- C++ -*-===//
//
// Many a test fails by `return 1` or `exit(EXIT_FAILURE)`, but another program
// may mean to end so. Unless the property `exit` is wanted, such a status is
// therefore bad only if no run under SC has one.
//
// That takes a search of its own. It is made once, when a thread first gets to
// such a status, so a program that always exits with 0 pays nothing.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_EXITRULE_H
#define SISD_LIB_CHECKER_EXITRULE_H

#include "sisd/Checker/Checker.h"

#include <chrono>

namespace sisd {

class ExitRule {
public:
  struct Ruling {
    bool IsBad = false;
    /// The search under SC did not finish.
    std::optional<Doubt> Unknown{};
  };

  ExitRule(const Program &P, CheckerOptions Options)
      : P(P), Options(std::move(Options)) {}

  /// If not, every status is allowed.
  bool mayForbid() const {
    return Options.Wanted.Exit ||
           (Options.Wanted.Assertions && Options.Machine != Model::Sc);
  }
  /// Given that, the ruling on a status other than 0.
  const Ruling &onFailure();

private:
  const Program &P;
  const CheckerOptions Options;
  const std::chrono::steady_clock::time_point Start =
      std::chrono::steady_clock::now();
  std::optional<Ruling> Known;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_EXITRULE_H
