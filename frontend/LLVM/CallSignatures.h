//===- CallSignatures.h - Whether a call suits its callee -------*- C++ -*-===//
//
// The formal machine passes words by position. A processor passes them by
// class, so the two agree only if the call and the callee do:
//
//   void f(double);   ((void (*)(long))f)(1)     `unknown`
//   void g(int);      ((void (*)(long))g)(1)     fine: `g` takes the low half
//   void h(void);     ((int (*)(long))h)(1)      fine: the result is undefined
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_CALLSIGNATURES_H
#define SISD_FRONTEND_LLVM_CALLSIGNATURES_H

#include "sisd/IR/Expr.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/IR/Instructions.h"

namespace sisd {

class ModuleTranslator;

/// With \p UsesResult, the result must be of the right class too.
bool suits(const llvm::CallBase &Call, const llvm::Function &Callee,
           bool UsesResult);

/// Why a call that does not is `unknown`.
std::string doesNotSuit(const llvm::Function &Callee);

/// Whether a call that suits may pass \p Parameter more bits than it has.
bool mayGetWiderArgument(const llvm::Argument &Parameter);

/// For calls through pointers. A guard is a library function that takes the
/// callee, and returns only if the call suits that.
class CallGuards {
public:
  CallGuards(llvm::Module &M, ModuleTranslator &Unit);

  /// None if the call suits every function whose address is taken.
  FunctionId guardFor(const llvm::CallBase &Call, bool UsesResult);
  /// For a call that expects a pointer. A fitter takes the callee and its
  /// result, and returns that with the bits undefined that the callee has not
  /// set. None if every function that suits the call sets all.
  FunctionId fitterFor(const llvm::CallBase &Call);
  /// Notes that the program can get a pointer to \p F, which is \p Id.
  void addTarget(const llvm::Function &F, FunctionId Id) { Targets[&F] = Id; }
  /// Gives the guards their statements, once all targets are known.
  void write();

private:
  struct Guard {
    FunctionId Id;
    std::vector<const llvm::Function *> Unsuited;
  };
  using Signature = std::tuple<const llvm::FunctionType *, llvm::AttributeList,
                               unsigned, unsigned, unsigned>;

  void writeFitter();

  ModuleTranslator &Unit;
  std::vector<const llvm::Function *> AddressTaken;
  llvm::DenseMap<const llvm::Function *, FunctionId> Targets;
  llvm::MapVector<Signature, Guard> Guards;
  FunctionId Fitter;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_CALLSIGNATURES_H
