//===- JsonFile.h - JSON that a user names ----------------------*- C++ -*-===//

#ifndef SISD_SUPPORT_JSONFILE_H
#define SISD_SUPPORT_JSONFILE_H

#include "llvm/Support/JSON.h"

namespace sisd {

/// Reads and decodes a regular file, as TextFile.h says. A pipe is refused:
/// only the first of a build's compilations could read it.
llvm::Expected<std::string> readTextFile(llvm::StringRef Path);

/// \p Text is decoded, and errors name \p Path.
llvm::Expected<llvm::json::Value> parseJson(llvm::StringRef Text,
                                            llvm::StringRef Path);

} // namespace sisd

#endif // SISD_SUPPORT_JSONFILE_H
