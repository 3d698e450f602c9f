//===- ExitRule.cpp - Is a non-zero exit status a bad state? --------------===//

#include "ExitRule.h"

using namespace sisd;

const ExitRule::Ruling &ExitRule::onFailure() {
  if (Known)
    return *Known;
  if (Options.Wanted.Exit)
    return Known.emplace(Ruling{.IsBad = true});

  CheckerOptions UnderSc = Options;
  UnderSc.Machine = Model::Sc;
  UnderSc.Wanted = {.Assertions = false, .Exit = true};
  if (UnderSc.Limits.Seconds)
    *UnderSc.Limits.Seconds -=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - Start)
            .count();
  // If this finds some other bad state, the search that asks has it too.
  Checker Judge(P, UnderSc);
  Verdict V = Judge.check({});
  if (V.Unknown)
    V.Unknown->Reason = "whether some run under SC has a non-zero exit status "
                        "too is unknown: " +
                        V.Unknown->Reason;
  return Known.emplace(Ruling{V.isSound(), V.Unknown});
}
