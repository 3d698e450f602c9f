//===- ParseExpr.cpp - Reading the expressions of .sisd text --------------===//

#include "Text/Parser.h"
#include "Text/ParserImpl.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::text;

static void failTooDeep(Lexer &Lex, const Token &At) {
  Lex.fail(At, "this expression is nested more than " + Twine(MaxExprDepth) +
                   " deep");
}

/// Every expression is made here, where its depth and its `@`s are checked.
ExprId Parser::make(const Token &At, const Expr &E) {
  ExprFacts Own{.HasAt = E.Kind == ExprKind::At};
  for (ExprId Operand : E.Operands) {
    if (!Operand)
      continue;
    Own.Depth = std::max<unsigned>(Own.Depth, Facts[Operand].Depth + 1);
    Own.HasAt |= Facts[Operand].HasAt;
  }
  if (Own.Depth > MaxExprDepth)
    failTooDeep(Lex, At);
  if (Own.HasAt &&
      !is_contained({ExprKind::At, ExprKind::And, ExprKind::Or}, E.Kind))
    Lex.fail(At, At.describe() +
                     " cannot be applied to 'process@label': join those with "
                     "'&&' and '||' only, or a fence could cause a bad state");
  limit(At, P.Exprs.size() + 1, text_limits::Terms, "operators and operands");
  Facts.add(Own);
  return P.Exprs.add(E);
}

/// Every recursion passes here, so that no text overflows the stack.
ExprId Parser::nested(unsigned &Level, function_ref<ExprId()> Parse) {
  if (Level == MaxExprDepth) {
    failTooDeep(Lex, Lex.peek());
    return constant(0);
  }
  ++Level;
  ExprId Result = Parse();
  --Level;
  return Result;
}

ExprId Parser::parseExpr() {
  ExprId Condition = parseInfix(0);
  if (!Lex.peek().is("?"))
    return Condition;
  Token Operator = Lex.take();
  return nested(OpenOperators, [&] {
    ExprId Then = parseExpr();
    Lex.expect(":");
    return make(Operator, {ExprKind::Select, {Condition, Then, parseExpr()}});
  });
}

ExprId Parser::parseInfix(unsigned MinPrecedence) {
  ExprId Left = parsePrefix();
  while (true) {
    const InfixSyntax *Infix = findRow(Infixes, Lex.peek().Spelling);
    if (!Infix || Infix->Precedence < MinPrecedence)
      return Left;
    Token Operator = Lex.take();
    ExprId Right = nested(OpenOperators,
                          [&] { return parseInfix(Infix->Precedence + 1); });
    Left = make(Operator, {Infix->Kind, {Left, Right}});
  }
}

ExprId Parser::parsePrefix() {
  bool Negates =
      Lex.peek().is("-") && !Lex.peekSecond().is(Token::Kind::Number);
  if (!Negates && !Lex.peek().is("!") && !Lex.peek().is("~"))
    return parsePrimary();
  Token Operator = Lex.take();
  ExprId Operand = nested(OpenOperators, [&] { return parsePrefix(); });
  if (Negates)
    return make(Operator, {ExprKind::Sub, {constant(0), Operand}});
  if (Operator.is("~"))
    return make(Operator, {ExprKind::BitXor, {Operand, constant(UINT64_MAX)}});
  return make(Operator, {ExprKind::Not, {Operand}});
}

ExprId Parser::parsePrimary() {
  const Token &First = Lex.peek();
  const Token &Second = Lex.peekSecond();
  if (First.is(Token::Kind::Number) || First.is("-"))
    return constant(parseInteger());
  if (Lex.accept("&"))
    return parseAddress(ExprKind::GlobalAddress);
  if (Lex.accept("@"))
    return parseAddress(ExprKind::FunctionAddress);
  if (Lex.accept("(")) {
    ExprId Inner = nested(OpenParentheses, [&] { return parseExpr(); });
    Lex.expect(")");
    return Inner;
  }
  if (First.is(Token::Kind::Register) && In == Context::Code) {
    RegisterId R = parseRegister(Current);
    return make(Lex.peek(),
                {.Kind = ExprKind::Register, .Immediate = R.index()});
  }
  if (First.is(Token::Kind::Word) && Second.is("("))
    return parseBuiltin();
  if (First.isName() && (Second.is("@") || Second.is(".") ||
                         (Second.is("[") && In == Context::BadLine)))
    return parseAboutProcess();

  if (First.isName() && (Second.is("[") || Globals.contains(First.Text)))
    Lex.fail(First, "an expression cannot read memory: read " +
                        First.describe() + " into a register first");
  else if (First.is("true") || First.is("false"))
    return constant(Lex.take().is("true") ? 1 : 0);
  else if (First.is(Token::Kind::Register) && In == Context::BadLine)
    Lex.fail(First,
             "say whose register " + First.describe() + " is, as in 'P0.$r0'");
  else if (First.is(Token::Kind::Register))
    Lex.fail(First, "an initial value cannot use a register");
  else
    Lex.expected("an expression");
  return constant(0);
}

ExprId Parser::parseBuiltin() {
  Token Name = Lex.take();
  StringRef Stem = Name.Spelling.rtrim("0123456789");
  StringRef Width = Name.Spelling.drop_front(Stem.size());
  const BuiltinSyntax *Builtin = findRow(Builtins, Stem);
  if (!Builtin || Builtin->HasWidth == Width.empty()) {
    Lex.fail(Name, "there is no operator " + Name.describe());
    return constant(0);
  }

  Expr E{.Kind = Builtin->Kind};
  if (Builtin->HasWidth && (Width.getAsInteger(10, E.Immediate) ||
                            E.Immediate < 1 || E.Immediate > 63))
    Lex.fail(Name, "a cast has a width from 1 to 63");
  if (In != Context::Code &&
      is_contained({ExprKind::Self, ExprKind::StackMark, ExprKind::ObjectSize,
                    ExprKind::Room, ExprKind::Handler},
                   E.Kind))
    Lex.fail(Name, "only a statement can use " + Name.describe());
  Lex.expect("(");
  for (unsigned I : seq(Builtin->Operands)) {
    if (I != 0)
      Lex.expect(",");
    E.Operands[I] = nested(OpenOperators, [&] { return parseExpr(); });
  }
  Lex.expect(")");
  return make(Name, E);
}

/// `P0@L1`, `P0@end` or `P0.$r`; `f[1]` is the second process that runs `f`.
ExprId Parser::parseAboutProcess() {
  Token Name = Lex.take();
  if (In != Context::BadLine)
    Lex.fail(Name, "only a 'bad' line can look into a process");
  FunctionId F = Functions.lookup(Name.Text);
  SmallVector<unsigned, 1> Running;
  for (auto [Number, Started] : enumerate(P.Processes))
    if (Started == F)
      Running.push_back(Number);

  uint64_t Which = 0;
  if (Running.empty()) {
    Lex.fail(Name, "there is no earlier process " + Name.describe());
  } else if (Lex.accept("[")) {
    Which = parseCount("a process's number", Running.size() - 1);
    Lex.expect("]");
  } else if (Running.size() > 1) {
    Lex.fail(Name, "several processes run " + Name.describe() +
                       ": say which, as in 'f[0]'");
  }
  if (Lex.failed())
    return constant(0);

  Expr E{.Kind = ExprKind::At, .Process = Running[Which]};
  if (Lex.accept(".")) {
    E.Kind = ExprKind::ProcessRegister;
    E.Immediate = parseRegister(F).index();
    return make(Name, E);
  }
  Lex.expect("@");
  Token Label = Lex.expectName("a label or 'end'");
  E.Immediate = Label.is("end") ? P.Functions[F].Body.size()
                                : lookUp(Scopes[F].Labels, Label, "label", F);
  return make(Name, E);
}

ExprId Parser::parseAddress(ExprKind Kind) {
  Token Name = Lex.expectName(Kind == ExprKind::GlobalAddress
                                  ? "the name of a variable"
                                  : "the name of a function");
  ExprId Address = make(Name, {.Kind = Kind});
  AddressUses.push_back({std::move(Name), Address, In});
  return Address;
}

RegisterId Parser::parseRegister(FunctionId Of) {
  Token Name = Lex.expect(Token::Kind::Register, "a register");
  return lookUp(Scopes[Of].Registers, Name, "register", Of);
}

/// A decimal number is signed; a hexadecimal one is any 64 bits.
uint64_t Parser::parseInteger() {
  bool Negative = Lex.accept("-");
  Token T = Lex.expect(Token::Kind::Number, "a number");
  bool Hex = T.Spelling.starts_with_insensitive("0x");
  if (!Hex && T.Number > uint64_t{INT64_MAX} + (Negative ? 1 : 0))
    Lex.fail(T, T.describe() + " does not fit in a signed 64-bit word");
  return Negative ? -T.Number : T.Number;
}

uint64_t Parser::parseCount(const Twine &What, uint64_t Max) {
  Token T = Lex.expect(Token::Kind::Number, What);
  if (T.Number <= Max)
    return T.Number;
  Lex.fail(T, What + " is at most " + Twine(Max) + " here");
  return 0;
}
