//===- SourceText.cpp - A source file's bytes, tokens and lines -----------===//

#include "Clang/Fix/SourceText.h"

using namespace llvm;
using namespace sisd;

static ArrayRef<Span> spansFrom(ArrayRef<Span> Sorted, unsigned At) {
  return {partition_point(Sorted, [&](Span S) { return S.Begin < At; }),
          Sorted.end()};
}

SourceText::SourceText(std::string Contents, std::vector<Span> CodeTokens,
                       std::vector<Span> CommentTokens)
    : Bytes(std::move(Contents)), Tokens(std::move(CodeTokens)),
      Comments(std::move(CommentTokens)) {
  LineStarts.push_back(bytes().starts_with("\xEF\xBB\xBF") ? 3 : 0);
  for (auto [At, C] : enumerate(Bytes))
    if (C == '\n' || (C == '\r' && Bytes[At + 1] != '\n'))
      LineStarts.push_back(At + 1);
  for (Span Token : Tokens)
    if ((*this)[Token] == "#" &&
        (Directives.empty() || Directives.back().End <= Token.Begin))
      Directives.push_back({Token.Begin, endOfDirective(Token.Begin)});
}

unsigned SourceText::endOfDirective(unsigned Hash) const {
  unsigned End = lineEnd(Hash);
  auto IsInComment = [&] {
    size_t Before = Comments.size() - spansFrom(Comments, End).size();
    return Before != 0 && Comments[Before - 1].contains(End);
  };
  while (End < Bytes.size() && (Bytes[End - 1] == '\\' || IsInComment()))
    End = lineEnd(End + newlineAt(End).size());
  return End;
}

Span SourceText::tokenFrom(unsigned At) const {
  ArrayRef<Span> Rest = spansFrom(Tokens, At);
  auto Size = static_cast<unsigned>(Bytes.size());
  return Rest.empty() ? Span{Size, Size} : Rest.front();
}

Span SourceText::tokenBefore(unsigned At) const {
  size_t Before = Tokens.size() - spansFrom(Tokens, At).size();
  return Before == 0 ? Span() : Tokens[Before - 1];
}

ArrayRef<Span> SourceText::tokensIn(Span S) const {
  return spansFrom(Tokens, S.Begin).take_while([&](Span Token) {
    return Token.Begin < S.End;
  });
}

ArrayRef<Span> SourceText::commentsIn(Span S) const {
  return spansFrom(Comments, S.Begin).take_while([&](Span Comment) {
    return Comment.Begin < S.End;
  });
}

unsigned SourceText::endOfParentheses(Span Open) const {
  int Depth = 0;
  for (Span Token : spansFrom(Tokens, Open.Begin)) {
    Depth += int((*this)[Token] == "(") - int((*this)[Token] == ")");
    if (Depth == 0)
      return Token.End;
  }
  return Bytes.size();
}

std::vector<Span> SourceText::splitAtCommas(Span S) const {
  std::vector<Span> Parts = {{tokenFrom(S.Begin).Begin, S.End}};
  for (Span Token = tokenFrom(S.Begin); Token.Begin < S.End;
       Token = tokenFrom(Token.End)) {
    if ((*this)[Token] == "(")
      Token.End = endOfParentheses(Token);
    if ((*this)[Token] != ",")
      continue;
    Parts.back().End = tokenBefore(Token.Begin).End;
    Parts.push_back({tokenFrom(Token.End).Begin, S.End});
  }
  return Parts;
}

bool SourceText::hasDirective(Span S) const {
  auto First =
      partition_point(Directives, [&](Span D) { return D.End <= S.Begin; });
  return First != Directives.end() && First->Begin < S.End;
}

unsigned SourceText::lineStart(unsigned At) const {
  return LineStarts[locate(At).Line - 1];
}

unsigned SourceText::lineEnd(unsigned At) const {
  return std::min(Bytes.find_first_of("\r\n", At), Bytes.size());
}

bool SourceText::startsLine(unsigned At) const {
  return (*this)[{lineStart(At), At}].trim().empty();
}

std::optional<unsigned> SourceText::restOfLine(unsigned At) const {
  for (Span Comment : spansFrom(Comments, At)) {
    if (Comment.Begin > lineEnd(At) ||
        !(*this)[{At, Comment.Begin}].trim().empty())
      break;
    At = Comment.End;
  }
  if (!(*this)[{At, lineEnd(At)}].trim().empty())
    return std::nullopt;
  return lineEnd(At);
}

StringRef SourceText::indentAt(unsigned At) const {
  return bytes().substr(lineStart(At)).take_while([](char C) {
    return C == ' ' || C == '\t';
  });
}

std::string SourceText::newlineAt(unsigned At) const {
  StringRef Rest = bytes().substr(lineEnd(At));
  if (!Rest.empty())
    return Rest.take_front(Rest.starts_with("\r\n") ? 2 : 1).str();
  return LineStarts.size() == 1 ? "\n" : newlineAt(LineStarts.end()[-2]);
}

Location SourceText::locate(unsigned At) const {
  At = std::max(At, LineStarts.front());
  auto Line =
      static_cast<unsigned>(upper_bound(LineStarts, At) - LineStarts.begin());
  return {.Line = Line, .Column = At - LineStarts[Line - 1] + 1};
}
