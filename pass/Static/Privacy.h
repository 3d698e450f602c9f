//===- Privacy.h - Memory that no other thread can reach --------*- C++ -*-===//
//
// A pointer is private if it leads only to constants and to locals whose
// address never leaves their function. Pointers that flow into one another,
// also through the stack slots of unoptimised code, form a class, and one bad
// member makes a class shared. That takes one pass over the function.
//
// Unlike LLVM/Sharing.h, which only says where fences are worth offering, this
// must never be wrong, and assumes nothing about other functions.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_PRIVACY_H
#define SISD_PASS_STATIC_PRIVACY_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/IR/Instructions.h"

namespace sisd {

/// Whether \p Local is only ever the address of loads and stores.
bool isStackSlot(const llvm::AllocaInst &Local);

class Privacy {
public:
  explicit Privacy(const llvm::Function &F);

  bool isShared(const llvm::Value *Pointer) const;

private:
  /// The class of all that may be shared.
  static constexpr unsigned Shared = 0;

  unsigned nodeOf(const llvm::Value *Pointer);
  /// The class that a value joins by being stored at, or loaded from, \p
  /// Address.
  unsigned contentsOf(const llvm::Value *Address);
  unsigned newNode();
  void visit(const llvm::Instruction &I);

  llvm::IntEqClasses Classes{1};
  unsigned Nodes = 1;
  llvm::DenseMap<const llvm::Value *, unsigned> Pointers;
  llvm::DenseMap<const llvm::Value *, unsigned> Slots;
};

} // namespace sisd

#endif // SISD_PASS_STATIC_PRIVACY_H
