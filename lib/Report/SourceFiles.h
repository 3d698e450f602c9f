//===- SourceFiles.h - The text that a report points into -------*- C++ -*-===//

#ifndef SISD_LIB_REPORT_SOURCEFILES_H
#define SISD_LIB_REPORT_SOURCEFILES_H

#include "sisd/IR/Location.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/JSON.h"

#include <map>

namespace sisd {

class SourceFiles {
public:
  using Lines = std::vector<std::string>;

  /// In UTF-8. Empty unless \p Path is a text file of at most 4 MiB.
  const Lines &linesOf(const std::string &Path);
  /// A location counts bytes. This counts characters, where it has the text.
  unsigned characterColumn(const Location &Where);

  const std::map<std::string, Lines> &opened() const { return Opened; }

private:
  std::map<std::string, Lines> Opened;
};

/// File names and messages may hold any bytes; JSON may not.
inline std::string asUtf8(const std::string &Text) {
  return llvm::json::isUTF8(Text) ? Text : llvm::json::fixUTF8(Text);
}

} // namespace sisd

#endif // SISD_LIB_REPORT_SOURCEFILES_H
