//===- Remainder.h - What a proof does not cover ----------------*- C++ -*-===//
//
// A proof is about the calls that its program makes. It says nothing of the
// functions that it never ran, nor of the calls that those or, if its entry
// is not `main`, other modules may make of those that it did. So a function
// that serves both, and has racy accesses, is split in two:
//
//   define void @lock()       define internal void @lock.proved()  ; for main
//                             define void @lock()                  ; static
//
// One that is reached through a variable, such as a vtable, cannot be split,
// and gets both sets of fences. The entry and the functions that only start its
// threads belong to the proof alone.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_REMAINDER_H
#define SISD_PASS_STATIC_REMAINDER_H

#include "Accessors.h"

#include "LLVM/Extractor.h"

namespace sisd {

/// A weak or common symbol that the program uses, if there is one. Another
/// module may define it otherwise, so the program is not closed.
const llvm::GlobalValue *findReplaceable(const Extraction &Extracted);

class Remainder {
public:
  /// Splits the functions of \p M. This comes before the proof's fences are
  /// inserted, and leaves \p Extracted valid. If \p IsSplit, an earlier run has
  /// done it for the same proof.
  Remainder(llvm::Module &M, const Extraction &Extracted, const Proof &Proved,
            const Options &Opts, bool IsSplit);

  /// Once the proof's fences are in: returns what the static strategy must
  /// fence.
  FunctionSet finish(llvm::Module &M, const Options &Opts);
  llvm::ArrayRef<std::string> warnings() const { return Warnings; }

private:
  FunctionSet Reached;
  FunctionSet Outside;
  /// Reached by the proof, and from outside through a variable.
  FunctionSet Common;
  std::vector<std::string> Warnings;
};

} // namespace sisd

#endif // SISD_PASS_STATIC_REMAINDER_H
