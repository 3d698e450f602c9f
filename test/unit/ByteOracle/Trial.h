//===- Trial.h - A seed's program, and its right verdicts -------*- C++ -*-===//
//
// A program is first explored under its model and under SC, and most that
// behave alike under both are drawn again. Its claims then lie on both sides of
// the edge of what the model allows: that no other result occurs, which is
// true, and that one which SC forbids does not, which is false.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_TRIAL_H
#define SISD_TEST_UNIT_BYTEORACLE_TRIAL_H

#include "Explorer.h"
#include "Skeletons.h"

namespace bytes {

/// What is asked about a program.
struct Question {
  Rules Under = Rules::SiSd;
  bool Assertions = true;
  bool Robust = false;
  bool Progress = false;
};

/// None if the oracle cannot tell.
std::optional<bool> isViolated(const Code &P, const Question &Asked,
                               Effort Spent = {});

struct Trial {
  Question Asked;
  Code Program;
  /// Whether it has a result, a failed assertion or a misuse that SC forbids.
  bool IsWeak = false;
  /// That only results which SC allows occur.
  Claim LikeSc{};
  /// Each with whether the program is violated if it makes that claim.
  std::vector<std::pair<Claim, bool>> Claims{};
};

/// The shape and the chances in \p Wanted are chosen here.
Trial drawTrial(Random &Dice, Style Wanted, size_t MaxStates);

/// Removes threads, instructions and parts of the claim for as long as \p Fails
/// holds.
Code shrink(Code P, llvm::function_ref<bool(const Code &)> Fails);

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_TRIAL_H
