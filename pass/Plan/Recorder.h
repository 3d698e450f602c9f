//===- Recorder.h - From proofs to a plan -----------------------*- C++ -*-===//
//
// A plan gets each function in scope, the helpers that those call, and what
// else of the library a harness ran. The standard library is taken on trust, as
// the C library is, but for those of its functions that hold a racy access or
// lead to a `syncwr`.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_RECORDER_H
#define SISD_PASS_PLAN_RECORDER_H

#include "Harness.h"

#include "LLVM/Effects.h"

#include "llvm/ADT/StringMap.h"

namespace sisd {

class Recorder {
public:
  explicit Recorder(Plan &Into) : Into(Into) {}

  /// \p Proved is about \p H with \p Fences, and by a checker of its own.
  void add(Harness &H, const FenceSet &Fences, const Proof &Proved);

  /// Writes down which shared accesses no harness ran, and returns their
  /// places.
  std::vector<Location> finish();

  /// After that, adds what the functions with assertions are under `NDEBUG`.
  /// Fails if the harnesses ran one both ways, as two unrelated functions.
  llvm::Error addReleaseForms();

private:
  PlanFunction &enter(Harness &H, llvm::Function &F);
  void addFences(Harness &H, const FenceSet &Fences);
  void addSteps(const Harness::Study &Studied,
                const llvm::DenseSet<const llvm::Value *> &HasRun,
                llvm::function_ref<bool(llvm::Instruction &)> IsShared);
  void addVariable(llvm::GlobalVariable &Variable, const Harness &H);
  /// The code on that line, or nothing if it cannot be read.
  std::string quote(const Location &Where);

  struct Access {
    Location Where{};
    bool HasRun = false;
  };

  struct Role {
    bool IsInScope = false;
    bool HasRun = false;
    /// With fences of its own on offer.
    bool HasRunAlone = false;
    /// Its copies, if it has assertions and applications may have it.
    llvm::SetVector<std::pair<Harness *, llvm::Function *>> Asserting{};
  };

  Plan &Into;
  std::map<PlanSymbol, std::map<unsigned, Access>> Accesses;
  std::map<PlanSymbol, Role> Roles;
  llvm::StringMap<std::vector<std::string>> Sources;
};

} // namespace sisd

#endif // SISD_PASS_PLAN_RECORDER_H
