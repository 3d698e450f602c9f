//===- Lexer.h - The tokens of .sisd text -----------------------*- C++ -*-===//
//
// A stream of tokens with one of look-ahead. No word is a keyword here: the
// parser decides by what follows, so a new statement never takes a name away
// from old programs.
//
// The stream also holds the first error. After it there are no more tokens, so
// a parser unwinds by itself and need not test each call.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_TEXT_LEXER_H
#define SISD_FRONTEND_TEXT_LEXER_H

#include "sisd/IR/Location.h"

#include "llvm/Support/Error.h"

#include <optional>

namespace sisd::text {

struct Token {
  enum class Kind : uint8_t { End, Word, String, Register, Number, Symbol };

  Kind Is = Kind::End;
  /// As it is written.
  llvm::StringRef Spelling{};
  /// For a word, a string or a register: without `$`, quotes and escapes.
  std::string Text{};
  uint64_t Number = 0;
  unsigned Line = 0;
  unsigned Column = 0;

  /// Whether it is that word or symbol. A string never is.
  bool is(llvm::StringRef Written) const { return Spelling == Written; }
  bool is(Kind K) const { return Is == K; }
  bool isName() const { return Is == Kind::Word || Is == Kind::String; }
  /// For a message: "'foo'", or "the end of the file".
  std::string describe() const;
};

/// In a string, a backslash and one of these letters stand for these bytes.
constexpr llvm::StringRef EscapeLetters = "\\\"nt0";
constexpr llvm::StringRef EscapedBytes("\\\"\n\t\0", EscapeLetters.size());

/// The length of the word that \p Text starts with: letters, digits and
/// underscores, with single dots between them.
size_t wordLength(llvm::StringRef Text);

class Lexer {
public:
  /// \p Text is what `decodeText` returns.
  Lexer(llvm::StringRef File, llvm::StringRef Text);

  const Token &peek() const { return Current; }
  const Token &peekSecond() const { return Second; }
  Token take();

  /// Takes the next token if it is that word or symbol.
  bool accept(llvm::StringRef Written);
  void expect(llvm::StringRef Written);
  /// \p What is for the message: "a register".
  Token expect(Token::Kind Kind, const llvm::Twine &What);
  Token expectName(const llvm::Twine &What);

  /// Fails with "expected ..., but found ...".
  void expected(const llvm::Twine &What);
  void fail(const Token &At, const llvm::Twine &Cause);
  bool failed() const { return Failure.has_value(); }
  llvm::Error takeError();

  Location locationOf(const Token &T) const {
    return {.File = File.str(), .Line = T.Line, .Column = T.Column};
  }

private:
  /// A token that cannot be read is an `End` whose `Text` is the cause. It is
  /// reported when it becomes the next, so that errors come in text order.
  Token lex();
  void skipBlanks();
  void advance(size_t Bytes);
  size_t lexString(Token &T, size_t Quote) const;
  size_t lexNumber(Token &T) const;
  size_t lexSymbol(Token &T) const;

  llvm::StringRef File;
  llvm::StringRef Rest;
  unsigned Line = 1;
  unsigned Column = 1;
  Token Current;
  Token Second;
  /// Just after the token that was taken last.
  Token AfterPrevious{.Line = 1, .Column = 1};
  std::optional<std::pair<Location, std::string>> Failure;
};

} // namespace sisd::text

#endif // SISD_FRONTEND_TEXT_LEXER_H
