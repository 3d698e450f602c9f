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

/// Compiles with debug information, and with <sisd.h> on the include path.
/// Fails with clang's first error; otherwise its warnings go to \p Log.
llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
compileToBitcode(llvm::StringRef Source, llvm::ArrayRef<std::string> Flags,
                 llvm::raw_ostream &Log);

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_COMPILER_H
