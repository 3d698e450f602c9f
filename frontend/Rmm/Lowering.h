//===- Lowering.h - From automata to the formal program ---------*- C++ -*-===//
//
// A state becomes the code that picks one of its transitions. One that turns
// out not to be enabled goes back to where it was tried. The checker drops a
// step that changes nothing, so trying costs no state:
//
//   either {                     T: Read $t <- x
//     read: x = 0; ...              Branch $t == 0, to the first arm
//   or                              Branch $t == 1, to the second
//     read: x = 1; ...              Branch 1, to T
//   }
//
// Arms that wait for different constants in one variable share an access, as
// here, and so do arms of `cas`. Only between other arms is there a `Choose`.
// A process that has chosen waits for that arm alone, which loses no run: it
// may also put off the choice, at the state's label, until the arm is enabled.
// To progress that would be a wait which the model does not have. So there each
// vain try leads back to the `Choose`.
//
// Sites follow the rule of Text/Sites.h: each plain write, the end of each
// transition, and each join. A pointer is short for an `either` with an arm for
// each global, so a write through it has a site for each.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_RMM_LOWERING_H
#define SISD_FRONTEND_RMM_LOWERING_H

#include "Rmm/Automaton.h"

#include <map>

namespace sisd::rmm {

/// What a variable holds that starts as any integer. Reading it is `unknown`.
constexpr int64_t AnyInteger = INT64_MIN;

/// What the processes of one model share while they are lowered.
struct Context {
  struct Variable {
    const Declaration *Declared = nullptr;
    bool IsRead = false;

    bool mayBeAnyInteger() const {
      return !Declared->Initial && Declared->Domain == Integers;
    }
  };

  struct Process {
    const Automaton *Code = nullptr;
    unsigned FirstLocal = 0;
    /// The statement for each state that a `forbidden` line names.
    std::map<StateId, unsigned> Watched{};
  };

  LocationId locate(const Token &At, llvm::StringRef Function = "",
                    llvm::StringRef Text = "");

  const Model &M;
  Program &P;
  Preprocessor &Source;
  /// If so, plain reads share no access, since each is paid for on its own.
  bool ReadSites;
  bool ForProgress;
  Table<GlobalId, Variable> Variables{};
  std::vector<Process> Processes{};
  size_t NumStatements = 0;
  size_t LocationBytes = 0;
};

/// Adds the function of process \p Number, and fills in its `Watched`.
void lowerProcess(Context &C, unsigned Number);

} // namespace sisd::rmm

#endif // SISD_FRONTEND_RMM_LOWERING_H
