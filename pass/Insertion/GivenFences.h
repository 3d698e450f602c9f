//===- GivenFences.h - The fences that a program comes with -----*- C++ -*-===//
//
// A proof takes some fences as given: those written with <sisd.h>, and those
// that docs/model.md reads into orderings, library calls and the end of a
// thread. A target that is reached through `asm` or `call` knows none of this,
// so they are spelled out:
//
//                                          call void @__sisd_ssfence()
//   store atomic i32 1, ptr @f release     store atomic i32 1, ptr @f release
//
// Those that the model has no use for, such as an `ssfence` where every write
// goes to the LLC, are left out.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_GIVENFENCES_H
#define SISD_PASS_INSERTION_GIVENFENCES_H

#include "SyncWrites.h"

#include "LLVM/Extractor.h"

namespace sisd {

/// Adds the implied fences, and removes nothing. \p ThreadBodies get an
/// `ssfence` before they return. Returns the stores and loads that are a
/// `syncwr` or a `syncrd` by their ordering or tag, for the caller to convert.
std::vector<llvm::Instruction *>
addImpliedFences(llvm::Module &M, const Extraction &Extracted,
                 llvm::ArrayRef<llvm::Function *> ThreadBodies,
                 const Options &Opts, FenceWriter &Writer);

/// Replaces the calls of <sisd.h>'s fences and of its `sisd_syncwr`.
void lowerWrittenFences(llvm::Module &M, FenceWriter &Writer,
                        SyncWriter &Syncer);

} // namespace sisd

#endif // SISD_PASS_INSERTION_GIVENFENCES_H
