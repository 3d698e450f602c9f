//===- Runtime.h - The simulator's hooks and tables, in IR ------*- C++ -*-===//

#ifndef SISD_PASS_SIM_RUNTIME_H
#define SISD_PASS_SIM_RUNTIME_H

#include "sisd/Sim/Hooks.h"
#include "LLVM/SourceInfo.h"

#include "llvm/ADT/StringMap.h"
#include "llvm/IR/IRBuilder.h"

namespace sisd {

constexpr llvm::StringLiteral SimPrefix = "__sisd_sim_";
/// Named metadata of a module that awaits `instrument`.
constexpr llvm::StringLiteral SimPendingMark = "sisd.sim";
/// `count(ptr)` stands for an increment until then, so that the optimiser knows
/// that it touches none of the program's memory.
constexpr llvm::StringLiteral SimCountHook = "count";

class SimRuntime {
public:
  explicit SimRuntime(llvm::Module &M);

  /// Calls `__sisd_sim_NAME`.
  llvm::CallInst *call(llvm::IRBuilderBase &B, llvm::StringRef Name,
                       llvm::ArrayRef<llvm::Value *> Arguments,
                       llvm::Type *Result = nullptr);
  llvm::Constant *variable(llvm::StringRef Name, llvm::Type *Of);
  llvm::Constant *text(llvm::StringRef Text);

  /// The address of a `sim::Site`.
  llvm::Constant *site(const Location &Where, sim::Action Does = {},
                       sim::Marking Mark = {}, llvm::StringRef Object = "");
  Location placeOf(const llvm::Instruction &I) {
    return Places.locationOf(Source.locationOf(I));
  }

private:
  llvm::Module &M;
  /// It only holds the locations of `Source`.
  Program Places;
  SourceInfo Source;
  llvm::StringMap<llvm::Constant *> Texts;
  llvm::DenseMap<llvm::Constant *, llvm::Constant *> Sites;
};

} // namespace sisd

#endif // SISD_PASS_SIM_RUNTIME_H
