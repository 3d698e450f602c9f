//===- Graphviz.cpp - Drawing the formal program --------------------------===//

#include "Text/Graphviz.h"

#include "Text/Names.h"
#include "Text/Printer.h"
#include "Text/Sites.h"
#include "Text/Syntax.h"

#include "llvm/ADT/ArrayRef.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::text;

/// One line of a label, set to the left. `.sisd` text is printable ASCII.
static std::string lineOf(StringRef Text) {
  std::string Line;
  for (char C : Text) {
    if (C == '"' || C == '\\')
      Line += '\\';
    Line += C == '&' ? "&amp;" : StringRef(&C, 1);
  }
  return Line + "\\l";
}

static void drawFunction(const Program &P, FunctionId F,
                         ArrayRef<std::string> Labels,
                         ArrayRef<std::string> Texts, raw_ostream &OS) {
  const std::vector<Statement> &Body = P.Functions[F].Body;
  auto StartsBox = [&](size_t I) {
    return I == 0 || I == Body.size() || !Labels[I].empty() ||
           Body[I - 1].Target || !fallsThrough(P, Body[I - 1]);
  };
  auto Box = [&](size_t I) {
    return "f" + std::to_string(F.index()) + "_" + std::to_string(I);
  };

  OS << "  subgraph cluster_" << F.index() << " {\n    label=\""
     << lineOf(spellName(P.Functions[F].Name)) << "\";\n";
  bool CanEnd = Body.empty();
  for (size_t Next = 0; Next != Body.size();) {
    size_t First = Next;
    OS << "    " << Box(First) << " [label=\"";
    if (!Labels[First].empty())
      OS << lineOf(Labels[First] + ":");
    do
      OS << lineOf("  " + Texts[Next]);
    while (!StartsBox(++Next));
    OS << "\"];\n";

    const Statement &Last = Body[Next - 1];
    auto Arrow = [&](size_t To, StringRef Style) {
      OS << "    " << Box(First) << " -> " << Box(To) << Style << ";\n";
      CanEnd |= To == Body.size();
    };
    if (Last.Target)
      Arrow(*Last.Target, Last.Op == Opcode::Call ? " [style=dashed]"
                          : isJump(P, Last)       ? ""
                                                  : " [label=\"taken\"]");
    if (fallsThrough(P, Last))
      Arrow(Next, "");
  }
  if (CanEnd)
    OS << "    " << Box(Body.size()) << " [label=\"end\", shape=oval];\n";
  OS << "  }\n";
}

void sisd::printDot(const Program &P, raw_ostream &OS, const FenceSet &With) {
  Program Plain = P;
  writeFences(Plain, With);
  removeSites(Plain);
  makeNamesUnique(Plain);
  Listing Lines = listingOf(Plain);

  OS << "digraph program {\n  graph [fontname=monospace, labeljust=l];\n"
        "  node [fontname=monospace, shape=box];\n  label=\"";
  for (const std::string &Condition : Lines.Bad)
    OS << lineOf("bad " + Condition);
  OS << "\";\n";
  for (FunctionId F : Plain.Functions.ids())
    if (!Plain.Functions[F].Library)
      drawFunction(Plain, F, Lines.Labels[F], Lines.Statements[F], OS);
  OS << "}\n";
}
