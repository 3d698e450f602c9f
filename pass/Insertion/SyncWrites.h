//===- SyncWrites.h - Turning any write into a syncwr -----------*- C++ -*-===//
//
// A target has a `syncwr` only for an aligned word of 1, 2, 4 or 8 bytes. Every
// other write (an aggregate, a `long double`, a packed field, a `memcpy`)
// becomes a call of a loop over such words; see WordLoop.h.
//
// Only the load of an aligned word has a site, so a `syncrd` needs no such
// loop.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_SYNCWRITES_H
#define SISD_PASS_INSERTION_SYNCWRITES_H

#include "WordLoop.h"

#include <map>

namespace sisd {

class SyncWriter {
public:
  SyncWriter(FenceWriter &Writer, bool HonorOrderings)
      : Writer(Writer), HonorOrderings(HonorOrderings) {}

  /// Replaces a load, a store (in assembly too), a `memcpy`, a `memmove` or a
  /// `memset`. Returns false, having done nothing, for a write of any other
  /// form.
  [[nodiscard]] bool convert(llvm::Instruction *Write);
  void convert(llvm::LoadInst *Load);
  void convert(llvm::StoreInst *Store);
  /// Replaces a call whose arguments are those of `memmove`.
  void convertCopy(llvm::CallBase *Call);

  /// If \p Access is a `memcpy`, a `memmove` or a `memset`, replaces it by a
  /// loop of pinned accesses, which are no `syncwr`.
  void expand(llvm::Instruction *Access);

private:
  void convertWord(llvm::Instruction *Write, llvm::Value *Address,
                   llvm::Value *Word);
  void convertFill(llvm::CallBase *Call);
  void callLoop(llvm::Instruction *Point, llvm::Value *To, llvm::Value *Source,
                llvm::Value *Length, bool AlignsSource = false);
  void retire(llvm::CallBase *Call);

  FenceWriter &Writer;
  bool HonorOrderings;
  std::map<WordLoop, llvm::Function *> Loops;
};

/// Gives \p New the metadata that the pass has put on \p Old.
void copyMarks(const llvm::Instruction &Old, llvm::Instruction &New);

} // namespace sisd

#endif // SISD_PASS_INSERTION_SYNCWRITES_H
