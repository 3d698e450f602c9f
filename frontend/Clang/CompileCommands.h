//===- CompileCommands.h - Each file's own flags ----------------*- C++ -*-===//
//
// Reads a `compile_commands.json`, in its "command" and "arguments" forms:
//
//   {"directory": "/src", "command": "cc -DN=2 -MD -c a.c", "file": "a.c"}
//
// gives /src/a.c, to be compiled in /src with -DN=2. Flags that name outputs,
// instrument the code or load this plugin are left out.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_CLANG_COMPILECOMMANDS_H
#define SISD_FRONTEND_CLANG_COMPILECOMMANDS_H

#include "Clang/Compiler.h"

namespace sisd {

/// \p Path is the file or its folder. Returns the entries for C and C++, in
/// their order, with absolute paths. Their response files are not yet read.
llvm::Expected<std::vector<InputFile>>
readCompileCommands(llvm::StringRef Path);

/// Turns the command line that `readCompileCommands` left in `Entry.Flags` into
/// flags for `compileToBitcode`.
llvm::Error adaptFlags(InputFile &Entry);

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_COMPILECOMMANDS_H
