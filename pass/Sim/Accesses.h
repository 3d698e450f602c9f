//===- Accesses.h - Hooks for a function's accesses -------------*- C++ -*-===//
//
// Constants, and locals whose address stays in their function, are left alone:
// no other thread can tell, and they count as hits.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_SIM_ACCESSES_H
#define SISD_PASS_SIM_ACCESSES_H

#include "Runtime.h"

#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/Error.h"

namespace sisd {

class AccessInstrumenter {
public:
  AccessInstrumenter(llvm::Function &F, SimRuntime &Runtime,
                     std::vector<std::string> &Warnings);

  /// It may replace \p I.
  llvm::Error visit(llvm::Instruction &I);

private:
  bool isPrivate(const llvm::Value *Address) const;
  llvm::Constant *siteOf(const llvm::Instruction &I, const llvm::Value *Address,
                         sim::Action Does, sim::Marking Mark);
  llvm::Value *announce(llvm::Instruction &I, llvm::Value *Address,
                        uint64_t Size, sim::Action Does, sim::Marking Mark);
  llvm::Error visitCall(llvm::CallBase &Call);
  llvm::Error visitAssembly(llvm::CallBase &Call);
  llvm::Error visitFenceHook(llvm::CallBase &Call, FenceKind Kind);
  void visitBlockAccess(llvm::MemIntrinsic &Call);
  void visitIntrinsic(llvm::IntrinsicInst &Call);
  void copyByValueArguments(llvm::CallBase &Call);
  void lendArguments(llvm::CallBase &Call, llvm::StringRef Callee);
  void releaseFrame(llvm::Instruction &Before, llvm::Value *Top);
  void noteUnseenEffect(llvm::Instruction &Call);

  llvm::Function &F;
  const llvm::DataLayout &Layout;
  SimRuntime &Runtime;
  std::vector<std::string> &Warnings;
  llvm::SmallPtrSet<const llvm::Value *, 8> Escaping;
};

/// Makes the hooks of these functions cheaper, where it can. LightHooks.cpp
/// explains.
void lightenHooks(llvm::ArrayRef<llvm::Function *> Instrumented,
                  SimRuntime &Runtime);

} // namespace sisd

#endif // SISD_PASS_SIM_ACCESSES_H
