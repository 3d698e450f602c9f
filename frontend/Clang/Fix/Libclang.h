//===- Libclang.h - Clang's syntax tree, loaded on demand -------*- C++ -*-===//
//
// Loading Clang's libraries takes longer than a small proof. So the tool does
// not link them, but looks up the few functions of their C interface that `fix`
// needs.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_CLANG_FIX_LIBCLANG_H
#define SISD_FRONTEND_CLANG_FIX_LIBCLANG_H

#include "Clang/Compiler.h"
#include "Clang/Fix/SourceText.h"

#include "clang-c/Index.h"
#include "llvm/ADT/StringSet.h"

#include <map>

namespace sisd {

/// A declaration, a statement or an expression.
class SyntaxNode {
public:
  explicit SyntaxNode(CXCursor Cursor) : Cursor(Cursor) {}

  CXCursorKind kind() const { return Cursor.kind; }
  bool isOneOf(std::initializer_list<CXCursorKind> Kinds) const {
    return llvm::is_contained(Kinds, kind());
  }
  bool isExpression() const {
    return CXCursor_FirstExpr <= kind() && kind() <= CXCursor_LastExpr;
  }
  std::vector<SyntaxNode> children() const;
  /// The children that are expressions.
  std::vector<SyntaxNode> operands() const;
  /// The outermost lambdas in it.
  std::vector<SyntaxNode> lambdas() const;
  /// Whether a node of that kind lies anywhere below it.
  bool holds(CXCursorKind Kind) const;
  /// Without implicit conversions; with \p Parentheses, without those either.
  SyntaxNode stripped(bool Parentheses = false) const;
  /// The declaration that it names.
  SyntaxNode referenced() const;
  std::string name() const;
  /// A declaration as Clang prints it, without a body.
  std::string signature() const;

  CXTypeKind typeKind() const;
  /// Of its type; or, for a pointer and \p Pointee, of what it points to.
  std::string typeName(bool Pointee = false) const;
  int64_t typeSize(bool Pointee = false) const;
  CXBinaryOperatorKind binaryOperator() const;
  CXUnaryOperatorKind unaryOperator() const;
  bool isBitField() const;
  /// A parameter or an automatic variable, and neither volatile nor a
  /// reference.
  bool isPlainLocal() const;
  bool isInSystemHeader() const;

private:
  friend class ParsedUnit;

  CXType type(bool Pointee = false) const;

  CXCursor Cursor;
};

class ParsedUnit {
public:
  /// Fails with Clang's first error.
  static llvm::Expected<std::unique_ptr<ParsedUnit>>
  parse(const InputFile &Source);
  ~ParsedUnit();

  SyntaxNode root() const;
  bool isCxx() const { return Features.contains("__cplusplus"); }
  bool hasIfConstexpr() const {
    return Features.contains("__cpp_if_constexpr");
  }

  /// Outside the system's headers.
  bool hasBitFieldNamed(llvm::StringRef Name) const {
    return BitFields.contains(Name);
  }

  /// The file whose text holds the start of \p Node, or the macro that does.
  CXFile fileOf(SyntaxNode Node) const;
  /// With links resolved. Empty if it is not on disk.
  std::string pathOf(CXFile File) const;
  SourceText textOf(CXFile File) const;

  /// The text that \p Node comes from, with whole macro invocations. None
  /// unless it begins and ends in \p File.
  std::optional<Span> spanOf(SyntaxNode Node, CXFile File) const;
  bool isMacroAt(CXFile File, unsigned Offset) const {
    return MacroEnds.contains({File, Offset});
  }

private:
  llvm::Error firstError(const InputFile &Source) const;
  void survey();

  CXIndex Index = nullptr;
  CXTranslationUnit Unit = nullptr;
  std::string Directory;
  /// The macros that tell the language.
  llvm::StringSet<> Features;
  llvm::StringSet<> BitFields;
  /// By where the invocation begins.
  std::map<std::pair<CXFile, unsigned>, unsigned> MacroEnds;
};

} // namespace sisd

#endif // SISD_FRONTEND_CLANG_FIX_LIBCLANG_H
