//===- ParseStatement.cpp - From .rmm statements to an automaton ----------===//

#include "Rmm/Parser.h"
#include "Rmm/ParserImpl.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::rmm;
using Does = Transition::Kind;

/// The state in which the statement \p Text starts.
StateId Parser::here(const Token &At, StringRef Text) {
  if (!Here)
    close(Here = A.States.add({}));
  if (State &S = A.States[Here]; S.Text.empty()) {
    S.Where = At;
    S.Text = Text;
  }
  return Here;
}

/// The same for a statement that can be come back to. The other arms of an
/// `either` must not become possible again by that.
StateId Parser::hereAlone(const Token &At, StringRef Text) {
  if (HereIsShared)
    add({.Then = std::nullopt, .Where = At});
  return here(At, Text);
}

void Parser::close(StateId To) {
  for (TransitionId T : std::exchange(Open, {}))
    A.Transitions[T].To = To;
}

TransitionId Parser::add(Transition T) {
  Source.limit(T.Where, ++NumTransitions, text_limits::Statements,
               "statements");
  StateId From = T.From = here(T.Where, T.Text);
  TransitionId Id = A.Transitions.add(std::move(T));
  A.States[From].Out.push_back(Id);
  Open = {Id};
  Here = {};
  HereIsShared = false;
  return Id;
}

void Parser::parseText() {
  here(A.Where, "");
  parseStatements();
  here(A.Where, "");
  Here = {};
  for (auto &[Label, Jumps] : std::exchange(Gotos, {})) {
    if (!A.Labels.contains(Label.Spelling))
      Source.fail(Label, "this process has no label " + Label.describe());
    Open = std::move(Jumps);
    close(A.Labels.lookup(Label.Spelling));
  }
}

void Parser::parseStatements() {
  do
    parseStatement();
  while (Source.accept(";"));
}

void Parser::closeBlock(const Token &Opening, StringRef Others) {
  if (!Source.accept("}"))
    Source.expected(Others + " or the '}' for line " + Twine(Opening.Line));
}

void Parser::parseStatement() {
  if (Token Label = Source.peek(); Label.isName()) {
    Source.take();
    if (Source.peek().is(":=") || Source.peek().is("["))
      Source.fail(Label, "a write starts with 'write:'");
    if (Source.peek().is("("))
      Source.fail(Label, "there is no macro " + Label.describe());
    if (!Source.accept(":"))
      Source.fail(Label, "expected a statement, but found " + Label.describe());
    if (!A.Labels.try_emplace(Label.Spelling, hereAlone(Label, "")).second)
      Source.fail(Label, "there is already a label " + Label.describe());
  }

  Source.startQuote();
  nested(OpenBlocks, "statements inside each other", [&] {
    Token First = Source.peek();
    if (First.is("if")) {
      parseIf();
    } else if (First.is("while")) {
      parseWhile();
    } else if (First.is("either")) {
      parseEither();
    } else if (First.is("goto")) {
      parseGoto();
    } else if (First.is("locked")) {
      parseLocked();
    } else if (Source.accept("{")) {
      parseStatements();
      closeBlock(First, "';'");
    } else {
      add(parseInstruction());
    }
  });
}

/// Reads `if` or `while` with its condition, and adds the way on if it holds.
TransitionId Parser::parseTest() {
  Token Keyword = Source.take();
  ExprId Condition = parseCondition();
  if (Keyword.is("while"))
    hereAlone(Keyword, Source.quote());
  return add({.Does = Does::Assume,
              .Value = Condition,
              .Then = Site::Placement::OnBranch,
              .Where = Keyword,
              .Text = Source.quote()});
}

void Parser::addFailure(TransitionId Test) {
  Transition Failure = A.Transitions[Test];
  Failure.Value = make(Failure.Where, ExprKind::Not, Failure.Value);
  Failure.Then = Site::Placement::After;
  Here = Failure.From;
  TransitionId Id = add(std::move(Failure));
  A.Transitions[Test].Otherwise = Id;
}

void Parser::parseIf() {
  TransitionId Test = parseTest();
  Source.expect("then");
  parseStatement();
  Exits AfterThen = std::exchange(Open, {});
  addFailure(Test);
  if (Source.accept("else"))
    parseStatement();
  append_range(Open, AfterThen);
}

void Parser::parseWhile() {
  TransitionId Test = parseTest();
  Source.expect("do");
  parseStatement();
  close(A.Transitions[Test].From);
  addFailure(Test);
}

void Parser::parseEither() {
  StateId Start = here(Source.take(), "either");
  Token Opening = Source.peek();
  Source.expect("{");
  Exits AfterArms;
  do {
    Here = Start;
    HereIsShared = true;
    parseStatements();
    append_range(AfterArms, std::exchange(Open, {}));
  } while (Source.accept("or"));
  closeBlock(Opening, "';', 'or'");
  Open = std::move(AfterArms);
}

void Parser::parseGoto() {
  Token Keyword = Source.take();
  Token Label = Source.expectName("a label");
  if (Here)
    add({.Then = std::nullopt, .Where = Keyword, .Text = Source.quote()});
  Gotos.emplace_back(Label, std::exchange(Open, {}));
}

MemoryOperand Parser::parseMemory() {
  using Kind = MemoryOperand::Kind;
  MemoryOperand Memory{.Name = Source.peek()};
  if (Source.accept("[")) {
    Memory.Is = Kind::Pointer;
    Memory.Pointer = parseSum();
    Source.expect("]");
    return Memory;
  }

  Token Name = Source.expectName("a variable, or a pointer in '[' and ']'");
  if (Source.accept("[")) {
    Memory.Is = Source.accept("my") ? Kind::Own : Kind::Others;
    if (Memory.Is == Kind::Others && !Source.peek().is(Token::Kind::Number))
      Source.expected("'my' or the number of another process");
    if (Memory.Is == Kind::Others)
      Memory.Index = parseNatural(UINT32_MAX);
    Source.expect("]");
    return Memory;
  }
  if (!GlobalNumbers.contains(Name.Spelling))
    Source.fail(Name, "there is no global variable " + Name.describe() +
                          (A.LocalNumbers.contains(Name.Spelling)
                               ? "; the local one needs '[my]'"
                               : ""));
  Memory.Index = GlobalNumbers.lookup(Name.Spelling);
  return Memory;
}

void Parser::parseRead(Transition &T) {
  Source.expect(":");
  if (Source.peek().is(Token::Kind::Register)) {
    T.Does = Does::Load;
    T.Result = parseRegister();
    Source.expect(":=");
    T.Memory = parseMemory();
    return;
  }
  T.Does = Does::Await;
  T.Memory = parseMemory();
  Source.expect("=");
  T.Expected = parseSum();
}

Transition Parser::parseInstruction() {
  Token First = Source.peek();
  Transition T{.Sync = First.is("syncrd") || First.is("syncwr"),
               .Where = First};
  if (First.is(Token::Kind::Register)) {
    T.Does = Does::Assign;
    T.Result = parseRegister();
    // The register may be a macro's argument, and stand far from here.
    if (Source.peek().Call != First.Call)
      T.Where = Source.peek();
    Source.expect(":=");
    T.Value = parseSum();
  } else if (Source.accept("read") || Source.accept("syncrd")) {
    parseRead(T);
  } else if (Source.accept("write") || Source.accept("syncwr")) {
    T.Does = Does::Write;
    Source.expect(":");
    T.Memory = parseMemory();
    Source.expect(":=");
    T.Value = parseSum();
  } else if (Source.accept("cas")) {
    T.Does = Does::Cas;
    Source.expect("(");
    T.Memory = parseMemory();
    Source.expect(",");
    T.Expected = parseSum();
    Source.expect(",");
    T.Value = parseSum();
    Source.expect(")");
  } else if (Source.accept("assume")) {
    T.Does = Does::Assume;
    Source.expect(":");
    T.Value = parseCondition();
  } else if (Source.accept("fence")) {
    T.Does = Does::Fence;
  } else if (Source.accept("ssfence") || Source.accept("llfence")) {
    T.Does = Does::Fence;
    T.Fence = First.is("ssfence") ? FenceKind::Ss : FenceKind::Ll;
  } else if (First.is("slocked")) {
    Source.fail(First, "'slocked' has no meaning on SiSd; use 'syncwr'");
  } else if (!Source.accept("nop")) {
    Source.expected("a statement");
  }
  T.Text = Source.quote();
  return T;
}
