//===- SourceText.h - A source file's bytes, tokens and lines ---*- C++ -*-===//
//
// The file is never decoded, so that what is not edited keeps its bytes. Tokens
// are those of the text: macros are not expanded, and nothing is skipped.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_CLANG_FIX_SOURCETEXT_H
#define SISD_FRONTEND_CLANG_FIX_SOURCETEXT_H

#include "sisd/IR/Location.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

namespace sisd {

/// The bytes from `Begin` up to `End`.
struct Span {
  unsigned Begin = 0;
  unsigned End = 0;

  bool contains(unsigned At) const { return Begin <= At && At < End; }
};

class SourceText {
public:
  SourceText(std::string Contents, std::vector<Span> CodeTokens,
             std::vector<Span> CommentTokens);

  llvm::StringRef bytes() const { return Bytes; }
  llvm::StringRef operator[](Span S) const {
    return bytes().slice(S.Begin, S.End);
  }

  /// The first token from \p At on, or an empty one at the end of the file.
  Span tokenFrom(unsigned At) const;
  /// The last token that starts before \p At, or an empty one.
  Span tokenBefore(unsigned At) const;
  llvm::ArrayRef<Span> tokensIn(Span S) const;
  llvm::ArrayRef<Span> commentsIn(Span S) const;
  /// The end of the `)` that matches the `(` at \p Open.
  unsigned endOfParentheses(Span Open) const;
  /// Cuts \p S at the commas that would separate a macro's arguments.
  std::vector<Span> splitAtCommas(Span S) const;

  /// Each from its `#` to the end of its last line.
  llvm::ArrayRef<Span> directives() const { return Directives; }
  bool hasDirective(Span S) const;

  unsigned lineStart(unsigned At) const;
  unsigned lineEnd(unsigned At) const;
  bool startsLine(unsigned At) const;
  /// The end of the line, if only comments follow \p At on it.
  std::optional<unsigned> restOfLine(unsigned At) const;
  llvm::StringRef indentAt(unsigned At) const;
  /// How the line of \p At ends; for a last line with no end, the one before.
  std::string newlineAt(unsigned At) const;
  /// Only the line and the column.
  Location locate(unsigned At) const;

private:
  unsigned endOfDirective(unsigned Hash) const;

  std::string Bytes;
  std::vector<Span> Tokens;
  std::vector<Span> Comments;
  std::vector<Span> Directives;
  /// The first is past any byte-order mark.
  std::vector<unsigned> LineStarts;
};

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_FIX_SOURCETEXT_H
