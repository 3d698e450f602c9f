//===- Compiler.h - From C and C++ to bitcode -------------------*- C++ -*-===//
//
// Runs the clang of the LLVM that this was built for. Its output is what the
// plugin would see: no pass has run, whatever -O level the flags ask for.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_CLANG_COMPILER_H
#define SISD_FRONTEND_CLANG_COMPILER_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/MemoryBuffer.h"

namespace sisd {

/// A file of the program, and how to compile it if it is source.
struct InputFile {
  std::string Path{};
  std::vector<std::string> Flags{};
  /// Where the compiler runs; empty for here. If set, `Path` is absolute.
  std::string Directory{};
};

/// The compiler and its flags, with <sisd.h> on the include path.
std::vector<std::string> compilerCommand(const InputFile &Source);

/// Takes from \p Source the flags that clang does not know, such as some of
/// GCC's, and returns them.
std::vector<std::string> dropUnknownFlags(InputFile &Source);

/// Compiles with debug information.
/// Fails with clang's first error; otherwise its warnings go to \p Log.
llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
compileToBitcode(const InputFile &Source, llvm::raw_ostream &Log);

/// Runs the passes of -O2 on \p Bitcode, which is for the target \p Triple.
llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
optimiseBitcode(llvm::StringRef Bitcode, llvm::StringRef Triple);

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_COMPILER_H
