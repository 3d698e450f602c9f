//===- WordLoop.h - A copy or a fill, one word at a time --------*- C++ -*-===//
//
// A small generated function that does the work of `memmove` or `memset`. It
// looks at the addresses when it runs, and moves the largest aligned words that
// fit. So an aligned word never tears, and no byte is written twice, as it may
// be by the C library.
//
// The two sides of a copy may be aligned differently, as when a string literal
// is copied to a shared struct. A word that is aligned on one side only is one
// access there, and several narrower ones on the other side.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_WORDLOOP_H
#define SISD_PASS_INSERTION_WORDLOOP_H

#include "FenceWriter.h"

namespace sisd {

struct WordLoop {
  /// Otherwise it fills.
  bool Copies = false;
  /// Reads are aligned too, and not just writes.
  bool AlignsSource = false;
  /// Each write is a `syncwr`. Otherwise it is pinned, as each read is.
  bool Syncs = false;

  auto operator<=>(const WordLoop &) const = default;
};

/// Its parameters are the destination, the source or a word to fill with, and
/// the length as 64 bits.
llvm::Function *createWordLoop(llvm::Module &M, WordLoop Form,
                               FenceWriter &Writer);

} // namespace sisd

#endif // SISD_PASS_INSERTION_WORDLOOP_H
