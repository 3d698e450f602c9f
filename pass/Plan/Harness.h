//===- Harness.h - A closed program, seen as a plan sees it -----*- C++ -*-===//
//
// Joins a module's formal program to the outlines of its functions, so that a
// site has a key that other modules understand.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_HARNESS_H
#define SISD_PASS_PLAN_HARNESS_H

#include "Fingerprint.h"

#include "sisd/Options/Options.h"

namespace sisd {

/// Its name without the folder; empty without debug information.
llvm::StringRef definingFile(const llvm::GlobalObject &Symbol);

class Harness {
public:
  struct Study {
    Outline Code;
    Fingerprint Print;

    PlanSymbol symbol() const {
      return {stableName(Code.function()).str(), Print.Hash};
    }
  };

  struct SiteKey {
    /// Null if no plan can name the site.
    llvm::Function *Owner = nullptr;
    /// Its kind only tells a position from a write and from a read.
    PlanFence Place{};
  };

  /// \p M defines the entry. \p SparesItself keeps fences out of that file.
  Harness(llvm::Module &M, const Options &Opts, bool SparesItself);

  const Study &study(llvm::Function &F);
  SiteKey keyOf(SiteId At);

  bool isInScope(const llvm::Function &F) const;
  /// Whether a plan should list \p F, which is in scope, even if nothing runs
  /// it. The system's headers count only if the scope names them.
  bool isExpected(const llvm::Function &F) const;
  /// Whether the entry's own file defines \p Symbol.
  bool owns(const llvm::GlobalObject &Symbol) const;

  bool mayThrow(const llvm::CallBase &Call) const;

  llvm::Module &M;
  const Options &Opts;
  /// The entry's file, without its folder.
  std::string Name;
  Extraction Extracted;

private:
  void findThrowers();

  const llvm::Function &Entry;
  std::function<bool(const Location &)> Allows;
  /// The scope was not narrowed to named files or functions.
  bool IsBroad;
  llvm::DenseSet<const llvm::Function *> Throwers;
  std::map<const llvm::Function *, Study> Studies;
};

/// Where \p F starts, or \p I is. Without debug information there is no line.
Location placeOf(const llvm::Function &F);
Location placeOf(const llvm::Instruction &I);

/// False only if \p F is known to be defined in the file that was compiled.
bool mayBeInHeader(const llvm::Function &F);

} // namespace sisd

#endif // SISD_PASS_PLAN_HARNESS_H
