//===- FenceWriter.h - Edits that survive the optimiser ---------*- C++ -*-===//
//
// Whatever a proof relies on stands between two compiler barriers:
//
//                               call void asm sideeffect "", "~{memory}"()
//   %v = load i32, ptr @flag    %v = load volatile i32, ptr @flag
//                               call void asm sideeffect "", "~{memory}"()
//                               fence acquire, !sisd.fence !{!"llfence"}
//                               call void asm sideeffect "", "~{memory}"()
//
// `volatile` alone would let a plain access cross a racy one, and without the
// barriers InstCombine merges neighbouring fences. A barrier is never put next
// to another, so that making an edit twice is the same as making it once.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_FENCEWRITER_H
#define SISD_PASS_INSERTION_FENCEWRITER_H

#include "Lowering.h"

#include "llvm/ADT/SetVector.h"

namespace sisd {

class FenceWriter {
public:
  explicit FenceWriter(const Lowering &Target) : Target(Target) {}

  /// Puts a fence before \p Point, with the line of \p Where if it has one.
  void insert(FenceKind Kind, llvm::Instruction *Point,
              const Location &Where = {});
  /// These two do nothing if such a fence is there already.
  void requireBefore(FenceKind Kind, llvm::Instruction *I);
  void requireAfter(FenceKind Kind, llvm::Instruction *I);

  /// Puts a `syncwr` before \p Point; see `Lowering::syncWrite`.
  void syncWrite(llvm::Value *Address, llvm::Value *Word,
                 llvm::Instruction *Point);

  /// Puts a `syncrd` before \p Point, and returns what `Lowering::syncRead`
  /// gives.
  llvm::Value *syncRead(llvm::Value *Address, llvm::Type *Word,
                        llvm::Instruction *Point);

  /// Keeps an access where it is, and all others on their side of it.
  void pin(llvm::Instruction *Access);

  /// Puts a compiler barrier before \p Point, unless one is there.
  void requireBarrier(llvm::Instruction *Point);

  /// Removes an instruction that has been replaced.
  void erase(llvm::Instruction *I);
  /// Removes a function that has been inlined.
  void erase(llvm::Function *F);

  void noteChange(llvm::Function *F) { Changed.insert(F); }
  llvm::ArrayRef<llvm::Function *> changed() const {
    return Changed.getArrayRef();
  }

private:
  void adopt(llvm::Instruction *Lowered, FenceKind Kind);
  void hideIdentity(llvm::AtomicRMWInst &Update);
  void keepAssembly(llvm::CallBase &Call);
  void isolate(llvm::Instruction *I);

  const Lowering &Target;
  llvm::SetVector<llvm::Function *> Changed;
};

/// Routes every edge from \p From to \p To through a new block, and returns its
/// terminator. Null for the edge of an `indirectbr`, which cannot be split.
llvm::Instruction *pointOnEdge(llvm::BasicBlock *From, llvm::BasicBlock *To);

} // namespace sisd

#endif // SISD_PASS_INSERTION_FENCEWRITER_H
