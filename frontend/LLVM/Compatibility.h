//===- Compatibility.h - What differs between LLVM's versions ---*- C++ -*-===//

#ifndef SISD_FRONTEND_LLVM_COMPATIBILITY_H
#define SISD_FRONTEND_LLVM_COMPATIBILITY_H

#include "llvm/Config/llvm-config.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IntrinsicInst.h"

namespace sisd {

/// The source variable that lives at \p Address, or null.
inline const llvm::DILocalVariable *variableAt(llvm::AllocaInst &Address) {
  for (const auto *Record : llvm::findDVRDeclares(&Address))
    return Record->getVariable();
  for (const auto *Record : llvm::at::getDVRAssignmentMarkers(&Address))
    return Record->getVariable();
#if LLVM_VERSION_MAJOR < 22
  for (const auto *Declare : llvm::findDbgDeclares(&Address))
    return Declare->getVariable();
#endif
  return nullptr;
}

/// Whether \p Opcode is a cast that gives a pointer's address.
inline bool takesAddress(unsigned Opcode) {
#if LLVM_VERSION_MAJOR >= 22
  if (Opcode == llvm::Instruction::PtrToAddr)
    return true;
#endif
  return Opcode == llvm::Instruction::PtrToInt;
}

inline llvm::Function *declareIntrinsic(llvm::Module &M, llvm::Intrinsic::ID Id,
                                        llvm::ArrayRef<llvm::Type *> Types) {
#if LLVM_VERSION_MAJOR >= 22
  return llvm::Intrinsic::getOrInsertDeclaration(&M, Id, Types);
#else
  return llvm::Intrinsic::getDeclaration(&M, Id, Types);
#endif
}

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_COMPATIBILITY_H
