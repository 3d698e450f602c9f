//===- Stripping.h - Taking promises out of proved code ---------*- C++ -*-===//
//
// Removes what frontend/LLVM/Promises.def calls `Stripped`, so that the code
// means to the optimiser what it meant to the proof:
//
//   define i32 @f(ptr noalias %p) mustprogress     define i32 @f(ptr %p)
//     %v = load i32, ptr %p, !tbaa !1                %v = load i32, ptr %p
//     %w = shl nuw i32 %v, 1                         %w = shl i32 %v, 1
//
// The optimiser infers again what is in fact true.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_STRIPPING_H
#define SISD_PASS_INSERTION_STRIPPING_H

#include "llvm/ADT/ArrayRef.h"

#include <vector>

namespace llvm {
class Function;
} // namespace llvm

namespace sisd {

/// Strips \p Proved, the standard library's functions that they call, and the
/// declarations and variables that all those use. Returns the definitions,
/// which the linker must not replace by another module's. The only instructions
/// that it erases are calls of intrinsics that access no memory.
std::vector<llvm::Function *>
stripPromises(llvm::ArrayRef<llvm::Function *> Proved);

} // namespace sisd

#endif // SISD_PASS_INSERTION_STRIPPING_H
