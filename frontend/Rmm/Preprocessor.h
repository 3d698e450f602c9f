//===- Preprocessor.h - The tokens of .rmm text, with macros ----*- C++ -*-===//
//
//   macro lock(l) cas(l, 0, 1); llfence endmacro
//   lock([$p + 1])           ->  cas([$p + 1], 0, 1); llfence
//
// Macros stand for tokens, not for phrases: one may be a number, or a whole
// process. Each token remembers the calls that it came through.
//
// Like the lexer below it, the stream holds the first error and then runs dry.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_RMM_PREPROCESSOR_H
#define SISD_FRONTEND_RMM_PREPROCESSOR_H

#include "Text/Lexer.h"

#include "llvm/ADT/StringMap.h"

namespace sisd::rmm {

using CallId = Id<struct CallTag>;

struct Token {
  using Kind = text::Token::Kind;

  llvm::StringRef Spelling{};
  Kind Is = Kind::End;
  unsigned Line = 0;
  unsigned Column = 0;
  /// The call of the macro in whose body it stands, if any.
  CallId Call{};
  /// How many calls it has come through, in their bodies or as an argument.
  unsigned Depth = 0;

  bool is(llvm::StringRef Written) const { return Spelling == Written; }
  bool is(Kind K) const { return Is == K; }
  /// Whether it is a word that is not reserved.
  bool isName() const;
  std::string describe() const;
};

class Preprocessor {
public:
  /// \p Text is what `decodeText` returns. Tokens point into it.
  Preprocessor(llvm::StringRef File, llvm::StringRef Text);

  const Token &peek() const { return Current; }
  Token take();
  bool accept(llvm::StringRef Written);
  void expect(llvm::StringRef Written);
  /// \p What is for the message: "a label".
  Token expectName(const llvm::Twine &What);

  /// Starts to keep the tokens that are taken.
  void startQuote() { Quote.clear(); }
  /// Those tokens as one short line.
  const std::string &quote() const { return Quote; }

  /// Fails with "expected ..., but found ...".
  void expected(const llvm::Twine &What);
  void fail(const Token &At, const llvm::Twine &Cause);
  /// Fails if \p Count is above \p Max.
  void limit(const Token &At, size_t Count, size_t Max, llvm::StringRef What);
  bool failed() const { return Lex.failed(); }
  llvm::Error takeError() { return Lex.takeError(); }

  Location locationOf(const Token &T) const {
    return Lex.locationOf({.Line = T.Line, .Column = T.Column});
  }
  /// " (in lock at line 12, in insert at line 40)", or nothing.
  std::string callsOf(const Token &T) const;

private:
  struct Macro {
    llvm::StringMap<unsigned> Parameters;
    std::vector<Token> Body;
  };
  using Arguments = std::vector<std::vector<Token>>;

  Token nextExpanded();
  Token nextRaw();
  void expectRaw(const Token &Found, bool Fits, llvm::StringRef What);
  void define();
  Arguments readArguments(const Token &Name);
  void expand(const Token &Name, const Macro &Called);
  void addToQuote(const Token &T);

  text::Lexer Lex;
  llvm::StringMap<Macro> Macros;
  /// The name in each call.
  Table<CallId, Token> Calls;
  /// What calls have yielded and has not been looked at. The next is the last.
  std::vector<Token> Pending;
  size_t NumYielded = 0;
  Token Current;
  Token Previous{.Line = 1, .Column = 1};
  std::string Quote;
};

} // namespace sisd::rmm

#endif // SISD_FRONTEND_RMM_PREPROCESSOR_H
