//===- Linkage.h - Making sure that the fenced code runs --------*- C++ -*-===//
//
// The linker keeps one copy of an inline function, a template or a vtable, and
// it may be another module's, which has no fences. So this module's uses are
// bound to its own copy:
//
//   define linkonce_odr void @lock()     define internal void @lock()
//   define weak_odr void @unlock()       define internal void @unlock.sisd()
//                                        @unlock = weak_odr alias @unlock.sisd
//
// The same goes for whatever leads to such a copy and could itself be replaced.
// The address of a function that is bound like this may differ between modules.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_LINKAGE_H
#define SISD_PASS_INSERTION_LINKAGE_H

#include "llvm/ADT/ArrayRef.h"

#include <string>

namespace llvm {
class Function;
class GlobalValue;
class Module;
} // namespace llvm

namespace sisd {

/// Binds \p Changed locally, and the `weak` functions among \p Proved, which
/// anything at all could replace. Returns warnings.
std::vector<std::string> bindLocally(llvm::Module &M,
                                     llvm::ArrayRef<llvm::Function *> Changed,
                                     llvm::ArrayRef<llvm::Function *> Proved);

std::string weakFunctionWarning(const llvm::GlobalValue &Bound);

/// For a module that is only part of a program, where addresses must agree with
/// other modules': binds just the direct calls that lead to \p Changed.
void bindCallsLocally(llvm::ArrayRef<llvm::Function *> Changed);

/// Takes back what \p Changed and their callers promise, and no longer keep:
/// that they leave some memory alone, do not synchronise, or end in a tail
/// call.
void dropBrokenPromises(llvm::ArrayRef<llvm::Function *> Changed);

} // namespace sisd

#endif // SISD_PASS_INSERTION_LINKAGE_H
