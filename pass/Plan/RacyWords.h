//===- RacyWords.h - What pinned accesses touch -----------------*- C++ -*-===//
//
// A harness shows that an access races. Then so may any other access to the
// same variable or field, in any module:
//
//   void box_put(struct box *b) { b->full = 1; }      pinned
//   racy field box 1                                  in the plan
//   while (!mine.full) {}                             racy in the application
//
// A field goes by its number and its struct's name in the IR, so no debug
// information is needed. The elements of an array count as one, and so do the
// instances of a template. An address is followed through locals, arguments and
// results, but not through memory or the standard library.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_RACYWORDS_H
#define SISD_PASS_PLAN_RACYWORDS_H

#include "sisd/Plan/Plan.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/IR/Module.h"

namespace sisd {

class RacyWords {
public:
  /// Adds what \p Access may touch.
  void add(const llvm::Instruction &Access);
  /// Gives `markRacy` each access in \p M that may touch one of them.
  void markIn(llvm::Module &M) const;

  std::set<PlanWord> Named;

private:
  bool contains(const llvm::Use &Address) const;

  llvm::DenseSet<const llvm::GlobalVariable *> Statics;
  llvm::DenseSet<const llvm::Value *> Followed;
};

/// The field that \p Access selects by itself, through a pointer.
std::optional<PlanWord> fieldOf(const llvm::Instruction &Access);

/// Linking makes one type of structs that are laid out alike. Before that, this
/// notes the names that `RacyWords::add` needs.
void keepFieldNames(llvm::Module &M);

} // namespace sisd

#endif // SISD_PASS_PLAN_RACYWORDS_H
