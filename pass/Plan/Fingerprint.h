//===- Fingerprint.h - What makes a function the same one -------*- C++ -*-===//
//
// A fingerprint is a hash of an outline: each step's operation, operands and
// ways on. It has callees and exported variables by name, and the initial value
// of any other variable. Metadata, attributes, alignments and the names of
// values and types are left out. A second hash, the *layout*, has the size and
// the alignment of each local and variable that the first spells out.
//
// Both leave out what `__FILE__` and `__LINE__` tend to become: a string that
// names a source file, with the number beside it, and every literal that is
// passed to `printf` or to a function that does not return.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_FINGERPRINT_H
#define SISD_PASS_PLAN_FINGERPRINT_H

#include "Outline.h"

#include "llvm/ADT/SetVector.h"

namespace sisd {

struct Fingerprint {
  uint64_t Hash = 0;
  uint64_t Layout = 0;
  /// The functions and the exported variables that it has only by name.
  llvm::SetVector<llvm::GlobalObject *> Mentions{};
};

Fingerprint fingerprintOf(const Outline &Code);
/// Of its initial value.
Fingerprint fingerprintOf(llvm::GlobalVariable &Variable);

/// A hash of the numbers that the fingerprint leaves out only because \p I is
/// a call that does not return. None if there are none.
std::optional<uint64_t> literalsOf(const llvm::Instruction *I);

/// Without the suffix that keeps a local symbol apart from others.
llvm::StringRef stableName(const llvm::GlobalValue &Symbol);

/// Calls leave out which destructor they call: when it optimises, clang
/// replaces one that only calls its base's by that one.
bool isDestructor(const llvm::GlobalValue &Symbol);
/// If \p F is a destructor that may be replaced like that, its one call.
llvm::CallBase *forwardingCall(llvm::Function &F);

/// Whether \p I is the call with which an `assert` fails.
bool failsAssertion(const llvm::Instruction &I);
bool hasAssertions(const llvm::Function &F);

/// What \p Call calls, through any alias. Null unless the call is direct.
llvm::Function *directCallee(const llvm::CallBase &Call);

} // namespace sisd

#endif // SISD_PASS_PLAN_FINGERPRINT_H
