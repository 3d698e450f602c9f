//===- PlanPrinter.cpp - Writing a plan's text ----------------------------===//

#include "sisd/Plan/Plan.h"

#include "Lines.h"

#include "llvm/Support/raw_ostream.h"

using namespace llvm;
using namespace sisd;

static std::string hexWord(uint64_t Number) {
  return utohexstr(Number, /*LowerCase=*/true, /*Width=*/16);
}

static std::string textOf(const PlanSymbol &Symbol) {
  return escapeWord(Symbol.Name) + " " + hexWord(Symbol.Fingerprint);
}

static std::string textOf(const PlanFence &F) {
  std::string Text = nameOf(F.Kind).str();
  Text += changesAccess(F.Kind) ? " at" : " after";
  for (PlanEdge Edge : F.Edges)
    Text +=
        " " + utostr(Edge.From) + (Edge.Way == 0 ? "" : ":" + utostr(Edge.Way));
  for (const PlanPath &Path : F.Accesses)
    for (auto [Index, Step] : enumerate(Path))
      Text += (Index == 0 ? " " : "/") + utostr(Step);
  return Text;
}

namespace {

class PlanPrinter {
public:
  explicit PlanPrinter(raw_ostream &OS) : OS(OS) {}

  void print(const Plan &P) {
    line(PlanMagic + " " + Twine(PlanVersion));
    OS << "# Written by sisd-fence. Apply it with --plan=FILE.\n";
    line("llvm " + Twine(P.Llvm));
    names("model", ArrayRef(P.Model));
    names("orderings", ArrayRef(P.Orderings));
    names("property", P.Properties);
    names("only", P.Only);
    names("harness", P.Harnesses);
    for (auto [Kind, Price] : P.Prices)
      line("price " + nameOf(Kind) + " " + Twine(Price));
    line("cost " + Twine(P.Cost));

    for (const auto &[Symbol, F] : P.Functions)
      print(Symbol, F);
    if (!P.Variables.empty() || !P.Races.empty())
      OS << '\n';
    for (const auto &[Symbol, File] : P.Variables)
      line("variable " + textOf(Symbol) + " " + escapeWord(File));
    for (const auto &[Name, Field] : P.Races)
      line(Field ? "racy field " + escapeWord(Name) + " " + utostr(*Field)
                 : "racy variable " + escapeWord(Name));
    OS << "\nend " << hexWord(Checksum.finish()) << '\n';
  }

private:
  void print(const PlanSymbol &Symbol, const PlanFunction &F) {
    OS << '\n';
    line((F.IsHelper ? "helper " : "function ") + textOf(Symbol), F.Note);
    names("  source", F.Sources);
    names("  header", F.Headers);
    names("  overload", F.Overloads);
    for (unsigned Parameters : F.Constructors)
      line("  constructor " + Twine(Parameters));
    if (F.HasAssertions)
      line("  asserts");
    for (auto [Step, Hash] : F.Literals)
      line("  literals " + Twine(Step) + " " + hexWord(Hash));
    std::string Throws;
    for (unsigned Step : F.Throws)
      Throws += " " + utostr(Step);
    if (!Throws.empty())
      line("  throws" + Throws);
    if (F.IsUnreached)
      line("  uncalled");
    for (const auto &[Fence, Note] : F.Fences)
      line("  " + textOf(Fence), Note);
    for (const auto &[Step, Note] : F.Pins)
      line("  pin " + Twine(Step), Note);
    for (const auto &[Step, Note] : F.Unreached)
      line("  unreached " + Twine(Step), Note);
    // To a reader that knows no layouts, these end the function.
    for (uint64_t Hash : F.Layouts)
      line("  variable " + LayoutSuffix + " " + hexWord(Hash) + " -");
  }

  template <typename RangeT> void names(StringRef Keyword, const RangeT &All) {
    for (const std::string &Name : All)
      line(Keyword + " " + escapeWord(Name));
  }

  void line(const Twine &Words, StringRef Note = "") {
    constexpr size_t NoteColumn = 26;
    std::string Text = Words.str();
    Checksum.add(wordsOfLine(Text));
    if (!Note.empty()) {
      Text.resize(std::max(Text.size() + 2, NoteColumn), ' ');
      Text += "# ";
    }
    // Source text may hold anything, and must stay a comment.
    for (char C : Note)
      Text += isPrint(C) ? C : '?';
    OS << Text << '\n';
  }

  raw_ostream &OS;
  PlanChecksum Checksum;
};

} // namespace

void sisd::printPlan(const Plan &P, raw_ostream &OS) {
  PlanPrinter(OS).print(P);
}
