//===- Printer.cpp - Writing .sisd text -----------------------------------===//

#include "Text/Printer.h"

#include "Text/Names.h"
#include "Text/Sites.h"
#include "Text/Syntax.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormattedStream.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::text;

namespace {

constexpr unsigned LineWidth = 80;
constexpr unsigned LocationColumn = 48;

class Printer {
public:
  /// \p P has unique names, and no sites unless \p HasSiteTable.
  Printer(const Program &P, bool HasSiteTable, raw_ostream &Out)
      : P(P), HasSiteTable(HasSiteTable),
        LabelsOf(chooseLabels(P, /*All=*/!HasSiteTable)), OS(Out) {}

  void print();
  /// \p Buffer is where the stream goes.
  Listing list(std::string &Buffer);

private:
  void printData();
  void printVariable(const Global &G);
  void printSites();
  void printFunction(bool AsProcess);
  void printStatement(const Statement &S);
  void printOperation(const Statement &S, const StatementSyntax &Syntax);
  void printMemory(const Statement &S);
  void printList(ArrayRef<ExprId> Operands);
  void printExpr(ExprId Id, unsigned MinPrecedence = 0);
  void printOperand(const Expr &E);
  void printLocation(LocationId Id);
  /// Starts a new line if \p Width more characters do not fit on this one.
  void separate(size_t Width) {
    OS << (OS.getColumn() + Width < LineWidth ? " " : "\n  ");
  }

  std::string nameOf(FunctionId F) const {
    return spellName(P.Functions[F].Name);
  }
  std::string nameOf(FunctionId F, RegisterId R) const {
    return spellRegister(P.Functions[F].Registers[R]);
  }
  bool isConstant(ExprId Id, int64_t Number) const {
    return P.Exprs[Id].Kind == ExprKind::Constant &&
           static_cast<int64_t>(P.Exprs[Id].Immediate) == Number;
  }

  const Program &P;
  bool HasSiteTable;
  Labels LabelsOf;
  formatted_raw_ostream OS;
  FunctionId Current;
  /// The last location that was printed in this function.
  const Location *Previous = nullptr;
};

} // namespace

/// Whether the text of \p P can stand for its locations, as it does for a
/// program that was written in this language.
static bool hasImpliedLocations(const Program &P) {
  return all_of(P.Functions, [&](const Function &F) {
    return all_of(F.Body, [&](const Statement &S) {
      return F.Library ? !S.Where
                       : S.Where && P.Locations[S.Where].Function == F.Name;
    });
  });
}

void sisd::printSisd(const Program &P, raw_ostream &OS, const FenceSet &With) {
  bool HasSiteTable = !hasImpliedLocations(P) || !hasImpliedSites(P);
  Program Copy = P;
  writeFences(Copy, With);
  if (!HasSiteTable)
    removeSites(Copy);
  makeNamesUnique(Copy);
  Printer(Copy, HasSiteTable, OS).print();
}

Listing sisd::listingOf(const Program &P) {
  std::string Buffer;
  raw_string_ostream OS(Buffer);
  return Printer(P, /*HasSiteTable=*/true, OS).list(Buffer);
}

Listing Printer::list(std::string &Buffer) {
  auto Take = [&] {
    OS.flush();
    return std::exchange(Buffer, "");
  };
  Listing Lines{LabelsOf};
  for (FunctionId F : P.Functions.ids()) {
    Current = Lines.Statements.add({});
    for (const Statement &S : P.Functions[F].Body) {
      printStatement(S);
      Lines.Statements[F].push_back(Take());
    }
  }
  for (const BadLine &Bad : P.Bad) {
    printExpr(Bad.Condition);
    Lines.Bad.push_back(Take());
  }
  return Lines;
}

void Printer::print() {
  if (P.DomainLow != 0 || P.DomainHigh != 1)
    OS << "domain " << P.DomainLow << ".." << P.DomainHigh << '\n';
  printData();
  if (HasSiteTable)
    printSites();

  // `process` declares a function and starts it, which fixes the order.
  bool AsProcesses = none_of(P.Processes, [&](FunctionId F) {
    return P.Functions[F].Library || P.Functions[F].NumParameters != 0;
  });
  AsProcesses &= std::adjacent_find(P.Processes.begin(), P.Processes.end(),
                                    std::greater_equal()) == P.Processes.end();
  for (FunctionId F : P.Functions.ids()) {
    Current = F;
    printFunction(AsProcesses && is_contained(P.Processes, F));
  }
  if (!AsProcesses || !P.Bad.empty())
    OS << '\n';
  if (!AsProcesses)
    for (FunctionId F : P.Processes)
      OS << "start " << nameOf(F) << '\n';

  Previous = nullptr;
  for (const BadLine &Bad : P.Bad) {
    OS << "bad ";
    printExpr(Bad.Condition);
    printLocation(Bad.Where);
    OS << '\n';
  }
}

void Printer::printData() {
  bool OnlyWords = all_of(P.Globals, [](const Global &G) {
    return G.Size == 8 && G.Patches.empty() && !G.Constant && !G.ThreadLocal &&
           G.Unsupported.empty();
  });
  OS << "data";
  for (const Global &G : P.Globals) {
    separate(OnlyWords ? G.Name.size() + 2 : LineWidth);
    printVariable(G);
  }
  OS << '\n';
}

void Printer::printVariable(const Global &G) {
  OS << spellName(G.Name);
  if (G.Size != 8)
    OS << ':' << G.Size;
  OS << '=';

  StringRef Bytes = toStringRef(G.Bytes).rtrim('\0');
  ArrayRef<Global::Patch> Patches = G.Patches;
  bool IsText = G.Constant && Bytes.size() > 1 && Bytes.size() + 1 == G.Size &&
                all_of(Bytes, [](char C) { return isPrint(C) || C == '\n'; });
  if (G.Domain) {
    OS << G.Domain->Low << ".." << G.Domain->High;
  } else if (G.Arbitrary) {
    OS << '*';
  } else if (Bytes.empty() && Patches.size() == 1 && Patches[0].Offset == 0 &&
             Patches[0].Size == 8 &&
             is_contained({ExprKind::GlobalAddress, ExprKind::FunctionAddress},
                          P.Exprs[Patches[0].Value].Kind)) {
    printExpr(Patches[0].Value);
    Patches = {};
  } else if (IsText || (G.Size > 8 && !Bytes.empty())) {
    OS << spellString(Bytes);
  } else {
    uint64_t Bits = 0;
    for (uint8_t Byte : reverse(Bytes.bytes()))
      Bits = Bits << 8 | Byte;
    OS << static_cast<int64_t>(Bits);
  }

  for (auto [I, Patch] : enumerate(Patches)) {
    OS << (I == 0 ? " {" : ",\n    ") << 'u' << 8 * Patch.Size << '['
       << Patch.Offset << "] := ";
    printExpr(Patch.Value);
  }
  OS << (Patches.empty() ? "" : "}") << (G.Constant ? " constant" : "")
     << (G.ThreadLocal ? " threadlocal" : "");
  if (G.Alignment != 0)
    OS << " aligned " << G.Alignment;
  if (!G.Unsupported.empty())
    OS << " unsupported " << spellString(G.Unsupported);
}

void Printer::printSites() {
  OS << "\nsites\n";
  for (auto [I, S] : enumerate(P.Sites)) {
    OS << "  s" << I << " = " << findRow(Placements, S.Place)->Name;
    if (S.LoopDepth != 0)
      OS << " depth " << S.LoopDepth;
    printLocation(S.Where);
    OS << '\n';
  }
}

void Printer::printFunction(bool AsProcess) {
  const Function &F = P.Functions[Current];
  OS << (AsProcess ? "\nprocess " : "\nfunction ") << nameOf(Current);
  if (!AsProcess) {
    OS << '(';
    interleaveComma(seq(F.NumParameters), OS,
                    [&](unsigned I) { OS << nameOf(Current, RegisterId(I)); });
    OS << (F.Library ? ") library" : ")");
  }
  OS << "\nregisters";
  for (RegisterId R : drop_begin(F.Registers.ids(), F.NumParameters)) {
    separate(nameOf(Current, R).size());
    OS << nameOf(Current, R);
  }

  OS << "\nbegin\n";
  Previous = nullptr;
  for (auto [S, Label] : zip_first(F.Body, LabelsOf[Current])) {
    // Where few statements have labels, those get lines of their own.
    if (!Label.empty() && HasSiteTable)
      OS << Label << ":\n";
    OS << "  ";
    if (!Label.empty() && !HasSiteTable)
      OS << Label << ": ";
    printStatement(S);
    OS << ';';
    bool Implied =
        S.Op == Opcode::Position && S.At
            ? P.locationOf(S.Where) == P.locationOf(P.Sites[S.At].Where)
            : F.Library && !S.Where;
    if (!Implied)
      printLocation(S.Where);
    OS << '\n';
  }
  OS << "end\n";
}

void Printer::printLocation(LocationId Id) {
  if (!HasSiteTable)
    return;
  OS.PadToColumn(LocationColumn) << '[';
  if (Id) {
    const Location &Where = P.Locations[Id];
    if (!Previous || Previous->File != Where.File)
      OS << spellString(Where.File) << ':';
    OS << Where.Line;
    if (Where.Column != 0)
      OS << ':' << Where.Column;
    if (!Previous || Previous->Function != Where.Function)
      OS << " in " << spellName(Where.Function);
    if (!Where.Label.empty())
      OS << " label " << spellName(Where.Label);
    Previous = &Where;
  }
  OS << ']';
}

void Printer::printStatement(const Statement &S) {
  if (isWrite(S.Op) && S.Sync)
    OS << "syncwr: ";
  interleaveComma(S.Results, OS,
                  [&](RegisterId R) { OS << nameOf(Current, R); });
  if (!S.Results.empty())
    OS << " := ";

  if (S.Op == Opcode::Assign && !S.Results.empty()) {
    printList(S.Operands);
  } else if (S.Op == Opcode::Choose && !HasSiteTable &&
             isConstant(S.Operands[0], P.DomainLow) &&
             isConstant(S.Operands[1], P.DomainHigh)) {
    OS << '*';
  } else if (S.Op == Opcode::Read && !S.Sync) {
    printMemory(S);
  } else if (S.Op == Opcode::Write) {
    printMemory(S);
    OS << " := ";
    printExpr(S.Operands[1]);
  } else if (S.Op == Opcode::Fence) {
    OS << sisd::nameOf(S.Kind);
  } else if (S.Op == Opcode::Position) {
    OS << (S.At ? "position s" + std::to_string(S.At.index()) : "nop");
  } else if (HasSiteTable && isJump(P, S)) {
    OS << "goto";
  } else {
    printOperation(S, syntaxOf(S));
  }

  if (S.Target)
    OS << (S.Op == Opcode::Call ? " catch " : " ")
       << LabelsOf[Current][*S.Target];
  if (isAccessWithSite(S.Op) && S.At)
    OS << " site s" << S.At.index();
}

void Printer::printOperation(const Statement &S,
                             const StatementSyntax &Syntax) {
  using Part = StatementSyntax::Part;
  OS << Syntax.Name;
  ArrayRef<ExprId> Operands = S.Operands;
  if (Syntax.Has == Part::Primitive) {
    OS << ' ' << spellName(S.Text);
  } else if (Syntax.Has == Part::Callee) {
    const Expr &Callee = P.Exprs[Operands.front()];
    if (Callee.Kind == ExprKind::FunctionAddress) {
      OS << ' ' << nameOf(FunctionId(Callee.Immediate));
    } else {
      OS << " (";
      printExpr(Operands.front());
      OS << ')';
    }
    Operands = Operands.drop_front();
  }

  if (!S.Operands.empty()) {
    OS << '(';
    if (Syntax.Has == Part::Memory) {
      printMemory(S);
      Operands = Operands.drop_front();
      OS << (Operands.empty() ? "" : ", ");
    }
    printList(Operands);
    OS << ')';
  }
  if (Syntax.Has == Part::Text && S.Text != Syntax.DefaultText)
    OS << ' ' << spellString(S.Text);
}

void Printer::printMemory(const Statement &S) {
  const Expr &Address = P.Exprs[S.Operands[0]];
  if (Address.Kind == ExprKind::GlobalAddress) {
    const Global &G = P.Globals[GlobalId(Address.Immediate)];
    if (G.Size == S.Size) {
      OS << spellName(G.Name);
      return;
    }
  }
  OS << 'u' << 8 * S.Size << '[';
  printExpr(S.Operands[0]);
  OS << ']';
}

void Printer::printList(ArrayRef<ExprId> Operands) {
  interleaveComma(Operands, OS, [&](ExprId E) { printExpr(E); });
}

void Printer::printExpr(ExprId Id, unsigned MinPrecedence) {
  const Expr &E = P.Exprs[Id];
  const InfixSyntax *Infix = findRow(Infixes, E.Kind);
  if (!Infix && E.Kind != ExprKind::Select) {
    printOperand(E);
    return;
  }

  bool Parenthesise = (Infix ? Infix->Precedence : 0) < MinPrecedence;
  OS << (Parenthesise ? "(" : "");
  if (Infix) {
    printExpr(E.Operands[0], Infix->Precedence);
    OS << ' ' << Infix->Name << ' ';
    printExpr(E.Operands[1], Infix->Precedence + 1);
  } else {
    printExpr(E.Operands[0], 1);
    OS << " ? ";
    printExpr(E.Operands[1], 1);
    OS << " : ";
    printExpr(E.Operands[2]);
  }
  OS << (Parenthesise ? ")" : "");
}

/// Prints an expression that never needs parentheses.
void Printer::printOperand(const Expr &E) {
  if (const BuiltinSyntax *Builtin = findRow(Builtins, E.Kind)) {
    OS << Builtin->Name;
    if (Builtin->HasWidth)
      OS << E.Immediate;
    OS << '(';
    printList(ArrayRef(E.Operands).take_front(Builtin->Operands));
    OS << ')';
    return;
  }

  switch (E.Kind) {
  case ExprKind::Constant:
    if (auto Signed = static_cast<int64_t>(E.Immediate); isInt<33>(Signed))
      OS << Signed;
    else
      OS << "0x" << utohexstr(E.Immediate);
    return;
  case ExprKind::Register:
    OS << nameOf(Current, RegisterId(E.Immediate));
    return;
  case ExprKind::GlobalAddress:
    OS << '&' << spellName(P.Globals[GlobalId(E.Immediate)].Name);
    return;
  case ExprKind::FunctionAddress:
    OS << '@' << nameOf(FunctionId(E.Immediate));
    return;
  case ExprKind::Not:
    OS << '!';
    printExpr(E.Operands[0], PrefixPrecedence);
    return;
  case ExprKind::At:
  case ExprKind::ProcessRegister: {
    FunctionId F = P.Processes[E.Process];
    OS << nameOf(F);
    if (count(P.Processes, F) > 1)
      OS << '[' << count(ArrayRef(P.Processes).take_front(E.Process), F) << ']';
    if (E.Kind == ExprKind::At)
      OS << '@' << LabelsOf[F][E.Immediate];
    else
      OS << '.' << nameOf(F, RegisterId(E.Immediate));
    return;
  }
  default:
    llvm_unreachable("every other kind is in a table of Syntax.h");
  }
}
