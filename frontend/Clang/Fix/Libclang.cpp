//===- Libclang.cpp - Clang's syntax tree, loaded on demand ---------------===//

#include "Clang/Fix/Libclang.h"

#include "sisd/Support/InputError.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <dlfcn.h>

using namespace llvm;
using namespace sisd;

static void *LibclangHandle = nullptr;

/// The function `clang_Name`, looked up once. The library is of the headers'
/// major version, so it has them all.
#define LIBCLANG(Name)                                                         \
  [] {                                                                         \
    static auto *const Function = reinterpret_cast<decltype(&clang_##Name)>(   \
        dlsym(LibclangHandle, "clang_" #Name));                                \
    return Function;                                                           \
  }()

static Error loadLibclang() {
  for (const char *Path : {SISD_LLVM_LIBRARY_DIR "/libclang.so", SISD_LIBCLANG})
    if (LibclangHandle == nullptr)
      LibclangHandle = dlopen(Path, RTLD_LAZY | RTLD_LOCAL);
  if (LibclangHandle != nullptr)
    return Error::success();
  return inputError({}, Twine("'fix' needs libclang: ") + dlerror());
}

static std::string takeString(CXString String) {
  const char *Text = LIBCLANG(getCString)(String);
  std::string Result = Text == nullptr ? "" : Text;
  LIBCLANG(disposeString)(String);
  return Result;
}

/// Collects nodes of the kind \p Only at any depth, or else all children.
static std::vector<SyntaxNode> collectNodes(CXCursor Parent,
                                            std::optional<CXCursorKind> Only) {
  std::pair<std::vector<SyntaxNode>, std::optional<CXCursorKind>> State;
  State.second = Only;
  auto Visit = [](CXCursor Child, CXCursor, CXClientData Data) {
    auto &[Found, Wanted] = *static_cast<decltype(State) *>(Data);
    if (Wanted && Child.kind != *Wanted)
      return CXChildVisit_Recurse;
    Found.emplace_back(Child);
    return CXChildVisit_Continue;
  };
  LIBCLANG(visitChildren)(Parent, Visit, &State);
  return std::move(State.first);
}

std::vector<SyntaxNode> SyntaxNode::children() const {
  return collectNodes(Cursor, std::nullopt);
}

std::vector<SyntaxNode> SyntaxNode::operands() const {
  std::vector<SyntaxNode> Operands = children();
  erase_if(Operands, [](SyntaxNode Child) { return !Child.isExpression(); });
  return Operands;
}

std::vector<SyntaxNode> SyntaxNode::lambdas() const {
  if (kind() == CXCursor_LambdaExpr)
    return {*this};
  return collectNodes(Cursor, CXCursor_LambdaExpr);
}

bool SyntaxNode::holds(CXCursorKind Kind) const {
  return !collectNodes(Cursor, Kind).empty();
}

SyntaxNode SyntaxNode::stripped(bool Parentheses) const {
  if (kind() != CXCursor_UnexposedExpr &&
      !(Parentheses && kind() == CXCursor_ParenExpr))
    return *this;
  std::vector<SyntaxNode> Inner = children();
  // `va_arg` is unexposed too, but is longer than its operand.
  bool IsWrapper =
      Inner.size() == 1 &&
      (kind() == CXCursor_ParenExpr ||
       LIBCLANG(equalRanges)(LIBCLANG(getCursorExtent)(Cursor),
                             LIBCLANG(getCursorExtent)(Inner[0].Cursor)) != 0);
  return IsWrapper ? Inner[0].stripped(Parentheses) : *this;
}

SyntaxNode SyntaxNode::referenced() const {
  return SyntaxNode(LIBCLANG(getCursorReferenced)(Cursor));
}

std::string SyntaxNode::name() const {
  return takeString(LIBCLANG(getCursorSpelling)(Cursor));
}

std::string SyntaxNode::signature() const {
  CXPrintingPolicy Policy = LIBCLANG(getCursorPrintingPolicy)(Cursor);
  auto *SetProperty = LIBCLANG(PrintingPolicy_setProperty);
  SetProperty(Policy, CXPrintingPolicy_TerseOutput, 1);
  std::string Text =
      takeString(LIBCLANG(getCursorPrettyPrinted)(Cursor, Policy));
  LIBCLANG(PrintingPolicy_dispose)(Policy);
  return Text;
}

CXType SyntaxNode::type(bool Pointee) const {
  CXType Type = LIBCLANG(getCanonicalType)(LIBCLANG(getCursorType)(Cursor));
  return Pointee && Type.kind == CXType_Pointer ? LIBCLANG(getPointeeType)(Type)
                                                : Type;
}

CXTypeKind SyntaxNode::typeKind() const { return type().kind; }

std::string SyntaxNode::typeName(bool Pointee) const {
  return takeString(LIBCLANG(getTypeSpelling)(type(Pointee)));
}

int64_t SyntaxNode::typeSize(bool Pointee) const {
  return LIBCLANG(Type_getSizeOf)(type(Pointee));
}

CXBinaryOperatorKind SyntaxNode::binaryOperator() const {
  return LIBCLANG(getCursorBinaryOperatorKind)(Cursor);
}

CXUnaryOperatorKind SyntaxNode::unaryOperator() const {
  return LIBCLANG(getCursorUnaryOperatorKind)(Cursor);
}

bool SyntaxNode::isBitField() const {
  return LIBCLANG(Cursor_isBitField)(Cursor) != 0;
}

bool SyntaxNode::isPlainLocal() const {
  return isOneOf({CXCursor_VarDecl, CXCursor_ParmDecl}) &&
         LIBCLANG(Cursor_hasVarDeclGlobalStorage)(Cursor) == 0 &&
         LIBCLANG(isVolatileQualifiedType)(type()) == 0 &&
         !is_contained(
             {CXType_LValueReference, CXType_RValueReference, CXType_Atomic},
             typeKind());
}

bool SyntaxNode::isInSystemHeader() const {
  return LIBCLANG(Location_isInSystemHeader)(
             LIBCLANG(getCursorLocation)(Cursor)) != 0;
}

namespace {

struct FilePosition {
  CXFile File = nullptr;
  unsigned Line = 0;
  unsigned Column = 0;
  unsigned Offset = 0;
};

} // namespace

/// For a place in a macro, where the outermost invocation begins.
static FilePosition expansionOf(CXSourceLocation Place) {
  FilePosition At;
  auto *Decompose = LIBCLANG(getExpansionLocation);
  Decompose(Place, &At.File, &At.Line, &At.Column, &At.Offset);
  return At;
}

Expected<std::unique_ptr<ParsedUnit>>
ParsedUnit::parse(const InputFile &Source) {
  if (Error E = loadLibclang())
    return E;
  std::vector<std::string> Command = compilerCommand(Source);
  std::vector<const char *> Words;
  Words.reserve(Command.size());
  for (const std::string &Word : Command)
    Words.push_back(Word.c_str());

  // Clang's driver obeys `-working-directory` by moving the whole process.
  SmallString<128> Here;
  std::error_code EC = sys::fs::current_path(Here);
  auto Result = std::make_unique<ParsedUnit>();
  Result->Directory = Source.Directory;
  Result->Index = LIBCLANG(createIndex)(0, 0);
  CXErrorCode Code = LIBCLANG(parseTranslationUnit2FullArgv)(
      Result->Index, Source.Path.c_str(), Words.data(), Words.size(), nullptr,
      0, CXTranslationUnit_DetailedPreprocessingRecord, &Result->Unit);
  if (!EC)
    EC = sys::fs::set_current_path(Here);
  if (EC)
    return inputError({}, "the working directory is lost: " + EC.message());
  if (Code != CXError_Success)
    return inputError({.File = Source.Path}, "libclang cannot parse it");
  if (Error E = Result->firstError(Source))
    return E;
  Result->survey();
  return Result;
}

ParsedUnit::~ParsedUnit() {
  LIBCLANG(disposeTranslationUnit)(Unit);
  LIBCLANG(disposeIndex)(Index);
}

Error ParsedUnit::firstError(const InputFile &Source) const {
  for (unsigned I = 0; I < LIBCLANG(getNumDiagnostics)(Unit); ++I) {
    // The unit owns it.
    CXDiagnostic Said = LIBCLANG(getDiagnostic)(Unit, I);
    if (LIBCLANG(getDiagnosticSeverity)(Said) < CXDiagnostic_Error)
      continue;
    FilePosition At = expansionOf(LIBCLANG(getDiagnosticLocation)(Said));
    return inputError({At.File == nullptr ? Source.Path : pathOf(At.File),
                       At.Line, At.Column},
                      takeString(LIBCLANG(getDiagnosticSpelling)(Said)));
  }
  return Error::success();
}

void ParsedUnit::survey() {
  for (SyntaxNode Node : root().children()) {
    if (Node.kind() == CXCursor_MacroDefinition &&
        Node.name().starts_with("__cp"))
      Features.insert(Node.name());
    if (Node.isInSystemHeader())
      continue;
    for (SyntaxNode Field : collectNodes(Node.Cursor, CXCursor_FieldDecl))
      if (Field.isBitField())
        BitFields.insert(Field.name());
    if (Node.kind() != CXCursor_MacroExpansion)
      continue;
    CXSourceRange Range = LIBCLANG(getCursorExtent)(Node.Cursor);
    FilePosition Begin = expansionOf(LIBCLANG(getRangeStart)(Range));
    unsigned &End = MacroEnds[{Begin.File, Begin.Offset}];
    End = std::max(End, expansionOf(LIBCLANG(getRangeEnd)(Range)).Offset);
  }
}

SyntaxNode ParsedUnit::root() const {
  return SyntaxNode(LIBCLANG(getTranslationUnitCursor)(Unit));
}

CXFile ParsedUnit::fileOf(SyntaxNode Node) const {
  CXSourceRange Range = LIBCLANG(getCursorExtent)(Node.Cursor);
  return expansionOf(LIBCLANG(getRangeStart)(Range)).File;
}

std::string ParsedUnit::pathOf(CXFile File) const {
  std::string Name = takeString(LIBCLANG(getFileName)(File));
  if (!Directory.empty() && sys::path::is_relative(Name))
    Name = Directory + "/" + Name;
  SmallString<128> Real;
  return sys::fs::real_path(Name, Real) ? "" : std::string(Real);
}

SourceText ParsedUnit::textOf(CXFile File) const {
  size_t Size = 0;
  const char *Bytes = LIBCLANG(getFileContents)(Unit, File, &Size);
  CXSourceRange Whole =
      LIBCLANG(getRange)(LIBCLANG(getLocationForOffset)(Unit, File, 0),
                         LIBCLANG(getLocationForOffset)(Unit, File, Size));
  CXToken *Lexed = nullptr;
  unsigned Count = 0;
  LIBCLANG(tokenize)(Unit, Whole, &Lexed, &Count);
  std::vector<Span> Tokens;
  std::vector<Span> Comments;
  for (CXToken Token : ArrayRef(Lexed, Count)) {
    CXSourceRange Range = LIBCLANG(getTokenExtent)(Unit, Token);
    (LIBCLANG(getTokenKind)(Token) == CXToken_Comment ? Comments : Tokens)
        .push_back({expansionOf(LIBCLANG(getRangeStart)(Range)).Offset,
                    expansionOf(LIBCLANG(getRangeEnd)(Range)).Offset});
  }
  LIBCLANG(disposeTokens)(Unit, Lexed, Count);
  return {std::string(Bytes, Size), std::move(Tokens), std::move(Comments)};
}

std::optional<Span> ParsedUnit::spanOf(SyntaxNode Node, CXFile File) const {
  CXSourceRange Range = LIBCLANG(getCursorExtent)(Node.Cursor);
  FilePosition Begin = expansionOf(LIBCLANG(getRangeStart)(Range));
  CXSourceLocation Last = LIBCLANG(getRangeEnd)(Range);
  FilePosition End = expansionOf(Last);
  if (Begin.File != File || End.File != File)
    return std::nullopt;

  // libclang leaves the end inside a macro if it is in an argument.
  FilePosition Spelled;
  auto *Decompose = LIBCLANG(getSpellingLocation);
  Decompose(Last, &Spelled.File, nullptr, nullptr, &Spelled.Offset);
  if (Spelled.File == File && Spelled.Offset == End.Offset)
    return Span{Begin.Offset, End.Offset};
  auto Macro = MacroEnds.find({File, End.Offset});
  if (Macro == MacroEnds.end())
    return std::nullopt;
  return Span{Begin.Offset, Macro->second};
}
