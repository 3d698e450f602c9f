//===- Marks.h - What one run leaves for the next ---------------*- C++ -*-===//
//
//   %v = load volatile i32, ptr @flag, !sisd.racy !{!"sisd"}
//   fence acquire, !sisd.fence !{!"llfence"}, !sisd.static !{i32 0}
//
// The first says that the access keeps the rules under that model. This stays
// true wherever it is inlined, so a function with no other racy access needs no
// work. The second says that the static strategy added the fence, and that a
// proof of the whole program may take it out again.
//
// An optimiser may drop either mark. That only costs fences.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_MARKS_H
#define SISD_PASS_STATIC_MARKS_H

#include "sisd/Options/Options.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/Module.h"

namespace sisd {

/// Whether the optimiser has changed the forms in which clang emits things.
bool isOptimised(const llvm::Module &M);

/// Makes \p Access racy, whatever its form.
void markRacy(llvm::Instruction &Access);
bool isMarkedRacy(const llvm::Instruction &I);

/// Makes accesses racy in a module that may have been fenced before.
class NewRaces {
public:
  void mark(llvm::Instruction &Access);
  /// An earlier run took a call that leads to one of them for plain accesses,
  /// so the functions that have such a call count as unfenced again.
  void unfenceCallers();

private:
  llvm::SetVector<llvm::Function *> Holders;
};

class FencedMark {
public:
  FencedMark(llvm::LLVMContext &Context, const Options &Opts);

  void put(llvm::Instruction &Access) const;
  bool isOn(const llvm::Instruction &Access) const;

private:
  unsigned Kind;
  llvm::MDNode *Mark;
};

/// Runs \p Edit, which adds fences before \p At or replaces it, and marks them.
/// A new access gets \p Fenced too.
void markAsStatic(llvm::Instruction *At, const FencedMark &Fenced,
                  llvm::function_ref<void()> Edit);

bool hasStaticFences(const llvm::Module &M);
/// Racy accesses stay pinned, and count as unfenced again.
void removeStaticFences(llvm::Module &M);

} // namespace sisd

#endif // SISD_PASS_STATIC_MARKS_H
