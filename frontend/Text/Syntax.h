//===- Syntax.h - How operators and statements are spelled ------*- C++ -*-===//
//
// The tables that the parser and the printer share. `.sisd` is a stored format:
// rows may be added, but none may change.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_TEXT_SYNTAX_H
#define SISD_FRONTEND_TEXT_SYNTAX_H

#include "sisd/IR/Statement.h"

namespace sisd::text {

/// `a + b`. All group to the left, with the precedences of C.
struct InfixSyntax {
  ExprKind Kind;
  llvm::StringLiteral Name;
  unsigned Precedence;
};

inline constexpr auto Infixes = std::to_array<InfixSyntax>({
    {ExprKind::Or, "||", 1},           {ExprKind::And, "&&", 2},
    {ExprKind::BitOr, "|", 3},         {ExprKind::BitXor, "^", 4},
    {ExprKind::BitAnd, "&", 5},        {ExprKind::Equal, "==", 6},
    {ExprKind::NotEqual, "!=", 6},     {ExprKind::Less, "<", 7},
    {ExprKind::LessEqual, "<=", 7},    {ExprKind::Greater, ">", 7},
    {ExprKind::GreaterEqual, ">=", 7}, {ExprKind::ShiftLeft, "<<", 8},
    {ExprKind::ShiftRight, ">>", 8},   {ExprKind::UnsignedShiftRight, ">>>", 8},
    {ExprKind::Add, "+", 9},           {ExprKind::Sub, "-", 9},
    {ExprKind::WrappingAdd, "+%", 9},  {ExprKind::WrappingSub, "-%", 9},
    {ExprKind::Mul, "*", 10},          {ExprKind::Div, "/", 10},
    {ExprKind::Rem, "%", 10},          {ExprKind::WrappingMul, "*%", 10},
});
constexpr unsigned PrefixPrecedence = 11;

/// `udiv(a, b)`, or with a width, `u32(a)`.
struct BuiltinSyntax {
  ExprKind Kind;
  llvm::StringLiteral Name;
  unsigned Operands;
  bool HasWidth = false;
};

inline constexpr auto Builtins = std::to_array<BuiltinSyntax>({
    {ExprKind::Undefined, "undefined", 0},
    {ExprKind::Self, "self", 0},
    {ExprKind::StackMark, "stackmark", 0},
    {ExprKind::ZeroExtend, "u", 1, true},
    {ExprKind::SignExtend, "s", 1, true},
    {ExprKind::Exact, "exact", 1, true},
    {ExprKind::Defined, "defined", 1},
    {ExprKind::ObjectSize, "objectsize", 1},
    {ExprKind::Room, "room", 1},
    {ExprKind::Handler, "handler", 1},
    {ExprKind::UnsignedDiv, "udiv", 2},
    {ExprKind::UnsignedRem, "urem", 2},
    {ExprKind::UnsignedLess, "ult", 2},
    {ExprKind::UnsignedLessEqual, "ule", 2},
    {ExprKind::Same, "same", 2},
    {ExprKind::Below, "below", 2},
    {ExprKind::Aligned, "aligned", 2},
    {ExprKind::Offset, "offset", 2},
});

/// `results := name subject(operands) "text"`, each part if it has one.
struct StatementSyntax {
  enum class Part : uint8_t {
    None,
    Memory,    ///< The first operand is a variable or `u32[address]`.
    Callee,    ///< The first operand stands before the parentheses.
    Primitive, ///< `Text` stands before the parentheses.
    Text,      ///< `Text` follows, unless it is `DefaultText`.
  };
  static constexpr unsigned Any = ~0U;

  Opcode Kind;
  llvm::StringLiteral Name;
  unsigned Results;
  unsigned Operands;
  Part Has = Part::None;
  llvm::StringLiteral DefaultText = "";
  bool Aborts = false;
};

inline constexpr auto Statements = [] {
  using enum StatementSyntax::Part;
  constexpr unsigned Any = StatementSyntax::Any;
  return std::to_array<StatementSyntax>({
      {Opcode::Assign, "nop", 0, 0},
      {Opcode::Compute, "compute", Any, Any, Primitive},
      {Opcode::Choose, "choose", 1, 2},
      {Opcode::Read, "syncrd", 1, 1, Memory},
      {Opcode::Cas, "cas", 0, 3, Memory},
      {Opcode::Update, "update", 1, 3, Memory},
      {Opcode::Copy, "copy", 0, 3},
      {Opcode::Fill, "fill", 0, 3},
      {Opcode::Branch, "cbranch", 0, 1},
      {Opcode::Call, "call", Any, Any, Callee},
      {Opcode::Return, "return", 0, Any},
      {Opcode::Unwind, "unwind", 0, 0},
      {Opcode::Exit, "exit", 0, 1},
      {Opcode::Spawn, "spawn", 1, Any, Callee},
      {Opcode::Join, "join", 1, 1},
      {Opcode::AllocateStack, "alloca", 1, 1, Text},
      {Opcode::AllocateHeap, "malloc", 1, 1, Text},
      {Opcode::Free, "free", 0, 1},
      {Opcode::Release, "release", 0, 1},
      {Opcode::Assert, "assert", 0, 1, Text, "assertion failed"},
      {Opcode::Assert, "abort_unless", 0, 1, Text, "abort is called", true},
      {Opcode::Status, "status", 0, 1},
      {Opcode::Assume, "assume", 0, 1},
      {Opcode::Unsupported, "unsupported", 0, 0, Text,
       "this statement is not modelled"},
  });
}();

struct PlacementSyntax {
  Site::Placement Kind;
  llvm::StringLiteral Name;
};

inline constexpr auto Placements = std::to_array<PlacementSyntax>({
    {Site::Placement::Write, "write"},
    {Site::Placement::After, "after"},
    {Site::Placement::Before, "before"},
    {Site::Placement::OnBranch, "taken"},
    {Site::Placement::Read, "read"},
});

/// The row of one of these tables that has that name or kind, or null.
template <typename Row, size_t N>
const Row *findRow(const std::array<Row, N> &Rows, llvm::StringRef Name) {
  const auto *It =
      llvm::find_if(Rows, [&](const Row &R) { return R.Name == Name; });
  return It == Rows.end() ? nullptr : &*It;
}
template <typename Row, size_t N>
const Row *findRow(const std::array<Row, N> &Rows, decltype(Row::Kind) Kind) {
  const auto *It =
      llvm::find_if(Rows, [&](const Row &R) { return R.Kind == Kind; });
  return It == Rows.end() ? nullptr : &*It;
}

inline const StatementSyntax &syntaxOf(const Statement &S) {
  return *llvm::find_if(Statements, [&](const StatementSyntax &Row) {
    return Row.Kind == S.Op && Row.Aborts == S.Aborts;
  });
}

/// Whether a statement may be a `syncwr`, and may have a `write` site.
inline bool isWrite(Opcode Op) {
  return Op == Opcode::Write || Op == Opcode::Copy || Op == Opcode::Fill;
}

/// Whether a statement may name a site after the word `site`.
inline bool isAccessWithSite(Opcode Op) {
  return isWrite(Op) || Op == Opcode::Read;
}

/// \p Bytes in quotes, as printable ASCII.
std::string spellString(llvm::StringRef Bytes);
/// \p Name itself if it is a word, else in quotes.
std::string spellName(llvm::StringRef Name);
std::string spellRegister(llvm::StringRef Name);

} // namespace sisd::text

#endif // SISD_FRONTEND_TEXT_SYNTAX_H
