//===- TextFile.h - Text as people save it ----------------------*- C++ -*-===//
//
// The one place that knows about encodings and line ends. Readers of text
// formats start here, and then see only UTF-8 and '\n'.
//
// UTF-16 and UTF-32 are known by their byte-order mark or by their zero bytes.
// Any other byte that is not UTF-8 is taken for Latin-1: text in another code
// page keeps its ASCII, and its lines and columns.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_SUPPORT_TEXTFILE_H
#define SISD_SUPPORT_TEXTFILE_H

#include "llvm/Support/Error.h"
#include "llvm/Support/MemoryBufferRef.h"

namespace sisd {

/// A larger file is refused before any of it is looked at.
constexpr size_t MaxTextFileMiB = 64;

/// Returns \p File as UTF-8 with no byte-order mark, no zero byte and '\n' for
/// every line end, or an `InputError`.
llvm::Expected<std::string> decodeText(llvm::MemoryBufferRef File);

} // namespace sisd

#endif // SISD_SUPPORT_TEXTFILE_H
