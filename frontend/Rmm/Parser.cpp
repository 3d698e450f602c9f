//===- Parser.cpp - Reading the declarations of .rmm text -----------------===//

#include "Rmm/Parser.h"

#include "Rmm/ParserImpl.h"
#include "sisd/Support/TextFile.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::rmm;

static Expected<Program> parseModel(MemoryBufferRef File, bool ReadSites,
                                    bool ForProgress) {
  Expected<std::string> Text = decodeText(File);
  if (!Text)
    return Text.takeError();
  return Parser(File.getBufferIdentifier(), *Text)
      .parse(ReadSites, ForProgress);
}

Expected<Program> sisd::parseRmm(MemoryBufferRef File, bool ReadSites) {
  return parseModel(File, ReadSites, /*ForProgress=*/false);
}

Expected<Program> sisd::parseRmmForProgress(MemoryBufferRef File,
                                            bool ReadSites) {
  return parseModel(File, ReadSites, /*ForProgress=*/true);
}

Expected<Program> Parser::parse(bool ReadSites, bool ForProgress) {
  parseForbidden();
  if (Source.accept("predicates"))
    parsePredicates();
  if (Source.accept("data"))
    parseVariables(M.Globals, GlobalNumbers);
  NumVariables = M.Globals.size();
  do
    parseProcess();
  while (Source.peek().is("process"));
  if (!Source.peek().is(Token::Kind::End))
    Source.expected("';' or 'process'");

  if (!Source.failed())
    lower(M, P, Source, ReadSites, ForProgress);
  if (Error E = Source.takeError())
    return E;
  return std::move(P);
}

void Parser::parseForbidden() {
  auto AtEntry = [&] {
    return Source.peek().isName() || Source.peek().is("*");
  };
  Source.expect("forbidden");
  size_t Count = 0;
  do {
    if (!AtEntry())
      Source.expected("a label or '*'");
    std::vector<Token> &Line = M.Forbidden.emplace_back();
    while (AtEntry()) {
      Line.push_back(Source.take());
      Source.limit(Line.back(), ++Count, text_limits::Statements,
                   "forbidden labels");
    }
  } while (Source.accept(";"));
}

/// They are hints for predicate abstraction, which an exact search can ignore.
void Parser::parsePredicates() {
  InPredicates = true;
  do
    parseCondition();
  while (Source.accept(";"));
  InPredicates = false;
}

int64_t Parser::parseInteger() {
  bool Negative = Source.accept("-");
  uint64_t Size = parseNatural(uint64_t{INT64_MAX} + (Negative ? 1 : 0));
  return static_cast<int64_t>(Negative ? -Size : Size);
}

Declaration Parser::parseDeclaration() {
  Declaration D{.Name = Source.take()};
  Source.expect("=");
  Token Initial = Source.peek();
  if (!Source.accept("*"))
    D.Initial = parseInteger();
  if (Source.accept(":") && !Source.accept("Z")) {
    Token Bracket = Source.peek();
    if (!Source.accept("["))
      Source.expected("a domain, such as '[0:1]' or 'Z'");
    D.Domain.Low = parseInteger();
    Source.expect(":");
    D.Domain.High = parseInteger();
    Source.expect("]");
    if (D.Domain.Low > D.Domain.High)
      Source.fail(Bracket, "the domain is empty");
  }
  if (D.Initial && !D.Domain.contains(*D.Initial))
    Source.fail(Initial, "the initial value of " + D.Name.describe() +
                             " is outside its domain");
  return D;
}

void Parser::parseVariables(std::vector<Declaration> &List,
                            StringMap<unsigned> &Numbers) {
  do {
    Token Name = Source.peek();
    if (!Name.isName())
      Source.expected("a variable with its value, as in 'x = 0'");
    if (!Numbers.try_emplace(Name.Spelling, List.size()).second)
      Source.fail(Name, "there is already a variable " + Name.describe());
    List.push_back(parseDeclaration());
    Source.limit(Name, NumVariables + List.size() * A.Copies,
                 text_limits::Variables, "variables");
  } while (Source.accept(",") || Source.peek().isName());
}

void Parser::parseRegisters() {
  do {
    Token Name = Source.peek();
    if (!Name.is(Token::Kind::Register))
      Source.expected("a register with its value, as in '$r = 0'");
    if (!Registers.try_emplace(Name.Spelling, A.Registers.size()).second)
      Source.fail(Name, "there is already a register " + Name.describe());
    A.Registers.add(parseDeclaration());
    Source.limit(Name, A.Registers.size(), rmm_limits::Registers,
                 "registers in one process");
  } while (Source.accept(",") || Source.peek().is(Token::Kind::Register));
}

void Parser::parseProcess() {
  A = {.Where = Source.peek()};
  Registers.clear();
  Source.expect("process");
  if (Source.accept("(")) {
    A.Copies = parseNatural(UINT32_MAX);
    Source.expect(")");
  }
  Source.limit(A.Where, NumProcesses += A.Copies, text_limits::Processes,
               "processes");

  for (;;) {
    if (Source.accept("data"))
      parseVariables(A.Locals, A.LocalNumbers);
    else if (Source.accept("registers"))
      parseRegisters();
    else
      break;
  }
  NumVariables += A.Locals.size() * A.Copies;
  Source.expect("text");
  parseText();
  // One value does for a `*` that is overwritten before it is read.
  for (RegisterId R : A.Registers.ids())
    if (!A.Registers[R].Initial && !Source.failed() &&
        !A.usesInitialValue(P, R))
      A.Registers[R].Initial = 0;
  if (A.Copies != 0)
    M.Automata.push_back(std::move(A));
}
