//===- Lexer.cpp - The tokens of .sisd text -------------------------------===//

#include "Text/Lexer.h"

#include "sisd/Support/InputError.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::text;

std::string Token::describe() const {
  constexpr size_t Longest = 60;
  if (is(Kind::End))
    return "the end of the file";
  StringRef Shown = Spelling.take_front(Longest).take_while(isPrint);
  return ("'" + Shown + (Shown == Spelling ? "'" : "...'")).str();
}

size_t text::wordLength(StringRef Text) {
  auto IsLetter = [&](size_t I) {
    return I < Text.size() && (isAlnum(Text[I]) || Text[I] == '_');
  };
  size_t Length = 0;
  while (IsLetter(Length) ||
         (Length != 0 && IsLetter(Length + 1) && Text[Length] == '.'))
    ++Length;
  return Length;
}

/// Makes \p T a token that cannot be read, and returns its length.
static size_t reject(Token &T, const Twine &Cause) {
  T.Is = Token::Kind::End;
  T.Text = Cause.str();
  return 0;
}

Lexer::Lexer(StringRef File, StringRef Text) : File(File), Rest(Text) {
  Second = lex();
  take();
}

void Lexer::advance(size_t Bytes) {
  for (char C : Rest.take_front(Bytes)) {
    Line += C == '\n' ? 1 : 0;
    Column = C == '\n' ? 1 : Column + 1;
  }
  Rest = Rest.drop_front(Bytes);
}

void Lexer::skipBlanks() {
  constexpr StringLiteral NoBreakSpace = "\u00A0";
  while (!Rest.empty()) {
    size_t Length = 0;
    if (isSpace(Rest.front()))
      Length = 1;
    else if (Rest.starts_with(NoBreakSpace))
      Length = NoBreakSpace.size();
    else if (Rest.starts_with("//"))
      Length = std::min(Rest.find('\n'), Rest.size());
    else if (Rest.starts_with("/*") && Rest.substr(2).contains("*/"))
      Length = Rest.find("*/", 2) + 2;
    else
      return;
    advance(Length);
  }
}

size_t Lexer::lexString(Token &T, size_t Quote) const {
  StringRef Inside = Rest.drop_front(Quote + 1);
  while (!Inside.consume_front("\"")) {
    if (Inside.empty() || Inside.front() == '\n')
      return reject(T, "this string has no closing quote");
    char C = Inside.front();
    Inside = Inside.drop_front();
    if (C != '\\') {
      T.Text += C;
    } else if (Inside.size() >= 3 && Inside[0] == 'x' &&
               isHexDigit(Inside[1]) && isHexDigit(Inside[2])) {
      T.Text += static_cast<char>(hexFromNibbles(Inside[1], Inside[2]));
      Inside = Inside.drop_front(3);
    } else {
      size_t Escape =
          Inside.empty() ? StringRef::npos : EscapeLetters.find(Inside[0]);
      if (Escape == StringRef::npos)
        return reject(T,
                      R"(a string's escapes are \\, \", \n, \t, \0 and \xHH)");
      T.Text += EscapedBytes[Escape];
      Inside = Inside.drop_front();
    }
  }
  return Rest.size() - Inside.size();
}

size_t Lexer::lexNumber(Token &T) const {
  T.Spelling = Rest.take_front(wordLength(Rest));
  StringRef Digits = T.Spelling;
  bool Hex = Digits.consume_front_insensitive("0x");
  if (Digits.empty() || !all_of(Digits, Hex ? isHexDigit : isDigit))
    return reject(T, T.describe() + " is not an integer");
  if (Digits.getAsInteger(Hex ? 16 : 10, T.Number))
    return reject(T, T.describe() + " does not fit in 64 bits");
  return T.Spelling.size();
}

size_t Lexer::lexSymbol(Token &T) const {
  if (Rest.starts_with("/*"))
    return reject(T, "this comment has no closing '*/'");
  for (StringRef Symbol : {">>>", ":=", "==", "!=", "<=", ">=", "<<", ">>",
                           "&&", "||", "..", "+%", "-%", "*%"})
    if (Rest.starts_with(Symbol))
      return Symbol.size();
  if (StringRef("()[]{}:;,.=@?!~+-*/%&|^<>").contains(Rest.front()))
    return 1;

  if (isPrint(Rest.front()))
    return reject(T, "unexpected character '" + Rest.take_front() + "'");
  const UTF8 *Next = Rest.bytes_begin();
  UTF32 Character = 0;
  convertUTF8Sequence(&Next, Rest.bytes_end(), &Character, lenientConversion);
  return reject(T, formatv("unexpected character U+{0:X-4}", Character));
}

Token Lexer::lex() {
  skipBlanks();
  Token T{.Line = Line, .Column = Column};
  if (Rest.empty())
    return T;

  size_t Length = 0;
  size_t Sigil = Rest.front() == '$' ? 1 : 0;
  if (Rest.substr(Sigil).starts_with("\"")) {
    T.Is = Sigil != 0 ? Token::Kind::Register : Token::Kind::String;
    Length = lexString(T, Sigil);
  } else if (isDigit(Rest.front())) {
    T.Is = Token::Kind::Number;
    Length = lexNumber(T);
  } else if (size_t Letters = wordLength(Rest.substr(Sigil))) {
    T.Is = Sigil != 0 ? Token::Kind::Register : Token::Kind::Word;
    T.Text = Rest.substr(Sigil, Letters);
    Length = Sigil + Letters;
  } else {
    T.Is = Token::Kind::Symbol;
    Length = lexSymbol(T);
  }
  T.Spelling = Rest.take_front(Length);
  advance(Length);
  return T;
}

Token Lexer::take() {
  if (failed())
    return {};
  Token Taken = std::exchange(Current, std::exchange(Second, lex()));
  if (!Taken.is(Token::Kind::End)) {
    AfterPrevious.Line = Taken.Line;
    AfterPrevious.Column = Taken.Column + Taken.Spelling.size();
  }
  if (Current.is(Token::Kind::End) && !Current.Text.empty())
    fail(Current, Current.Text);
  return Taken;
}

bool Lexer::accept(StringRef Written) {
  if (!Current.is(Written))
    return false;
  take();
  return true;
}

void Lexer::expect(StringRef Written) {
  if (accept(Written))
    return;
  // A semicolon is missing where it belongs, not on the next line.
  if (Written == ";" && Current.Line != AfterPrevious.Line)
    fail(AfterPrevious, "expected ';' after this statement");
  expected("'" + Written + "'");
}

Token Lexer::expect(Token::Kind Kind, const Twine &What) {
  if (!Current.is(Kind))
    expected(What);
  return take();
}

Token Lexer::expectName(const Twine &What) {
  if (!Current.isName())
    expected(What);
  return take();
}

void Lexer::expected(const Twine &What) {
  fail(Current.is(Token::Kind::End) ? AfterPrevious : Current,
       "expected " + What + ", but found " + Current.describe());
}

void Lexer::fail(const Token &At, const Twine &Cause) {
  if (failed())
    return;
  Failure.emplace(locationOf(At), Cause.str());
  Current = Second = {};
}

Error Lexer::takeError() {
  if (!Failure)
    return Error::success();
  return inputError(Failure->first, Failure->second);
}
