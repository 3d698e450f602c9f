//===- Preprocessor.cpp - The tokens of .rmm text, with macros ------------===//

#include "Rmm/Preprocessor.h"

#include "Rmm/Parser.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::rmm;

bool Token::isName() const {
  static constexpr auto Reserved = std::to_array<StringLiteral>(
      {"assume",    "cas",     "data",    "do",         "either",  "else",
       "endmacro",  "false",   "fence",   "forbidden",  "goto",    "if",
       "llfence",   "locked",  "macro",   "me",         "my",      "nop",
       "not",       "or",      "other",   "predicates", "process", "read",
       "registers", "slocked", "ssfence", "syncrd",     "syncwr",  "text",
       "then",      "true",    "while",   "write"});
  return is(Kind::Word) && !binary_search(Reserved, Spelling);
}

std::string Token::describe() const {
  return text::Token{.Is = Is, .Spelling = Spelling}.describe();
}

Preprocessor::Preprocessor(StringRef File, StringRef Text) : Lex(File, Text) {
  Current = nextExpanded();
}

Token Preprocessor::nextRaw() {
  if (failed())
    return {};
  if (!Pending.empty()) {
    Token Next = Pending.back();
    Pending.pop_back();
    return Next;
  }
  text::Token Next = Lex.take();
  return {Next.Spelling, Next.Is, Next.Line, Next.Column};
}

Token Preprocessor::nextExpanded() {
  for (;;) {
    Token Next = nextRaw();
    if (Next.is("macro"))
      define();
    else if (auto Found = Macros.find(Next.Spelling); Found != Macros.end())
      expand(Next, Found->second);
    else
      return Next;
  }
}

void Preprocessor::expectRaw(const Token &Found, bool Fits, StringRef What) {
  if (!Fits)
    fail(Found, "expected " + What + ", but found " + Found.describe());
}

void Preprocessor::define() {
  Token Name = nextRaw();
  expectRaw(Name, Name.isName(), "the name of the macro");
  if (Macros.contains(Name.Spelling))
    fail(Name, "there is already a macro " + Name.describe());

  Macro New;
  Token Next = nextRaw();
  expectRaw(Next, Next.is("("), "'('");
  while (!Next.is(")") && !failed()) {
    Next = nextRaw();
    if (Next.is(")") && New.Parameters.empty())
      break;
    expectRaw(Next, Next.isName(), "the name of a parameter");
    unsigned Number = New.Parameters.size();
    if (!New.Parameters.try_emplace(Next.Spelling, Number).second)
      fail(Next, "there is already a parameter " + Next.describe());
    Next = nextRaw();
    expectRaw(Next, Next.is(",") || Next.is(")"), "',' or ')'");
  }

  while (!(Next = nextRaw()).is("endmacro")) {
    if (Next.is(Token::Kind::End) || Next.is("macro")) {
      fail(Name, "the macro " + Name.describe() + " has no 'endmacro'");
      return;
    }
    New.Body.push_back(Next);
    limit(Next, New.Body.size(), rmm_limits::MacroTokens, "tokens in a macro");
  }
  Macros[Name.Spelling] = std::move(New);
}

Preprocessor::Arguments Preprocessor::readArguments(const Token &Name) {
  Token Next = nextRaw();
  if (!Next.is("("))
    fail(Name, "expected '(' after the macro " + Name.describe());

  Arguments Given(1);
  for (size_t Open = 1, Count = 1; !failed(); ++Count) {
    Next = nextRaw();
    if (Next.is(Token::Kind::End) || Next.is("macro"))
      fail(Name, "the call of " + Name.describe() + " has no closing ')'");
    limit(Name, Count, rmm_limits::MacroTokens, "tokens in a macro call");
    Open += Next.is("(") ? 1 : 0;
    if (Open != 1 || !(Next.is(",") || Next.is(")"))) {
      Open -= Next.is(")") ? 1 : 0;
      Given.back().push_back(Next);
      continue;
    }
    if (Next.is(")") && Count == 1)
      return {};
    if (Given.back().empty())
      fail(Next, "this argument of " + Name.describe() + " is empty");
    if (Next.is(")"))
      break;
    Given.emplace_back();
  }
  return Given;
}

void Preprocessor::expand(const Token &Name, const Macro &Called) {
  for (CallId C = Name.Call; C; C = Calls[C].Call)
    if (Calls[C].is(Name.Spelling))
      fail(Name, "the macro " + Name.describe() + " calls itself");
  limit(Name, Name.Depth + 1, rmm_limits::Depth,
        "macro calls inside each other");

  Arguments Given = readArguments(Name);
  if (size_t Wanted = Called.Parameters.size(); Given.size() != Wanted)
    fail(Name, "the macro " + Name.describe() + " takes " + Twine(Wanted) +
                   (Wanted == 1 ? " argument" : " arguments") + ", not " +
                   Twine(Given.size()));

  // An argument's tokens keep their own calls, so `f(f(1))` is no cycle.
  CallId Call = Calls.add(Name);
  for (Token T : reverse(Called.Body)) {
    if (failed())
      return;
    T.Call = Call;
    auto Parameter = Called.Parameters.find(T.Spelling);
    ArrayRef<Token> Yield = Parameter == Called.Parameters.end()
                                ? ArrayRef(T)
                                : ArrayRef(Given[Parameter->second]);
    for (const Token &Yielded : reverse(Yield))
      Pending.emplace_back(Yielded).Depth = Name.Depth + 1;
    limit(Name, NumYielded += Yield.size(), rmm_limits::MacroTokens,
          "tokens from macros");
  }
}

void Preprocessor::addToQuote(const Token &T) {
  constexpr size_t Longest = 72;
  if (Quote.size() >= Longest)
    return;
  bool Glued = Quote.empty() || Previous.is("(") || Previous.is("[") ||
               is_contained({":", ",", ";", ")", "]"}, T.Spelling) ||
               (T.is("[") && Previous.isName()) || Previous.is("cas");
  Quote += Glued ? "" : " ";
  Quote += T.Spelling.take_front(Longest);
  if (Quote.size() >= Longest)
    Quote.replace(Longest - 3, std::string::npos, "...");
}

Token Preprocessor::take() {
  Token Taken = Current;
  addToQuote(Taken);
  if (!Taken.is(Token::Kind::End))
    Previous = Taken;
  Current = nextExpanded();
  return Taken;
}

bool Preprocessor::accept(StringRef Written) {
  if (!Current.is(Written))
    return false;
  take();
  return true;
}

void Preprocessor::expect(StringRef Written) {
  if (!accept(Written))
    expected("'" + Written + "'");
}

Token Preprocessor::expectName(const Twine &What) {
  if (!Current.isName())
    expected(What);
  return take();
}

void Preprocessor::expected(const Twine &What) {
  Token At = Current;
  if (At.is(Token::Kind::End)) {
    At = Previous;
    At.Column += Previous.Spelling.size();
  }
  fail(At, "expected " + What + ", but found " + Current.describe());
}

void Preprocessor::fail(const Token &At, const Twine &Cause) {
  if (!failed())
    Lex.fail({.Line = At.Line, .Column = At.Column}, Cause + callsOf(At));
  Current = {};
}

void Preprocessor::limit(const Token &At, size_t Count, size_t Max,
                         StringRef What) {
  if (Count > Max)
    fail(At, "the program has more than " + Twine(Max) + " " + What);
}

std::string Preprocessor::callsOf(const Token &T) const {
  constexpr unsigned MostShown = 8;
  constexpr size_t LongestName = 60;
  std::string Text;
  unsigned Shown = 0;
  for (CallId C = T.Call; C; C = Calls[C].Call) {
    if (++Shown > MostShown)
      return Text + ", ...)";
    Text += (Twine(Shown == 1 ? " (in " : ", in ") +
             Calls[C].Spelling.take_front(LongestName) + " at line " +
             Twine(Calls[C].Line))
                .str();
  }
  return Text.empty() ? Text : Text + ")";
}
