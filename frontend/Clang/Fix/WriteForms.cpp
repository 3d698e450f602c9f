//===- WriteForms.cpp - Statements that can become a syncwr ---------------===//

#include "Clang/Fix/WriteForms.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

using namespace llvm;
using namespace sisd;

std::optional<Span> ParsedFile::spanOf(SyntaxNode Node) const {
  std::optional<Span> Found = Unit.spanOf(Node, File);
  if (!Found)
    return Found;
  Span Next = Text.tokenFrom(Found->End);
  if (Text[Next] == "(" && isMacroAt(Text.tokenBefore(Found->End).Begin))
    Found->End = Text.endOfParentheses(Next);
  return Found;
}

static bool hasScalarType(SyntaxNode E) {
  CXTypeKind Kind = E.typeKind();
  return (CXType_Bool <= Kind && Kind <= CXType_LongDouble) ||
         Kind == CXType_Pointer || Kind == CXType_Enum;
}

/// Whether \p E is a plain object whose type the template leaves open. \p Last
/// is its last token.
static bool hasOpenType(SyntaxNode E, StringRef Last, const ParsedUnit &Unit) {
  if (E.typeKind() != CXType_Dependent &&
      !(E.typeKind() == CXType_Unexposed &&
        StringRef(E.typeName()).contains("type-parameter-")))
    return false;
  if (E.isOneOf({CXCursor_DeclRefExpr, CXCursor_MemberRefExpr}))
    return !Unit.hasBitFieldNamed(Last);
  // An overloaded `*` or `[]` might yield a proxy.
  return E.isOneOf({CXCursor_ArraySubscriptExpr, CXCursor_UnaryOperator}) &&
         is_contained(
             {CXType_Pointer, CXType_ConstantArray, CXType_DependentSizedArray},
             E.operands().front().typeKind());
}

static bool isIncrement(SyntaxNode E) {
  CXUnaryOperatorKind Op = E.unaryOperator();
  return CXUnaryOperator_PostInc <= Op && Op <= CXUnaryOperator_PreDec;
}

static bool hasSteadyValue(SyntaxNode E);

/// Steady is what depends on constants and locals alone, and changes nothing.
static bool hasSteadyAddress(SyntaxNode E) {
  E = E.stripped(/*Parentheses=*/true);
  std::vector<SyntaxNode> Operands = E.operands();
  if (E.kind() == CXCursor_MemberRefExpr && !Operands.empty() &&
      Operands[0].typeKind() != CXType_Pointer)
    return hasSteadyAddress(Operands[0]);
  return (E.isOneOf({CXCursor_DeclRefExpr, CXCursor_MemberRefExpr,
                     CXCursor_ArraySubscriptExpr}) ||
          E.unaryOperator() == CXUnaryOperator_Deref) &&
         all_of(Operands, hasSteadyValue);
}

static bool hasSteadyValue(SyntaxNode E) {
  E = E.stripped(/*Parentheses=*/true);
  if (E.kind() == CXCursor_DeclRefExpr &&
      (E.referenced().isPlainLocal() ||
       E.referenced().kind() == CXCursor_EnumConstantDecl))
    return true;
  if (is_contained({CXType_ConstantArray, CXType_IncompleteArray},
                   E.typeKind()))
    return hasSteadyAddress(E);
  if (E.unaryOperator() == CXUnaryOperator_AddrOf)
    return all_of(E.operands(), hasSteadyAddress);
  if (isIncrement(E) || E.unaryOperator() == CXUnaryOperator_Deref ||
      E.binaryOperator() == CXBinaryOperator_Assign)
    return false;
  return E.isOneOf({CXCursor_IntegerLiteral, CXCursor_FloatingLiteral,
                    CXCursor_CharacterLiteral, CXCursor_CXXBoolLiteralExpr,
                    CXCursor_CXXNullPtrLiteralExpr, CXCursor_CXXThisExpr,
                    CXCursor_UnaryOperator, CXCursor_BinaryOperator,
                    CXCursor_CStyleCastExpr, CXCursor_CXXStaticCastExpr}) &&
         all_of(E.operands(), hasSteadyValue);
}

/// Whether `&E` is allowed, and needs no parentheses.
static bool isAddressable(SyntaxNode E) {
  E = E.stripped(/*Parentheses=*/true);
  if (E.kind() == CXCursor_ArraySubscriptExpr)
    return !is_contained({CXType_Vector, CXType_ExtVector},
                         E.operands().front().typeKind());
  return (E.isOneOf({CXCursor_DeclRefExpr, CXCursor_MemberRefExpr,
                     CXCursor_CallExpr}) &&
          !E.referenced().isBitField()) ||
         E.unaryOperator() == CXUnaryOperator_Deref;
}

/// Whether \p E is, or points to, a `std::atomic` of one word, whatever the
/// arguments of the template around it.
static bool isAtomicWord(SyntaxNode E) {
  E = E.stripped();
  std::string Name = E.typeName(/*Pointee=*/true);
  StringRef Type = Name;
  Type.consume_front("volatile ");
  Type.consume_front("std::");
  int64_t Size = E.typeSize(/*Pointee=*/true);
  return Type.starts_with("atomic<") &&
         (Type.ends_with("*>") || (0 < Size && Size <= 8));
}

namespace {

class WriteRewriter {
public:
  WriteRewriter(SyntaxNode Statement, Span Whole, const ParsedFile &In)
      : E(Statement.stripped()), Operands(E.operands()), Whole(Whole), In(In),
        Text(In.Text) {}

  std::optional<WriteForm> run() const;

private:
  std::optional<WriteForm> assignment() const;
  std::optional<WriteForm> increment() const;
  std::optional<WriteForm> atomicStore() const;
  std::optional<std::string> objectOfStore(Span Dot, Span Value) const;
  WriteForm update(Span Target, StringRef Op, const std::string &Operand,
                   bool IsSteady) const;
  bool mayKeepLiteral() const;
  bool followsOpenMp() const;

  /// The text as one argument of a macro.
  std::string argument(Span S) const {
    return Text.splitAtCommas(S).size() == 1 ? Text[S].str()
                                             : ("(" + Text[S] + ")").str();
  }
  std::string addressOf(Span Target) const {
    bool IsDeref = Text[Text.tokenFrom(Target.Begin)] == "*" &&
                   E.kind() != CXCursor_CallExpr &&
                   Operands[0].unaryOperator() == CXUnaryOperator_Deref;
    return IsDeref ? argument({Target.Begin + 1, Target.End})
                   : "&" + argument(Target);
  }
  Opcode ending() const {
    if (E.kind() == CXCursor_CallExpr)
      return Opcode::Call;
    return E.typeKind() == CXType_Record ? Opcode::Copy : Opcode::Write;
  }
  WriteForm becomes(const Twine &Call) const;
  /// Whether nothing but white space lies between the two offsets.
  bool isBlank(unsigned From, unsigned To) const {
    return From <= To && Text[{From, To}].trim().empty();
  }

  SyntaxNode E;
  std::vector<SyntaxNode> Operands;
  Span Whole;
  const ParsedFile &In;
  const SourceText &Text;
};

} // namespace

/// The comments that stood between the operands end up after the last.
WriteForm WriteRewriter::becomes(const Twine &Call) const {
  std::string New = Call.str();
  std::string Lost;
  StringMap<size_t> Seen;
  for (Span Place : Text.commentsIn(Whole)) {
    StringRef Comment = Text[Place];
    if (++Seen[Comment] <= StringRef(New).count(Comment))
      continue;
    Lost += (Lost.empty() || Lost.ends_with("*/") ? " " : "") + Comment.str();
    if (Comment.starts_with("//"))
      Lost += Text.newlineAt(Place.End) +
              Text.indentAt(Text.tokenFrom(Place.End).Begin).str();
  }
  New.insert(New.size() - 1, Lost);
  return {{Whole.Begin, Whole.End - Whole.Begin, std::move(New)}, ending()};
}

WriteForm WriteRewriter::update(Span Target, StringRef Op,
                                const std::string &Operand,
                                bool IsSteady) const {
  if (IsSteady && hasSteadyAddress(Operands[0]))
    return becomes("sisd_syncwr(" + addressOf(Target) + ", " +
                   argument(Target) + " " + Op + " " + Operand + ")");
  return becomes("sisd_syncwr_update(" + addressOf(Target) + ", " + Op + ", " +
                 Operand + ")");
}

std::optional<WriteForm> WriteRewriter::assignment() const {
  SyntaxNode Left = Operands.front();
  SyntaxNode Right = Operands.back();
  std::optional<Span> Target = In.spanOf(Left);
  std::optional<Span> Value = In.spanOf(Right);
  if (!Target || !Value || !isAddressable(Left))
    return std::nullopt;
  Span Op = Text.tokenFrom(Target->End);
  if (!Text[Op].ends_with("=") || !isBlank(Target->End, Op.Begin) ||
      Value->Begin < Op.End || Text[*Value].starts_with("{"))
    return std::nullopt;

  if (Text[Op] == "=") {
    bool IsBytes = Left.typeKind() == CXType_Atomic ||
                   (Left.typeKind() == CXType_Record && !In.Unit.isCxx());
    bool IsGeneric =
        In.Unit.hasIfConstexpr() &&
        hasOpenType(Left, Text[Text.tokenBefore(Target->End)], In.Unit);
    if (E.kind() == CXCursor_CallExpr
            ? !isAtomicWord(Left)
            : !hasScalarType(Left) && !IsBytes && !IsGeneric)
      return std::nullopt;
    StringRef Space = Text[{Op.End, Value->Begin}];
    return becomes((IsGeneric ? "sisd_syncwr_generic(" : "sisd_syncwr(") +
                   addressOf(*Target) + "," + (Space.empty() ? " " : Space) +
                   argument(*Value) + ")");
  }
  if (!hasScalarType(Left) || !hasScalarType(Right) ||
      !isBlank(Op.End, Value->Begin))
    return std::nullopt;
  bool IsSteady = hasSteadyValue(Right) && hasSteadyAddress(Left);
  bool IsAtom =
      Text.tokensIn(*Value).size() == 1 && !In.isMacroAt(Value->Begin);
  return update(*Target, Text[Op].drop_back(),
                IsSteady && !IsAtom ? ("(" + Text[*Value] + ")").str()
                                    : argument(*Value),
                IsSteady);
}

std::optional<WriteForm> WriteRewriter::increment() const {
  std::optional<Span> Target = In.spanOf(Operands[0]);
  if (!Target || !isAddressable(Operands[0]) || !hasScalarType(Operands[0]))
    return std::nullopt;
  StringRef Op = Target->Begin == Whole.Begin
                     ? Text[{Target->End, Whole.End}].trim()
                     : Text[{Whole.Begin, Target->Begin}].trim();
  if (Op != "++" && Op != "--")
    return std::nullopt;
  return update(*Target, Op.drop_back(), "1", /*IsSteady=*/true);
}

/// The address in `object.store(Value)`. C++ evaluates the object first, and
/// `sisd_syncwr` last, so neither may depend on the other.
std::optional<std::string> WriteRewriter::objectOfStore(Span Dot,
                                                        Span Value) const {
  if (E.kind() != CXCursor_CallExpr || Operands.size() < 2)
    return std::nullopt;
  std::vector<SyntaxNode> Callee = Operands[0].stripped().operands();
  if (Callee.size() != 1 || !isAtomicWord(Callee[0]))
    return std::nullopt;
  SyntaxNode Object = Callee[0];
  bool IsPointer = Text[Dot] == "->";
  bool ChangesLocals =
      any_of(Text.tokensIn({Whole.Begin, Value.End}), [&](Span Token) {
        return is_contained({"++", "--"}, Text[Token]) ||
               (Text[Token].ends_with("=") &&
                !is_contained({"==", "!=", "<=", ">="}, Text[Token]));
      });
  bool IsSteady = IsPointer ? hasSteadyValue(Object) : hasSteadyAddress(Object);
  if (ChangesLocals || !(IsSteady || hasSteadyValue(Operands[1])) ||
      !(IsPointer || isAddressable(Object)))
    return std::nullopt;
  return (IsPointer ? "&*" : "&") +
         argument({Whole.Begin, Text.tokenBefore(Dot.Begin).End});
}

std::optional<WriteForm> WriteRewriter::atomicStore() const {
  ArrayRef<Span> Tokens = Text.tokensIn(Whole);
  const Span *Open = find_if(Tokens, [&](Span Token) {
    return Text[Token] == "(" && Text.endOfParentheses(Token) == Whole.End;
  });
  if (Open == Tokens.end() || Open == Tokens.begin())
    return std::nullopt;
  std::vector<Span> Arguments = Text.splitAtCommas(
      {Open->End, Text.tokenBefore(Tokens.back().Begin).End});
  ArrayRef<Span> Rest = Arguments;

  std::optional<std::string> Address;
  StringRef Callee = Text[{Whole.Begin, Open[-1].End}];
  Callee.consume_front("std::");
  if (is_contained(
          {"atomic_store", "atomic_store_explicit", "__atomic_store_n"},
          Callee)) {
    if (Rest.size() >= 2 &&
        (E.kind() != CXCursor_CallExpr ||
         (Operands.size() > 1 && isAtomicWord(Operands[1]))))
      Address = Text[Rest.front()];
    Rest = Rest.drop_front();
  } else if (Open - Tokens.begin() > 2 && Text[Open[-1]] == "store" &&
             is_contained({".", "->"}, Text[Open[-2]])) {
    Address = objectOfStore(Open[-2], Rest.front());
  }
  if (!Address || Rest.size() > 2 || Text[Rest[0]].starts_with("{"))
    return std::nullopt;

  StringRef Order = Rest.size() == 2 ? Text[Rest[1]] : "seq_cst";
  if (!all_of(Order, [](char C) { return isAlnum(C) || C == '_' || C == ':'; }))
    return std::nullopt;
  if (Order.ends_with_insensitive("relaxed") || !In.HonorOrderings)
    return becomes("sisd_syncwr(" + *Address + ", " + Text[Rest[0]] + ")");
  // A release store keeps its ssfence, and `ssfence; syncwr` is seq_cst.
  bool IsMacro = Order == "__ATOMIC_RELEASE";
  if (!IsMacro && !Order.ends_with("memory_order_release") &&
      !Order.ends_with("memory_order::release"))
    return std::nullopt;
  constexpr unsigned Length = StringRef("release").size();
  return WriteForm{
      {Rest[1].End - Length, Length, IsMacro ? "SEQ_CST" : "seq_cst"},
      ending()};
}

/// A compound literal lasts until the end of its block, and `sisd_syncwr` is a
/// block. That does no harm to a struct that is only copied.
bool WriteRewriter::mayKeepLiteral() const {
  return any_of(Operands, [&](SyntaxNode Operand) {
    SyntaxNode Bare = Operand.stripped(/*Parentheses=*/true);
    return Bare.holds(CXCursor_CompoundLiteralExpr) ||
           (Bare.kind() == CXCursor_CompoundLiteralExpr &&
            Bare.typeKind() != CXType_Record);
  });
}

/// OpenMP needs its statement as it is, also if this build ignores the pragma.
bool WriteRewriter::followsOpenMp() const {
  Span Before = Text.tokenBefore(Whole.Begin);
  return any_of(Text.directives(), [&](Span Directive) {
    if (!Directive.contains(Before.Begin))
      return false;
    ArrayRef<Span> Words = Text.tokensIn(Directive);
    return Words.size() > 2 && Text[Words[1]] == "pragma" &&
           Text[Words[2]] == "omp";
  });
}

std::optional<WriteForm> WriteRewriter::run() const {
  if (Operands.empty() || Text.hasDirective(Whole) || mayKeepLiteral() ||
      followsOpenMp())
    return std::nullopt;
  if (E.kind() == CXCursor_UnaryOperator)
    return isIncrement(E) ? increment() : std::nullopt;
  if (E.kind() == CXCursor_CompoundAssignOperator ||
      (E.kind() == CXCursor_BinaryOperator &&
       E.binaryOperator() == CXBinaryOperator_Assign) ||
      (E.kind() == CXCursor_CallExpr && E.name() == "operator=" &&
       !In.HonorOrderings))
    return assignment();
  return atomicStore();
}

std::optional<WriteForm> sisd::writeFormOf(SyntaxNode Statement, Span Whole,
                                           const ParsedFile &In) {
  return WriteRewriter(Statement, Whole, In).run();
}
