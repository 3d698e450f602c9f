//===- Loader.h - From source and IR files to one module --------*- C++ -*-===//

#ifndef SISD_FRONTEND_CLANG_LOADER_H
#define SISD_FRONTEND_CLANG_LOADER_H

#include "Clang/Compiler.h"

namespace llvm {
class LLVMContext;
class Module;
} // namespace llvm

namespace sisd {

/// A larger input is refused unread.
constexpr uint64_t MaxInputMiB = 256;
/// LLVM's parser recurses once for each open bracket of a `.ll` file.
constexpr unsigned MaxBracketDepth = 512;

/// Reads a file, or fails with an `InputError`.
llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
readInput(llvm::StringRef Path);

/// Whether the name is that of a C or C++ file.
bool isSource(llvm::StringRef Path);
/// The same, or of a `.ll` or `.bc` file. A build system calls bitcode `.o`.
bool isLoadable(llvm::StringRef Path);

/// Compiles or reads each file, verifies it, and links them all. The
/// compiler's warnings go to \p Log.
llvm::Expected<std::unique_ptr<llvm::Module>>
loadAndLink(llvm::ArrayRef<InputFile> Files, llvm::LLVMContext &Context,
            llvm::raw_ostream &Log);

/// Both modules are from `loadAndLink`.
llvm::Error linkInto(llvm::Module &Whole, std::unique_ptr<llvm::Module> Part);

/// A copy of \p M that has been through clang's optimiser at -O2.
llvm::Expected<std::unique_ptr<llvm::Module>> optimise(const llvm::Module &M);

/// Fails with the first complaint of LLVM's verifier.
llvm::Error checkWellFormed(const llvm::Module &M, llvm::StringRef Path);

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_LOADER_H
