//===- Library.h - What the names that a module calls stand for -*- C++ -*-===//
//
// A called name is one of three things:
//
//   a builtin     `sisd_llfence`, `abort`, `__sisd_spawn`: it is a statement;
//   a definition  in the user's module;
//   a model       a function in Models/, such as `pthread_join`.
//
// The models are embedded as bitcode and read one function at a time. Nothing
// is linked: names are resolved across the modules as a linker would, so a
// model that calls `malloc` gets the user's, if there is one.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_LIBRARY_H
#define SISD_FRONTEND_LLVM_LIBRARY_H

#include "LLVM/Platform.h"

#include "sisd/IR/Fence.h"

#include "llvm/IR/Constants.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

namespace sisd {

enum class Builtin : uint8_t {
  None,
  // <sisd.h>, and the hooks of the `call` lowering.
  LlFence,
  SsFence,
  Fence,
  SyncWrValue,
  SyncRd,
  SyncWrBytes,
  Assume,
  Choose,
  // The C and C++ libraries.
  Assert,
  AssertFail,
  Abort,
  Terminate,
  Copy,
  Fill,
  // Models/Primitives.h.
  Spawn,
  Join,
  Self,
  ExitThread,
  ExitStatus,
  Await,
  AddWithin,
  Allocate,
  Free,
  ObjectSize,
  Unwind,
  Fail,
  Unsupported,
  Uses,
  Constant,
  Compute,
  Variadic,
};

Builtin builtinOf(const llvm::Function &F);
Builtin builtinOf(const llvm::CallBase &Call);
/// Whether \p F is how a C library or a verifier fails an assertion, even if
/// the program defines it.
bool failsAssertions(const llvm::Function &F);

/// The kind that the pass has given \p I in its `!sisd.fence` metadata.
std::optional<FenceKind> tagOf(const llvm::Instruction &I);

/// The kind of an x86 fence, by its mnemonic or the name of its intrinsic.
std::optional<FenceKind> x86FenceNamed(llvm::StringRef Name);

/// Whether the symbol \p Name belongs to the C++ standard library.
bool isStandardLibrary(llvm::StringRef Name);
/// The same, but false for what is known to be the program's specialisation.
bool isStandardLibrary(const llvm::Function &F);

class Library {
public:
  /// The flags are those of `ExtractorOptions`.
  explicit Library(llvm::Module &User, bool ForTso = false,
                   bool ForProgress = false);

  const bool ForTso;
  const bool ForProgress;
  const Platform Target;

  /// What the name of \p Symbol stands for: its definition, if there is one.
  /// The models that are marked `SISD_INTERNAL` count only \p ForLibrary.
  llvm::GlobalValue &resolve(llvm::GlobalValue &Symbol,
                             bool ForLibrary = false);
  /// The same for what \p Call calls. Null unless the call is direct.
  llvm::Function *calleeOf(const llvm::CallBase &Call);
  /// The model that the extractor's own code calls by this name.
  llvm::Function &model(llvm::StringRef Name);

  bool isModel(const llvm::GlobalValue &Symbol) const {
    return Symbol.getParent() != &User;
  }
  /// Whether \p Symbol is a model of a library that the target is not known to
  /// have. It still tells which fences a call implies, but proves nothing.
  bool isForeign(const llvm::GlobalValue &Symbol) const {
    return !Target.Glibc && isModel(Symbol) &&
           Symbol.getParent() != Models.get();
  }
  /// Whether \p F is neither a model nor part of the C++ standard library.
  bool isUsers(const llvm::Function &F) const {
    return !isModel(F) && !isStandardLibrary(F);
  }
  /// Whether the orderings in \p F are the library's own, whoever calls it.
  /// Those in `std::atomic` and its kin are their caller's.
  bool ownsOrderings(const llvm::Function &F) const;

  /// The value of a condition that is settled before the program runs.
  std::optional<bool> knownCondition(const llvm::Value &Condition) const;

private:
  llvm::GlobalValue &lookUp(llvm::GlobalValue &Symbol);

  llvm::Module &User;
  /// Those that hold for any C library.
  std::unique_ptr<llvm::Module> Models;
  std::unique_ptr<llvm::Module> GlibcModels;
  /// Those of libstdc++. Null for a C program.
  std::unique_ptr<llvm::Module> CxxModels;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_LIBRARY_H
