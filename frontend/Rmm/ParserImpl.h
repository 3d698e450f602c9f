//===- ParserImpl.h - The state of the .rmm parser --------------*- C++ -*-===//
//
// Recursive descent in one pass, which builds each automaton as it goes. A
// state is made only when a statement starts in it; until then the transitions
// that lead there are open. So a `goto` or the end of a block costs no step: it
// only says where the open transitions go.
//
// After an error the tokens run dry, and each method returns something harmless
// that is thrown away with the program.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_RMM_PARSERIMPL_H
#define SISD_FRONTEND_RMM_PARSERIMPL_H

#include "Rmm/Automaton.h"

namespace sisd::rmm {

class Parser {
public:
  Parser(llvm::StringRef File, llvm::StringRef Text) : Source(File, Text) {}

  llvm::Expected<Program> parse(bool ReadSites, bool ForProgress);

private:
  using Sequence = std::vector<Transition>;
  using Exits = std::vector<TransitionId>;

  // Parser.cpp: declarations.
  void parseForbidden();
  void parsePredicates();
  void parseVariables(std::vector<Declaration> &List,
                      llvm::StringMap<unsigned> &Numbers);
  void parseRegisters();
  Declaration parseDeclaration();
  int64_t parseInteger();
  void parseProcess();

  // ParseStatement.cpp.
  void parseText();
  void parseStatements();
  void parseStatement();
  void parseIf();
  void parseWhile();
  void parseEither();
  void parseGoto();
  Transition parseInstruction();
  void parseRead(Transition &T);
  MemoryOperand parseMemory();
  TransitionId parseTest();
  void addFailure(TransitionId Test);
  void closeBlock(const Token &Opening, llvm::StringRef Others);

  StateId here(const Token &At, llvm::StringRef Text);
  StateId hereAlone(const Token &At, llvm::StringRef Text);
  TransitionId add(Transition T);
  void close(StateId To);

  // ParseLocked.cpp.
  void parseLocked();
  void parseLockedSequence(Sequence &Steps);
  void addLocked(const Sequence &Steps, const Transition &Block);

  // ParseExpr.cpp.
  ExprId parseCondition();
  ExprId parseConjunction();
  ExprId parseComparison();
  ExprId parseSum();
  ExprId parseTerm();
  RegisterId parseRegister();
  uint64_t parseNatural(uint64_t Max);
  Interval rangeOf(const Expr &E) const;
  ExprId make(const Token &At, const Expr &E);
  ExprId make(const Token &At, ExprKind Kind, ExprId A, ExprId B = {}) {
    return make(At, {.Kind = Kind, .Operands = {A, B}});
  }
  ExprId use(const Token &At, RegisterId R) {
    return make(At, {.Kind = ExprKind::Register, .Immediate = R.index()});
  }

  /// Runs \p Parse one level deeper, unless that is too deep.
  void nested(unsigned &Level, llvm::StringRef What,
              llvm::function_ref<void()> Parse);

  Preprocessor Source;
  Program P;
  Model M;
  llvm::StringMap<unsigned> GlobalNumbers;
  Table<ExprId, uint16_t> Depths;
  size_t NumProcesses = 0;
  size_t NumVariables = 0;
  size_t NumTransitions = 0;
  unsigned OpenBlocks = 0;
  unsigned OpenBrackets = 0;
  bool InPredicates = false;

  // The process that is being read.
  Automaton A;
  llvm::StringMap<RegisterId> Registers;
  /// The state in which the next statement starts, if it has been made.
  StateId Here;
  /// The other arms of an `either` start there too.
  bool HereIsShared = false;
  Exits Open;
  std::vector<std::pair<Token, Exits>> Gotos;
};

} // namespace sisd::rmm

#endif // SISD_FRONTEND_RMM_PARSERIMPL_H
