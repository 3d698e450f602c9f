//===- ParseExpr.cpp - Reading the expressions of .rmm text ---------------===//

#include "Rmm/Parser.h"
#include "Rmm/ParserImpl.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::rmm;

void Parser::nested(unsigned &Level, StringRef What,
                    function_ref<void()> Parse) {
  Source.limit(Source.peek(), ++Level, rmm_limits::Depth, What);
  if (!Source.failed())
    Parse();
  --Level;
}

Interval Parser::rangeOf(const Expr &E) const {
  if (Source.failed() || InPredicates)
    return Integers;
  if (E.Kind == ExprKind::Register)
    return A.Registers[RegisterId(E.Immediate)].Domain;
  if (auto Number = static_cast<int64_t>(E.Immediate);
      E.Kind == ExprKind::Constant)
    return {Number, Number};
  if (E.Kind != ExprKind::Add && E.Kind != ExprKind::Sub)
    return {0, 1};

  Interval X = M.Ranges[E.Operands[0]];
  Interval Y = M.Ranges[E.Operands[1]];
  Interval Result;
  bool Overflows = E.Kind == ExprKind::Add
                       ? AddOverflow(X.Low, Y.Low, Result.Low) ||
                             AddOverflow(X.High, Y.High, Result.High)
                       : SubOverflow(X.Low, Y.High, Result.Low) ||
                             SubOverflow(X.High, Y.Low, Result.High);
  return Overflows ? Integers : Result;
}

ExprId Parser::make(const Token &At, const Expr &E) {
  uint16_t Depth = 1;
  for (ExprId Operand : E.Operands)
    if (Operand)
      Depth = std::max<uint16_t>(Depth, Depths[Operand] + 1);
  Source.limit(At, Depth, rmm_limits::Depth, "levels in an expression");
  Source.limit(At, P.Exprs.size() + 1, text_limits::Terms,
               "operators and operands");
  Depths.add(Depth);
  M.Ranges.add(rangeOf(E));
  return P.Exprs.add(E);
}

ExprId Parser::parseCondition() {
  ExprId Result = parseConjunction();
  while (Source.peek().is("||")) {
    Token Operator = Source.take();
    Result = make(Operator, ExprKind::Or, Result, parseConjunction());
  }
  return Result;
}

ExprId Parser::parseConjunction() {
  auto ParseLiteral = [&] {
    Token First = Source.peek();
    return Source.accept("not") ? make(First, ExprKind::Not, parseComparison())
                                : parseComparison();
  };
  ExprId Result = ParseLiteral();
  while (Source.peek().is("&&")) {
    Token Operator = Source.take();
    Result = make(Operator, ExprKind::And, Result, ParseLiteral());
  }
  return Result;
}

ExprId Parser::parseComparison() {
  Token First = Source.peek();
  if (Source.accept("true") || Source.accept("false"))
    return make(First, {.Immediate = First.is("true") ? 1U : 0U});
  if (Source.accept("[")) {
    ExprId Inner;
    nested(OpenBrackets, "levels in an expression",
           [&] { Inner = parseCondition(); });
    Source.expect("]");
    return Inner;
  }

  ExprId Left = parseSum();
  auto Kind = StringSwitch<std::optional<ExprKind>>(Source.peek().Spelling)
                  .Case("=", ExprKind::Equal)
                  .Case("!=", ExprKind::NotEqual)
                  .Case("<", ExprKind::Less)
                  .Case("<=", ExprKind::LessEqual)
                  .Case(">", ExprKind::Greater)
                  .Case(">=", ExprKind::GreaterEqual)
                  .Default(std::nullopt);
  if (!Kind) {
    Source.expected("'=', '!=', '<', '<=', '>' or '>='");
    return Left;
  }
  Token Operator = Source.take();
  return make(Operator, *Kind, Left, parseSum());
}

ExprId Parser::parseSum() {
  ExprId Result = parseTerm();
  while (Source.peek().is("+") || Source.peek().is("-")) {
    Token Operator = Source.take();
    Result = make(Operator, Operator.is("+") ? ExprKind::Add : ExprKind::Sub,
                  Result, parseTerm());
  }
  return Result;
}

ExprId Parser::parseTerm() {
  Token First = Source.peek();
  if (First.is(Token::Kind::Register))
    return use(First, parseRegister());
  if (First.is(Token::Kind::Number))
    return make(First, {.Immediate = parseNatural(INT64_MAX)});

  ExprId Inner;
  if (Source.accept("-")) {
    nested(OpenBrackets, "levels in an expression",
           [&] { Inner = parseTerm(); });
    return make(First, ExprKind::Sub, make(First, {}), Inner);
  }
  if (Source.accept("(")) {
    nested(OpenBrackets, "levels in an expression",
           [&] { Inner = parseSum(); });
    if (!Source.accept(")"))
      Source.expected("')' (conditions are grouped by '[' and ']')");
    return Inner;
  }
  if (GlobalNumbers.contains(First.Spelling) ||
      A.LocalNumbers.contains(First.Spelling))
    Source.fail(First, "an expression cannot use the variable " +
                           First.describe() + "; read it into a register");
  Source.expected("a register or a number");
  return Inner;
}

RegisterId Parser::parseRegister() {
  Token Name = Source.take();
  if (!InPredicates && !Registers.contains(Name.Spelling))
    Source.fail(Name, "there is no register " + Name.describe());
  return Registers.lookup(Name.Spelling);
}

uint64_t Parser::parseNatural(uint64_t Max) {
  Token Digits = Source.peek();
  uint64_t Number = 0;
  if (!Digits.is(Token::Kind::Number) || !all_of(Digits.Spelling, isDigit))
    Source.expected("a decimal number");
  else if (Digits.Spelling.getAsInteger(10, Number) || Number > Max)
    Source.fail(Digits, Digits.describe() + " is too large");
  Source.take();
  return Number;
}
