//===- TextEdit.h - Changes to the bytes of a file --------------*- C++ -*-===//

#ifndef SISD_SUPPORT_TEXTEDIT_H
#define SISD_SUPPORT_TEXTEDIT_H

#include <string>
#include <vector>

namespace sisd {

/// Replaces `Length` bytes at `Offset` by `Text`.
struct TextEdit {
  unsigned Offset = 0;
  unsigned Length = 0;
  std::string Text{};
};

struct FileEdits {
  std::string Path{};
  /// In order, and not overlapping. Their offsets are into the old text.
  std::vector<TextEdit> Edits{};
};

} // namespace sisd

#endif // SISD_SUPPORT_TEXTEDIT_H
