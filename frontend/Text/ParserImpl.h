//===- ParserImpl.h - The state of the .sisd parser -------------*- C++ -*-===//
//
// Recursive descent in one pass. Only labels, `&variable` and functions may be
// used before they are declared.
//
// After an error the lexer runs dry, and each method returns something harmless
// that is thrown away with the program.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_TEXT_PARSERIMPL_H
#define SISD_FRONTEND_TEXT_PARSERIMPL_H

#include "Text/Lexer.h"
#include "Text/Syntax.h"
#include "sisd/IR/Program.h"

#include "llvm/ADT/StringMap.h"

namespace sisd::text {

class Parser {
public:
  Parser(llvm::StringRef File, llvm::StringRef Text) : Lex(File, Text) {}

  llvm::Expected<Program> parse(bool ReadSites);

private:
  /// Where an expression stands, which decides what it may use.
  enum class Context : uint8_t { InitialValue, Code, BadLine };

  struct Scope {
    llvm::StringMap<RegisterId> Registers;
    llvm::StringMap<unsigned> Labels;
  };

  struct ExprFacts {
    uint16_t Depth = 1;
    bool HasAt = false;
  };

  /// A `&variable` or a function, to be looked up at the end.
  struct AddressUse {
    Token Name;
    ExprId Address;
    Context In;
  };

  // Parser.cpp: declarations.
  void parseDeclaration();
  void parseDomain(const Token &Keyword);
  void parseVariable();
  void parseInitialValue(Global &G);
  void parsePatch(Global &G);
  void parseSites(const Token &Keyword);
  void parseFunction(bool IsProcess);
  void parseRegisters();
  void start(const Token &Name, FunctionId F);
  void parseBadLine(const Token &Keyword);
  std::optional<LocationId> parseLocation();
  LocationId addLocation(Location Where, const Token &At);
  void resolveAddresses();

  // ParseStatement.cpp.
  void parseBody();
  void parseLabelledStatement();
  void parseStatement(Statement &S);
  void parseAssignment(Statement &S);
  void parseOperation(Statement &S, const StatementSyntax &Syntax);
  void checkCounts(const Token &At, const Statement &S, unsigned Results,
                   unsigned Operands);
  bool atMemory() const;
  void parseMemory(Statement &S);
  uint8_t parseAccessSize();
  void parseTarget();
  void parseSiteUse(Statement &S);

  // ParseExpr.cpp.
  ExprId parseExpr();
  ExprId parseInfix(unsigned MinPrecedence);
  ExprId parsePrefix();
  ExprId parsePrimary();
  ExprId parseBuiltin();
  ExprId parseAboutProcess();
  ExprId parseAddress(ExprKind Kind);
  RegisterId parseRegister(FunctionId Of);
  uint64_t parseInteger();
  uint64_t parseCount(const llvm::Twine &What, uint64_t Max);
  ExprId nested(unsigned &Level, llvm::function_ref<ExprId()> Parse);
  ExprId make(const Token &At, const Expr &E);
  ExprId constant(uint64_t Bits) {
    return make(Lex.peek(), {.Immediate = Bits});
  }

  /// Enters \p Name in \p Names, or fails. \p What is "variable", say.
  template <typename T>
  void declare(llvm::StringMap<T> &Names, const Token &Name, T Meaning,
               llvm::StringRef What) {
    if (!Names.try_emplace(Name.Text, Meaning).second)
      Lex.fail(Name, "there is already a " + What + " " + Name.describe());
  }

  /// What \p Name means, or a default after failing.
  template <typename T>
  T lookUp(const llvm::StringMap<T> &Names, const Token &Name,
           llvm::StringRef What, FunctionId Owner = {}) {
    if (!Names.contains(Name.Text))
      Lex.fail(Name,
               "there is no " + What + " " + Name.describe() +
                   (Owner ? " in " + spellName(P.Functions[Owner].Name) : ""));
    return Names.lookup(Name.Text);
  }

  /// Fails if \p Count is above \p Max.
  void limit(const Token &At, size_t Count, size_t Max, llvm::StringRef What);

  Lexer Lex;
  Program P;

  llvm::StringMap<GlobalId> Globals;
  llvm::StringMap<FunctionId> Functions;
  llvm::StringMap<SiteId> Sites;
  Table<FunctionId, Scope> Scopes;
  Table<ExprId, ExprFacts> Facts;
  std::vector<AddressUse> AddressUses;
  bool HasDomain = false;
  bool HasSiteTable = false;
  /// The last location in brackets, whose file and function carry over.
  Location Previous;
  size_t NumStatements = 0;
  size_t LocationBytes = 0;

  Context In = Context::InitialValue;
  FunctionId Current;
  /// The statements of `Current` that go to a label, with that label.
  std::vector<std::pair<unsigned, Token>> TargetUses;
  unsigned OpenParentheses = 0;
  unsigned OpenOperators = 0;
};

} // namespace sisd::text

#endif // SISD_FRONTEND_TEXT_PARSERIMPL_H
