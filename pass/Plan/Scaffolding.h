//===- Scaffolding.h - Instructions that only some builds have --*- C++ -*-===//
//
// Before any pass has run, clang's IR for one function already depends on the
// -O level. Only with optimisation does it have lifetime markers, blocks and
// flags that lead to them, and `llvm.expect`; and with those in the way it
// keeps a slot for the result that it otherwise removes:
//
//   -O0                     -O2
//   %v = load i32, ptr @x   %v = load i32, ptr @x
//                           store i32 %v, ptr %retval
//                           store i32 1, ptr %cleanup.dest.slot
//                           call void @llvm.lifetime.end(ptr %local)
//                           %r = load i32, ptr %retval
//   ret i32 %v              ret i32 %r
//
// This tells such scaffolding from the rest. It goes by shape, since names may
// have been discarded, and so takes a variable of that shape for scaffolding at
// every level. None of it touches shared memory.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_SCAFFOLDING_H
#define SISD_PASS_PLAN_SCAFFOLDING_H

#include "llvm/ADT/DenseSet.h"
#include "llvm/IR/Instructions.h"

namespace sisd {

class Scaffolding {
public:
  Scaffolding(llvm::Function &F, bool FindsSelectors);

  /// \p I is no terminator.
  bool contains(const llvm::Instruction &I) const;
  /// What \p V is a mere copy of, or else \p V.
  llvm::Value *original(llvm::Value *V) const;
  /// Where \p Last goes, if it makes no choice that matters. Else null.
  llvm::BasicBlock *onlyTarget(llvm::Instruction &Last) const;

  /// A selector is a local that only gets constants, and is only branched on.
  /// Clang notes in them which way a scope is being left, and what is due then.
  bool isSelector(const llvm::Value *Address) const {
    return Selectors.contains(Address);
  }
  bool isLiveAt(const llvm::Value *Selector,
                const llvm::BasicBlock *Block) const {
    return Live.contains({Selector, Block});
  }

private:
  void addSelector(llvm::AllocaInst &Slot);
  void addResultSlots(llvm::ReturnInst &Return);

  llvm::DenseSet<const llvm::Value *> Selectors;
  /// The selectors, and the other locals whose accesses are scaffolding.
  llvm::DenseSet<const llvm::Value *> Slots;
  llvm::DenseSet<std::pair<const llvm::Value *, const llvm::BasicBlock *>> Live;
  llvm::DenseMap<const llvm::Value *, llvm::Value *> Copies;
};

} // namespace sisd

#endif // SISD_PASS_PLAN_SCAFFOLDING_H
