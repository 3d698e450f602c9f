//===- GapFinder.cpp - From a syntax tree to its gaps ---------------------===//
//
// One macro may hold several statements, or a part of one. Each statement then
// spans the whole invocation, so neighbours overlap. That is how they are told:
// a statement is walked with its room, the text between its neighbours, and
// there is a gap only at an end of it that lies in that room.
//
//===----------------------------------------------------------------------===//

#include "Clang/Fix/Gaps.h"
#include "Clang/Fix/WriteForms.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;
using namespace sisd;

static bool isLabelled(SyntaxNode S) {
  return S.isOneOf(
      {CXCursor_CaseStmt, CXCursor_DefaultStmt, CXCursor_LabelStmt});
}

static bool isControl(SyntaxNode S) {
  return S.isOneOf({CXCursor_IfStmt, CXCursor_WhileStmt, CXCursor_DoStmt,
                    CXCursor_ForStmt, CXCursor_CXXForRangeStmt});
}

namespace {

class GapFinder {
public:
  GapFinder(const ParsedFile &In, EditableFile &Out, bool DeclaresFirst)
      : In(In), Text(In.Text), Out(Out), DeclaresFirst(DeclaresFirst) {}

  void declaration(SyntaxNode D);

private:
  void function(SyntaxNode Body);
  void inside(SyntaxNode S, Span Room);
  void block(SyntaxNode Block);
  void statement(SyntaxNode S, Span Room, bool TakesFences,
                 const std::vector<OrderedEdit> &Braces = {},
                 bool IsInline = false);
  void control(SyntaxNode S, Span Room);
  void body(SyntaxNode Body, unsigned Header, Span Room, bool IsFollowed);

  std::optional<Span> wholeOf(SyntaxNode S) const;
  OrderedEdit after(unsigned At, StringRef Indent, int Turn,
                    bool IsInline = false) const;
  std::string quoted(Span S) const;
  Gap &add(OrderedEdit Lead, Site::Placement Place, Span Near);

  /// At one offset, inner statements end before outer ones, and those before
  /// anything starts. A gap's braces come just before and after it.
  int turnAtEnd() const { return -2 * Depth; }
  int turnAtStart() const { return 2 * Depth; }

  const ParsedFile &In;
  const SourceText &Text;
  EditableFile &Out;
  const bool DeclaresFirst;

  int Depth = 0;
  Span Function;
  /// The function's own style: one level of indentation, and whether the brace
  /// of an `if` or a loop has a line to itself.
  std::string Step = "  ";
  bool BraceHasLine = false;
};

} // namespace

/// With its semicolon. None if it is not clear where it ends.
std::optional<Span> GapFinder::wholeOf(SyntaxNode S) const {
  std::optional<Span> Whole = In.spanOf(S);
  if (!Whole)
    return Whole;
  StringRef Last = Text[Text.tokenBefore(Whole->End)];
  Span Next = Text.tokenFrom(Whole->End);
  if (Last == ";" || (Last == "}" && Text[Next] != ";"))
    return Whole;
  if (Text[Next] == ";")
    return Span{Whole->Begin, Next.End};
  // Then a macro has supplied the semicolon, unless an `#if` comes first.
  return Text[Next] == "#" ? std::nullopt : Whole;
}

/// Leads to a new line after \p At, or just to a space if code follows there.
OrderedEdit GapFinder::after(unsigned At, StringRef Indent, int Turn,
                             bool IsInline) const {
  if (std::optional<unsigned> End = Text.restOfLine(At); End && !IsInline)
    return {{*End, 0, Text.newlineAt(*End) + Indent.str()}, Turn};
  return {{At, 0, " "}, Turn};
}

/// The start of \p S, for messages.
std::string GapFinder::quoted(Span S) const {
  constexpr unsigned Longest = 40;
  unsigned Limit = std::min({S.End, Text.lineEnd(S.Begin), S.Begin + Longest});
  Span Last = Text.tokenBefore(Limit);
  if (Last.End > Limit && Last.Begin > S.Begin)
    Last = Text.tokenBefore(Last.Begin);
  return ("'" + Text[{S.Begin, Last.End}].rtrim(" \t;{") +
          (Last.End < S.End ? " ...'" : "'"))
      .str();
}

Gap &GapFinder::add(OrderedEdit Lead, Site::Placement Place, Span Near) {
  Gap &New = Out.Gaps[{Lead.Edit.Offset, Lead.Turn}];
  New = {.Lead = std::move(Lead),
         .Place = Place,
         .Where = Text.locate(Near.Begin),
         .Function = Function};
  New.Where.Label = Text[Near] == "}"   ? "the end of the block"
                    : Text[Near] == ";" ? "the empty statement"
                                        : quoted(Near);
  const TextEdit &Edit = New.Lead.Edit;
  if (Edit.Text == " " && Edit.Length == 0 &&
      !isSpace(Text.bytes()[Edit.Offset]))
    New.Trail = " ";
  return New;
}

/// For a statement that is in a block, or will be with \p Braces.
void GapFinder::statement(SyntaxNode S, Span Room, bool TakesFences,
                          const std::vector<OrderedEdit> &Braces,
                          bool IsInline) {
  std::optional<Span> Whole = wholeOf(S);
  if (isLabelled(S)) {
    SyntaxNode Inner = S.children().back();
    std::optional<Span> Rest = wholeOf(Inner);
    Span Colon = Text.tokenBefore(Rest ? Rest->Begin : 0);
    bool IsClear = Whole && Rest && Whole->Begin < Colon.Begin &&
                   Text[Colon] == ":" && !Text.hasDirective(Colon);
    if (IsClear && !isLabelled(Inner))
      add(after(Colon.End, Text.indentAt(Rest->Begin), turnAtStart(), IsInline),
          Site::Placement::Before, *Rest)
          .Braces = Braces;
    Room.Begin = IsClear ? Colon.End : Room.End;
    statement(Inner, Room, TakesFences, Braces, IsInline);
    return;
  }

  inside(S, Room);
  // Nothing runs after a jump, and nothing may follow `[[fallthrough]];`.
  if (!Whole || Whole->End > Room.End ||
      S.isOneOf({CXCursor_ReturnStmt, CXCursor_BreakStmt, CXCursor_ContinueStmt,
                 CXCursor_GotoStmt, CXCursor_NullStmt}) ||
      (S.kind() == CXCursor_UnexposedStmt && !S.children().empty() &&
       S.children().back().kind() == CXCursor_NullStmt))
    return;
  std::string Indent = Text.indentAt(Whole->Begin).str();
  if (!Text.startsLine(Whole->Begin))
    Indent += Step;
  Gap &New = add(after(Whole->End, Indent, turnAtEnd(), IsInline),
                 Site::Placement::After, *Whole);
  New.Braces = Braces;
  New.TakesFences = TakesFences;
  if (!Braces.empty())
    New.Trail.clear();
  Span Semicolon = Text.tokenBefore(Whole->End);
  if (S.isExpression() && Whole->Begin >= Room.Begin &&
      Text[Semicolon] == ";" && S.lambdas().empty())
    New.Write = writeFormOf(
        S, {Whole->Begin, Text.tokenBefore(Semicolon.Begin).End}, In);
}

void GapFinder::block(SyntaxNode Block) {
  std::optional<Span> Whole = In.spanOf(Block);
  if (!Whole)
    return;
  // A macro may supply either brace, and still leave statements in between.
  Span Open = Text.tokenFrom(Whole->Begin);
  Span Close = Text.tokenBefore(Whole->End);
  bool Opens = Text[Open] == "{";
  std::vector<SyntaxNode> Statements = Block.children();
  std::vector<std::optional<Span>> Spans;
  Spans.reserve(Statements.size());
  for (SyntaxNode S : Statements)
    Spans.push_back(In.spanOf(S));
  auto TakesFencesBefore = [&](size_t Index) {
    return !DeclaresFirst || Index == Statements.size() ||
           Statements[Index].kind() != CXCursor_DeclStmt;
  };

  StringRef First = Text.bytes().substr(Text.tokenFrom(Open.End).Begin);
  bool MustBeFirst =
      any_of(ArrayRef<StringRef>{"__label__", "#pragma STDC",
                                 "#pragma clang fp", "#pragma float_control"},
             [&](StringRef Start) { return First.starts_with(Start); });
  if (Opens && !MustBeFirst) {
    std::string Indent = Text.indentAt(Close.Begin).str() + Step;
    Span Near = Close;
    if (!Statements.empty() && Spans[0]) {
      Near = *Spans[0];
      if (!isLabelled(Statements[0]))
        Indent = Text.indentAt(Near.Begin);
    }
    add(after(Open.End, Indent, turnAtStart()), Site::Placement::Before, Near)
        .TakesFences = TakesFencesBefore(0);
  }

  unsigned Floor = Open.End;
  unsigned Ceiling = Text[Close] == "}" ? Close.Begin : Whole->End - 1;
  for (auto [Index, S] : enumerate(Statements)) {
    bool HasNext = Index + 1 < Spans.size() && Spans[Index + 1];
    statement(S, {Floor, HasNext ? Spans[Index + 1]->Begin : Ceiling},
              TakesFencesBefore(Index + 1));
    if (Spans[Index])
      Floor = Spans[Index]->End;
  }
}

/// \p Header is where its `if` or loop begins. If \p IsFollowed, an `else` or a
/// `while` comes next.
void GapFinder::body(SyntaxNode Body, unsigned Header, Span Room,
                     bool IsFollowed) {
  std::optional<Span> Whole = wholeOf(Body);
  Span Before = Text.tokenBefore(Whole ? Whole->Begin : 0);
  if (Whole && Text[*Whole].starts_with("{"))
    BraceHasLine = Text.startsLine(Whole->Begin);
  if (!Whole || Body.isOneOf({CXCursor_CompoundStmt, CXCursor_UnexposedStmt}) ||
      Whole->Begin < Room.Begin || Whole->End > Room.End ||
      Text.hasDirective({Before.Begin, Whole->End})) {
    inside(Body, Room);
    return;
  }

  SaveAndRestore Deeper(Depth, Depth + 1);
  StringRef Outer = Text.indentAt(Header);
  bool HasLine = Text.startsLine(Whole->Begin);
  bool IsInline = !HasLine && Whole->End <= Text.lineEnd(Whole->Begin);
  OrderedEdit Open =
      after(Before.End, Outer, turnAtStart() - 1, !(HasLine && BraceHasLine));
  OrderedEdit Close = after(Whole->End, Outer, turnAtEnd() + 1, IsInline);
  Open.Edit.Text += "{";
  Close.Edit.Text += "}";
  Span Next = Text.tokenFrom(Whole->End);
  if (IsFollowed && HasLine && !BraceHasLine && Text.startsLine(Next.Begin) &&
      is_contained({"else", "while"}, Text[Next]))
    Close.Edit = {Next.Begin, 0, "} "};

  OrderedEdit Lead =
      after(Before.End, Text.indentAt(Whole->Begin), turnAtStart(), !HasLine);
  if (Text[*Whole] == ";")
    Lead.Edit = {Whole->Begin, 1, Before.End == Whole->Begin ? " " : ""};
  add(Lead, Site::Placement::Before, *Whole).Braces = {Open, Close};
  statement(Body, Room, /*TakesFences=*/true, {Open, Close}, IsInline);
}

void GapFinder::control(SyntaxNode S, Span Room) {
  std::optional<Span> Whole = In.spanOf(S);
  if (!Whole)
    return;
  std::vector<SyntaxNode> Parts = S.children();
  auto Begin = [&](size_t Index) {
    return In.spanOf(Parts[Index]).value_or(Span()).Begin;
  };
  auto Follows = [&](size_t Index, StringRef Token) {
    return Text[Text.tokenBefore(Begin(Index))] == Token;
  };
  size_t Last = Parts.size() - 1;
  bool IsDo = S.kind() == CXCursor_DoStmt;
  bool HasElse = S.kind() == CXCursor_IfStmt && Follows(Last, "else");

  unsigned Floor = Whole->Begin + 1;
  for (auto [Index, Part] : enumerate(Parts)) {
    Span Own = {Floor, Index == Last ? Room.End : Begin(Index + 1)};
    // A macro at its start could hold the end of the header too.
    bool IsElse = HasElse && Index == Last;
    if (In.isMacroAt(Begin(Index)) && !IsElse &&
        (!Follows(Index, IsDo ? "do" : ")") ||
         (S.kind() == CXCursor_IfStmt && Index != Last - HasElse)))
      Own.Begin = UINT_MAX;
    if (IsDo ? Index == 0 : Index + HasElse >= Last)
      body(Part, IsElse ? Text.tokenBefore(Begin(Index)).Begin : Whole->Begin,
           Own, Index != Last);
    else
      inside(Part, {});
    Floor = std::max(Floor, In.spanOf(Part).value_or(Span()).End);
  }
}

/// Finds the gaps that are within \p S.
void GapFinder::inside(SyntaxNode S, Span Room) {
  SaveAndRestore Deeper(Depth, Depth + 1);
  if (S.kind() == CXCursor_CompoundStmt) {
    block(S);
  } else if (isControl(S)) {
    control(S, Room);
  } else if (S.isExpression()) {
    for (SyntaxNode Lambda : S.lambdas())
      declaration(Lambda);
  } else if (S.kind() < CXCursor_FirstStmt) {
    declaration(S);
  } else if (S.kind() <= CXCursor_CXXTryStmt || S.kind() == CXCursor_DeclStmt) {
    for (SyntaxNode Part : S.children())
      inside(Part, Room);
  }
}

void GapFinder::function(SyntaxNode Body) {
  std::optional<Span> Whole = In.spanOf(Body);
  if (!Whole)
    return;
  SaveAndRestore InFunction(Function, *Whole);
  Span Open = Text.tokenFrom(Whole->Begin);
  StringRef Inner = Text.indentAt(Text.tokenFrom(Open.End).Begin);
  if (Inner.consume_front(Text.indentAt(Whole->End)) && !Inner.empty())
    Step = Inner;
  inside(Body, *Whole);
}

/// Also takes a lambda.
void GapFinder::declaration(SyntaxNode D) {
  if (In.Unit.fileOf(D) != In.File)
    return;
  std::vector<SyntaxNode> Parts = D.children();
  for (SyntaxNode Part : Parts) {
    if (!Part.isOneOf({CXCursor_CompoundStmt, CXCursor_CXXTryStmt})) {
      inside(Part, {});
      continue;
    }
    std::string Head = D.isExpression()
                           ? Text[{In.spanOf(D).value_or(Span()).Begin,
                                   In.spanOf(Part).value_or(Span()).Begin}]
                                 .str()
                           : D.signature();
    SmallVector<StringRef> Words;
    SplitString(Head, Words, " \t\r\n()[]{");
    if (none_of(Words, [](StringRef Word) {
          return is_contained({"constexpr", "consteval", "naked"}, Word);
        }))
      function(Part);
  }
}

/// Whether the flags ask for C89's declarations, at the start of their block.
static bool declaresFirst(const InputFile &Source) {
  return any_of(Source.Flags, [](StringRef Flag) {
    return is_contained({"-ansi", "-std=c89", "-std=c90",
                         "-Wdeclaration-after-statement",
                         "-Werror=declaration-after-statement"},
                        Flag);
  });
}

Error sisd::findGaps(const InputFile &Source, bool HonorOrderings,
                     EditableFiles &Files) {
  Expected<std::unique_ptr<ParsedUnit>> Parsed = ParsedUnit::parse(Source);
  if (!Parsed)
    return Parsed.takeError();
  const ParsedUnit &Unit = **Parsed;

  std::vector<SyntaxNode> Pending = Unit.root().children();
  while (!Pending.empty()) {
    SyntaxNode D = Pending.back();
    Pending.pop_back();
    if (D.kind() >= CXCursor_FirstPreprocessing &&
        D.kind() <= CXCursor_LastPreprocessing)
      continue;
    if (D.kind() == CXCursor_LinkageSpec && !D.isInSystemHeader()) {
      append_range(Pending, D.children());
      continue;
    }
    CXFile File = D.isInSystemHeader() ? nullptr : Unit.fileOf(D);
    std::string Path = File == nullptr ? "" : Unit.pathOf(File);
    if (Path.empty() || sys::path::filename(Path) == "sisd.h")
      continue;
    if (!Files.contains(Path))
      Files.emplace(Path, EditableFile{Path, Unit.textOf(File)});
    EditableFile &Out = Files.at(Path);
    ParsedFile In{Unit, File, Out.Text, HonorOrderings};
    if (std::optional<Span> Whole = In.spanOf(D))
      Out.Declarations.push_back(*Whole);
    GapFinder(In, Out, declaresFirst(Source) && !Unit.isCxx()).declaration(D);
  }
  return Error::success();
}
