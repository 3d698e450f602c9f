//===- ParseStatement.cpp - Reading the statements of .sisd text ----------===//

#include "Text/Parser.h"
#include "Text/ParserImpl.h"
#include "sisd/IR/Primitive.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::text;

using Part = StatementSyntax::Part;

void Parser::parseBody() {
  Lex.expect("begin");
  while (!Lex.failed() && (!Lex.peek().is("end") || Lex.peekSecond().is(":") ||
                           Lex.peekSecond().is(":=")))
    parseLabelledStatement();
  if (Lex.failed())
    return;

  std::vector<Statement> &Body = P.Functions[Current].Body;
  for (const auto &[Index, Label] : std::exchange(TargetUses, {}))
    Body[Index].Target = Label.is("end") ? Body.size()
                                         : lookUp(Scopes[Current].Labels, Label,
                                                  "label", Current);
  Lex.expect("end");
}

void Parser::parseLabelledStatement() {
  Function &F = P.Functions[Current];
  std::string Label;
  if (Lex.peek().isName() && !Lex.peek().is("syncwr") &&
      Lex.peekSecond().is(":")) {
    Token Name = Lex.take();
    if (Name.is("end") || Name.Text.empty())
      Lex.fail(Name, Name.describe() + " cannot be a label");
    declare<unsigned>(Scopes[Current].Labels, Name, F.Body.size(), "label");
    Lex.take();
    Label = Name.Text;
  } else if (!Lex.peek().isName() && !Lex.peek().is(Token::Kind::Register)) {
    Lex.expected("a statement or 'end'");
  }

  Token First = Lex.peek();
  limit(First, ++NumStatements, text_limits::Statements, "statements");
  Statement S;
  bool Sync = First.is("syncwr") && !Lex.peekSecond().is(":=");
  if (Sync) {
    Lex.take();
    Lex.expect(":");
  }
  parseStatement(S);
  if (Sync && !isWrite(S.Op))
    Lex.fail(First, "'syncwr:' must be followed by a write");
  S.Sync |= Sync;
  if (isAccessWithSite(S.Op) && Lex.peek().is("site") &&
      !Lex.peekSecond().is(":")) {
    Lex.take();
    parseSiteUse(S);
  }
  Lex.expect(";");

  if (std::optional<LocationId> Given = parseLocation()) {
    S.Where = *Given;
  } else if (S.Op == Opcode::Position && S.At) {
    S.Where = P.Sites[S.At].Where;
  } else if (!F.Library) {
    Location Where = Lex.locationOf(First);
    Where.Function = F.Name;
    Where.Label = std::move(Label);
    S.Where = addLocation(std::move(Where), First);
  }
  F.Body.push_back(std::move(S));
}

void Parser::parseStatement(Statement &S) {
  if (Lex.peek().is(Token::Kind::Register)) {
    parseAssignment(S);
    return;
  }
  if (Lex.peek().isName() &&
      (Lex.peekSecond().is(":=") || Lex.peekSecond().is("[") ||
       Lex.peekSecond().is("="))) {
    S.Op = Opcode::Write;
    parseMemory(S);
    Lex.expect(":=");
    S.Operands.push_back(parseExpr());
    return;
  }
  for (FenceKind Kind : {FenceKind::Full, FenceKind::Ss, FenceKind::Ll}) {
    if (Lex.accept(nameOf(Kind))) {
      S = {.Op = Opcode::Fence, .Kind = Kind};
      return;
    }
  }

  if (Lex.accept("goto")) {
    S = {.Op = Opcode::Branch, .Operands = {constant(1)}};
    parseTarget();
  } else if (Lex.accept("position")) {
    S.Op = Opcode::Position;
    parseSiteUse(S);
  } else if (const auto *Syntax = findRow(Statements, Lex.peek().Spelling)) {
    parseOperation(S, *Syntax);
  } else {
    Lex.expected("a statement");
  }
}

/// Whether a whole right-hand side that reads memory is next.
bool Parser::atMemory() const {
  const Token &First = Lex.peek();
  if (!First.isName() || Lex.peekSecond().is("["))
    return First.isName();
  if (Globals.contains(First.Text))
    return Lex.peekSecond().is(";") || Lex.peekSecond().is("site") ||
           (Lex.peekSecond().Line != First.Line && Lex.peekSecond().isName());
  return Lex.peekSecond().is(";") && !First.is("true") && !First.is("false");
}

void Parser::parseAssignment(Statement &S) {
  do
    S.Results.push_back(parseRegister(Current));
  while (Lex.accept(","));
  Token Operator = Lex.peek();
  Lex.expect(":=");

  if (atMemory()) {
    S.Op = Opcode::Read;
    parseMemory(S);
    checkCounts(Operator, S, 1, 1);
  } else if (const auto *Syntax = findRow(Statements, Lex.peek().Spelling)) {
    parseOperation(S, *Syntax);
  } else if (Lex.accept("*")) {
    S.Op = Opcode::Choose;
    S.Operands = {constant(P.DomainLow), constant(P.DomainHigh)};
    checkCounts(Operator, S, 1, 2);
  } else {
    do
      S.Operands.push_back(parseExpr());
    while (Lex.accept(","));
    checkCounts(Operator, S, S.Results.size(), S.Results.size());
  }
}

void Parser::parseOperation(Statement &S, const StatementSyntax &Syntax) {
  Token Name = Lex.take();
  S.Op = Syntax.Kind;
  S.Sync = S.Op == Opcode::Read;
  S.Aborts = Syntax.Aborts;
  unsigned Results = Syntax.Results;
  unsigned Operands = Syntax.Operands;

  if (Syntax.Has == Part::Callee) {
    S.Operands.push_back(Lex.peek().isName()
                             ? parseAddress(ExprKind::FunctionAddress)
                             : parsePrimary());
  } else if (Syntax.Has == Part::Primitive) {
    Name = Lex.expectName("a primitive, such as 'mul.i128'");
    S.Text = Name.Text;
    if (std::optional<PrimitiveSignature> Is = primitiveSignature(S.Text)) {
      Results = Is->ResultWords;
      Operands = Is->OperandWords;
    } else {
      Lex.fail(Name, "there is no primitive " + Name.describe());
    }
  }

  if (Operands != 0 && (S.Op != Opcode::Return || !Lex.peek().is(";"))) {
    Lex.expect("(");
    if (Syntax.Has == Part::Memory)
      parseMemory(S);
    else if (!Lex.peek().is(")"))
      S.Operands.push_back(parseExpr());
    while (Lex.accept(","))
      S.Operands.push_back(parseExpr());
    Lex.expect(")");
  }
  // An allocation's alignment is optional, and so are the starts of pieces.
  if (S.Operands.size() > Operands &&
      llvm::is_contained({Opcode::AllocateStack, Opcode::AllocateHeap,
                          Opcode::Copy, Opcode::Fill},
                         S.Op))
    ++Operands;
  checkCounts(Name, S, Results, Operands);

  if (Syntax.Has == Part::Text)
    S.Text = Lex.peek().is(Token::Kind::String) ? Lex.take().Text
                                                : Syntax.DefaultText.str();
  // The site on the taken edge needs room to negate the condition.
  if (S.Op == Opcode::Branch && !HasSiteTable && !Lex.failed())
    make(Name, {ExprKind::Not, {S.Operands[0]}});
  if (S.Op == Opcode::Branch || (S.Op == Opcode::Call && Lex.accept("catch")))
    parseTarget();
}

void Parser::checkCounts(const Token &At, const Statement &S, unsigned Results,
                         unsigned Operands) {
  auto Check = [&](StringRef Verb, unsigned Wanted, StringRef Noun,
                   size_t Found) {
    if (Wanted != StatementSyntax::Any && Wanted != Found)
      Lex.fail(At, At.describe() + Verb + Twine(Wanted) + Noun +
                       (Wanted == 1 ? "" : "s") + " here, not " + Twine(Found));
  };
  Check(" sets ", Results, " register", S.Results.size());
  Check(" takes ", Operands, " operand", S.Operands.size());
}

/// `x` or `u32[address]`. Sets the size, and adds the address as an operand.
void Parser::parseMemory(Statement &S) {
  if (Lex.peekSecond().is("[")) {
    S.Size = parseAccessSize();
    Lex.expect("[");
    S.Operands.push_back(parseExpr());
    Lex.expect("]");
    return;
  }

  Token Name = Lex.expectName("a variable");
  GlobalId G = lookUp(Globals, Name, "variable");
  if (Lex.failed())
    return;
  uint64_t Size = P.Globals[G].Size;
  if (Size == 0 || Size > 8)
    Lex.fail(Name, Name.describe() + " has " + Twine(Size) +
                       " bytes: name 1 to 8 of them, as in 'u64[&x]'");
  S.Size = static_cast<uint8_t>(Size);
  S.Operands.push_back(
      make(Name, {.Kind = ExprKind::GlobalAddress, .Immediate = G.index()}));
}

uint8_t Parser::parseAccessSize() {
  for (uint8_t Size = 1; Size <= 8; ++Size)
    if (Lex.accept("u" + std::to_string(8 * Size)))
      return Size;
  Lex.expected("a size from 'u8' to 'u64', in whole bytes");
  return 8;
}

void Parser::parseTarget() {
  TargetUses.emplace_back(P.Functions[Current].Body.size(),
                          Lex.expectName("a label"));
}

void Parser::parseSiteUse(Statement &S) {
  Token Name = Lex.expectName("the name of a site");
  S.At = lookUp(Sites, Name, "site");
  bool IsRead = S.Op == Opcode::Read;
  if (S.At && P.Sites[S.At].admits(FenceKind::SyncRd) != IsRead)
    Lex.fail(Name, IsRead ? "a read needs a 'read' site"
                          : "only a read can have a 'read' site");
  if (S.At && P.Sites[S.At].admits(FenceKind::SyncWr) != isWrite(S.Op))
    Lex.fail(Name, isWrite(S.Op) ? "a write needs a 'write' site"
                                 : "a position cannot have a 'write' site");
}
