//===- Parser.cpp - Reading the declarations of .sisd text ----------------===//

#include "Text/Parser.h"

#include "Text/ParserImpl.h"
#include "Text/Sites.h"
#include "sisd/IR/Operators.h"
#include "sisd/Support/TextFile.h"

#include "llvm/Support/MathExtras.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::text;

Expected<Program> sisd::parseSisd(MemoryBufferRef File, bool ReadSites) {
  Expected<std::string> Text = decodeText(File);
  if (!Text)
    return Text.takeError();
  return Parser(File.getBufferIdentifier(), *Text).parse(ReadSites);
}

Expected<Program> Parser::parse(bool ReadSites) {
  while (!Lex.peek().is(Token::Kind::End))
    parseDeclaration();
  if (P.Processes.empty())
    Lex.expected("a process");
  resolveAddresses();
  if (Error E = Lex.takeError())
    return E;
  if (!HasSiteTable)
    placeSites(P, ReadSites);
  return std::move(P);
}

void Parser::limit(const Token &At, size_t Count, size_t Max, StringRef What) {
  if (Count > Max)
    Lex.fail(At, "the program has more than " + Twine(Max) + " " + What);
}

/// Whether an entry of a `data` or `sites` list is next, and not a keyword.
static bool atEntry(const Lexer &Lex) {
  const Token &Second = Lex.peekSecond();
  return Lex.peek().isName() &&
         (Second.is("=") || Second.is(":") || Second.is(":="));
}

void Parser::parseDeclaration() {
  Token Keyword = Lex.peek();
  if (Lex.accept("domain")) {
    parseDomain(Keyword);
  } else if (Lex.accept("data")) {
    while (atEntry(Lex)) {
      parseVariable();
      Lex.accept(",");
    }
  } else if (Lex.accept("sites")) {
    parseSites(Keyword);
  } else if (Lex.accept("process") || Lex.accept("function")) {
    parseFunction(Keyword.is("process"));
  } else if (Lex.accept("start")) {
    Token Name = Lex.expectName("the name of a function");
    start(Name, lookUp(Functions, Name, "earlier function"));
  } else if (Lex.accept("bad")) {
    parseBadLine(Keyword);
  } else if (Keyword.isName() && !P.Globals.empty() && P.Functions.empty()) {
    Lex.expected("'process', or a variable with its value, as in 'x=0'");
  } else {
    Lex.expected("'domain', 'data', 'sites', 'process', 'function', 'start' or "
                 "'bad'");
  }
  Lex.accept(";");
}

void Parser::parseDomain(const Token &Keyword) {
  if (std::exchange(HasDomain, true) || !P.Functions.empty())
    Lex.fail(Keyword, "'domain' may stand once, before the first process");
  P.DomainLow = static_cast<int64_t>(parseInteger());
  Lex.expect("..");
  P.DomainHigh = static_cast<int64_t>(parseInteger());
  if (P.DomainLow > P.DomainHigh)
    Lex.fail(Keyword, "the domain is empty");
}

void Parser::parseVariable() {
  In = Context::InitialValue;
  Token Name = Lex.take();
  Global G{.Name = Name.Text};
  declare(Globals, Name, GlobalId(P.Globals.size()), "variable");
  if (Lex.accept(":"))
    G.Size = parseCount("a size in bytes", MaxObjectSize);
  Lex.expect("=");
  parseInitialValue(G);
  if (Lex.accept("{")) {
    do
      parsePatch(G);
    while (Lex.accept(","));
    Lex.expect("}");
  }

  while (!atEntry(Lex)) {
    if (Lex.accept("constant")) {
      G.Constant = true;
    } else if (Lex.accept("threadlocal")) {
      G.ThreadLocal = true;
    } else if (Lex.accept("aligned")) {
      G.Alignment = parseCount("an alignment", MaxAlignment);
      if (!isPowerOf2_64(G.Alignment))
        Lex.fail(Name, "the alignment is not a power of two");
    } else if (Lex.accept("unsupported")) {
      G.Unsupported = Lex.expect(Token::Kind::String, "a message").Text;
      if (G.Unsupported.empty())
        Lex.fail(Name, "the message of 'unsupported' is empty");
    } else {
      break;
    }
  }
  if (G.Arbitrary &&
      (G.Size != 8 || G.Constant || G.ThreadLocal || !G.Patches.empty()))
    Lex.fail(Name, "only a plain variable of 8 bytes can start as '*'");
  P.Globals.add(std::move(G));
  limit(Name, P.Globals.size(), text_limits::Variables, "variables");
}

void Parser::parseInitialValue(Global &G) {
  Token First = Lex.peek();
  bool Fits = true;
  if (Lex.accept("*")) {
    G.Arbitrary = true;
  } else if (First.is(Token::Kind::String)) {
    Lex.take();
    G.Bytes.assign(First.Text.begin(), First.Text.end());
    Fits = G.Bytes.size() <= G.Size;
  } else if (First.is("&") || First.is("@")) {
    G.Patches.push_back({.Value = parsePrimary()});
    Fits = G.Size >= 8;
  } else {
    uint64_t Bits = parseInteger();
    if (Lex.accept("..")) {
      G.Arbitrary = true;
      G.Domain = {static_cast<int64_t>(Bits),
                  static_cast<int64_t>(parseInteger())};
      if (G.Domain->Low > G.Domain->High)
        Lex.fail(First, "the domain is empty");
      return;
    }
    unsigned Width = 8 * std::min<uint64_t>(G.Size, 8);
    Fits = Bits == 0 ||
           (Width != 0 && (isUIntN(Width, Bits) ||
                           isIntN(Width, static_cast<int64_t>(Bits))));
    for (unsigned Shift = 0; Shift < Width && Bits >> Shift != 0; Shift += 8)
      G.Bytes.push_back(static_cast<uint8_t>(Bits >> Shift));
  }
  if (!Fits)
    Lex.fail(First, "this value does not fit in the variable's " +
                        Twine(G.Size) + (G.Size == 1 ? " byte" : " bytes"));
}

/// No run computes an initial value, so none could report that it fails.
static bool hasValue(const Program &P, ExprId Initial) {
  auto AnyAddress = [](const Expr &, Value, Value) {
    return Value{1ULL << 46};
  };
  Evaluator Evaluate(P.Exprs, AnyAddress);
  return Evaluate(Initial).isDefined() && Evaluate.fault() == Fault::None;
}

void Parser::parsePatch(Global &G) {
  Token First = Lex.peek();
  Global::Patch Patch{.Size = parseAccessSize()};
  Lex.expect("[");
  Patch.Offset = parseCount("an offset", MaxObjectSize);
  Lex.expect("]");
  if (Patch.Offset + Patch.Size > G.Size)
    Lex.fail(First, "these bytes lie outside the variable");
  Lex.expect(":=");
  Token Start = Lex.peek();
  Patch.Value = parseExpr();
  if (!Lex.failed() && !hasValue(P, Patch.Value))
    Lex.fail(Start,
             "this initial value is undefined, overflows or divides by zero");
  G.Patches.push_back(Patch);
}

void Parser::parseSites(const Token &Keyword) {
  if (std::exchange(HasSiteTable, true) || !P.Functions.empty())
    Lex.fail(Keyword, "'sites' may stand once, before the first process");
  while (atEntry(Lex)) {
    Token Name = Lex.take();
    declare(Sites, Name, SiteId(P.Sites.size()), "site");
    Lex.expect("=");
    const PlacementSyntax *Place = findRow(Placements, Lex.peek().Spelling);
    if (!Place) {
      Lex.expected("'write', 'read', 'after', 'before' or 'taken'");
      return;
    }
    Lex.take();
    Site S{.Place = Place->Kind};
    if (!atEntry(Lex) && Lex.accept("depth"))
      S.LoopDepth = parseCount("a loop depth", UINT16_MAX);
    std::optional<LocationId> Given = parseLocation();
    S.Where = Given ? *Given : addLocation(Lex.locationOf(Name), Name);
    P.Sites.add(S);
    limit(Name, P.Sites.size(), text_limits::Statements, "sites");
  }
}

void Parser::parseFunction(bool IsProcess) {
  StringRef What = IsProcess ? "process" : "function";
  Token Name = Lex.expectName("the name of the " + What);
  In = Context::Code;
  Current = P.Functions.add({.Name = Name.Text});
  Scopes.add({});
  declare(Functions, Name, Current, What);
  limit(Name, P.Functions.size(), text_limits::Functions, "functions");

  Function &F = P.Functions[Current];
  if (IsProcess) {
    start(Name, Current);
  } else {
    Lex.expect("(");
    parseRegisters();
    Lex.expect(")");
    F.NumParameters = F.Registers.size();
    F.Library = Lex.accept("library");
  }
  if (Lex.accept("registers")) {
    parseRegisters();
    if (!Lex.peek().is("begin"))
      Lex.expected("a register, such as '$r0', or 'begin'");
  }
  parseBody();
}

void Parser::parseRegisters() {
  while (Lex.peek().is(Token::Kind::Register)) {
    Token Name = Lex.take();
    Table<RegisterId, std::string> &Registers = P.Functions[Current].Registers;
    declare(Scopes[Current].Registers, Name, Registers.add(Name.Text),
            "register");
    limit(Name, Registers.size(), text_limits::Statements,
          "registers in one function");
    Lex.accept(",");
  }
}

void Parser::start(const Token &Name, FunctionId F) {
  P.Processes.push_back(F);
  limit(Name, P.Processes.size(), text_limits::Processes, "processes");
}

void Parser::parseBadLine(const Token &Keyword) {
  In = Context::BadLine;
  ExprId Condition = parseExpr();
  if (Lex.peek().is("="))
    Lex.expected("'=='");
  std::optional<LocationId> Given = parseLocation();
  P.Bad.push_back(
      {Condition,
       Given ? *Given : addLocation(Lex.locationOf(Keyword), Keyword)});
}

/// Returns nothing if no bracket is next, and the id none for `[]`.
std::optional<LocationId> Parser::parseLocation() {
  if (!Lex.peek().is("["))
    return std::nullopt;
  Token Bracket = Lex.take();
  if (!HasSiteTable)
    Lex.fail(Bracket, "only a program with a 'sites' table gives locations");
  if (Lex.accept("]"))
    return LocationId();

  if (Lex.peek().is(Token::Kind::String)) {
    Previous.File = Lex.take().Text;
    Lex.expect(":");
  }
  Previous.Line = parseCount("a line", UINT32_MAX);
  Previous.Column = Lex.accept(":") ? parseCount("a column", UINT32_MAX) : 0;
  if (Lex.accept("in"))
    Previous.Function = Lex.expectName("the name of a function").Text;
  Previous.Label = Lex.accept("label") ? Lex.expectName("a label").Text : "";
  Lex.expect("]");
  return addLocation(Previous, Bracket);
}

LocationId Parser::addLocation(Location Where, const Token &At) {
  LocationBytes += sizeof(Where) + Where.File.size() + Where.Function.size();
  limit(At, LocationBytes >> 20, text_limits::LocationMiB, "MiB of locations");
  return P.Locations.add(std::move(Where));
}

void Parser::resolveAddresses() {
  for (const AddressUse &Use : AddressUses) {
    Expr &Address = P.Exprs[Use.Address];
    if (Address.Kind == ExprKind::FunctionAddress) {
      Address.Immediate = lookUp(Functions, Use.Name, "function").index();
      continue;
    }
    GlobalId G = lookUp(Globals, Use.Name, "variable");
    Address.Immediate = G.index();
    if (!Lex.failed() && Use.In != Context::Code && P.Globals[G].ThreadLocal)
      Lex.fail(Use.Name, "only a statement can take the address of the "
                         "thread-local " +
                             Use.Name.describe());
  }
}
