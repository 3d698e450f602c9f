//===- Printer.cpp - Writing .rmm text ------------------------------------===//

#include "Rmm/Printer.h"

#include "Rmm/Preprocessor.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Path.h"

#include <map>
#include <numeric>

using namespace llvm;
using namespace sisd;

namespace {

class RmmPrinter {
  using Step = Unfolding::Step;
  using StepId = Unfolding::StepId;
  using Outcome = Unfolding::Outcome;
  using Kind = Step::Kind;
  /// Statements, which `;` will part.
  using Arm = std::vector<std::string>;

  struct Variable {
    std::string Name{};
    /// What stands for each value of its word.
    std::vector<int64_t> Numbers{};
    bool IsCoded = false;
  };

  /// The steps of one thread that are one statement of the source.
  struct Block {
    std::string Label{};
    std::vector<StepId> Members{};
    bool WritesOneValue = true;
  };

public:
  RmmPrinter(const Program &P, const Unfolding &U, raw_ostream &OS)
      : P(P), U(U), OS(OS) {}

  void print();

private:
  void nameVariables();
  void printForbidden();
  void printData();
  void findBlocks();
  void printProcess();
  void printBlock(const Block &B);
  void printArms(ArrayRef<Arm> Arms);
  void enter(StepId To, std::optional<size_t> From, Arm &Code) const;

  const Step &step(StepId Id) const { return Current->Steps[Id]; }
  int64_t number(const Step &S, unsigned Value) const {
    return S.On ? Variables[S.On].Numbers[Value] : Value;
  }

  const Program &P;
  const Unfolding &U;
  raw_ostream &OS;
  Table<Unfolding::WordId, Variable> Variables;

  const Unfolding::Thread *Current = nullptr;
  std::vector<Block> Blocks;
  /// For each step, its block and its place among the members.
  std::map<StepId, std::pair<size_t, size_t>> Homes;
};

} // namespace

void sisd::printRmm(const Program &P, const Unfolding &Automata,
                    raw_ostream &OS) {
  RmmPrinter(P, Automata, OS).print();
}

/// \p Text as it may stand in a comment.
static std::string harmless(std::string Text) {
  std::ranges::replace_if(
      Text, [](char C) { return C == '*' || !isPrint(C); }, '?');
  return Text;
}

static std::string viewLabel(unsigned View) {
  return View == 0 ? "*" : "V" + std::to_string(View);
}

void RmmPrinter::nameVariables() {
  // Larger numbers are coded, since Memorax sizes its states by the domains.
  constexpr int64_t Largest = 1000;
  StringSet<> Taken;
  for (const Unfolding::Word &W : U.Words) {
    std::string Stem;
    for (char C : W.Name)
      if (isAlnum(C) || (!Stem.empty() && Stem.back() != '_'))
        Stem += isAlnum(C) ? C : '_';
    Stem = StringRef(Stem).rtrim('_').str();
    if (Stem.empty() || isDigit(Stem.front()) ||
        !rmm::Token{Stem, rmm::Token::Kind::Word}.isName())
      Stem.insert(0, "v_");

    Variable V{Stem};
    for (unsigned Copy = 2; !Taken.insert(V.Name).second; ++Copy)
      V.Name = Stem + "_" + std::to_string(Copy);
    for (StringRef Text : W.Values) {
      int64_t &Number = V.Numbers.emplace_back();
      V.IsCoded |= Text.getAsInteger(10, Number) || Number > Largest ||
                   Number < -Largest;
    }
    if (V.IsCoded)
      std::iota(V.Numbers.begin(), V.Numbers.end(), 0);
    Variables.add(std::move(V));
  }
}

void RmmPrinter::printForbidden() {
  std::vector<std::string> Lines;
  Lines.reserve(U.Forbidden.size() + (2 * U.Threads.size()));
  for (const std::vector<unsigned> &Views : U.Forbidden)
    Lines.push_back(join(map_range(Views, viewLabel), " "));
  for (size_t T : seq(U.Threads.size())) {
    for (const char *Label : {"BAD", "UNSEEN"}) {
      std::vector<StringRef> Line(U.Threads.size(), "*");
      Line[T] = Label;
      Lines.push_back(join(Line, " "));
    }
  }
  OS << "forbidden\n  " << join(Lines, " ;\n  ") << '\n';
}

void RmmPrinter::printData() {
  if (!U.Words.empty())
    OS << "\ndata\n";
  for (auto [W, V] : zip_equal(U.Words, Variables)) {
    auto [Low, High] = std::ranges::minmax(V.Numbers);
    OS << "  " << V.Name << " = "
       << (W.Arbitrary ? "*" : std::to_string(V.Numbers.front())) << " : ["
       << Low << ':' << High << ']';
    if (V.IsCoded) {
      OS << " /* ";
      interleaveComma(enumerate(W.Values), OS, [&](const auto &Value) {
        OS << Value.index() << ": " << harmless(Value.value());
      });
      OS << " */";
    }
    OS << '\n';
  }
}

void RmmPrinter::findBlocks() {
  Blocks.clear();
  Homes.clear();
  std::map<std::tuple<unsigned, Kind, bool, Unfolding::WordId, StatementRef,
                      LocationId>,
           size_t>
      Numbers;
  // Breadth first, which is nearly the order of the source.
  std::vector<StepId> Order = {Current->First};
  for (size_t I = 0; I != Order.size(); ++I) {
    const Step &S = step(Order[I]);
    if (Homes.contains(Order[I]) || S.Does >= Kind::Fail)
      continue;
    const Step &Place = S.View == 0 && S.Does != Kind::Stop ? S : Step();
    auto [Entry, IsNew] = Numbers.try_emplace(
        {S.View, S.Does, S.Sync, S.On, Place.Statement, Place.Where},
        Blocks.size());
    if (IsNew)
      Blocks.push_back({S.View == 0 ? "S" + std::to_string(Blocks.size())
                                    : viewLabel(S.View)});
    Block &B = Blocks[Entry->second];
    Homes[Order[I]] = {Entry->second, B.Members.size()};
    B.Members.push_back(Order[I]);
    B.WritesOneValue &= S.Written == step(B.Members.front()).Written;
    for (const Outcome &So : S.Outcomes)
      Order.push_back(So.To);
  }
}

/// \p From is what `$s` holds, if that is known.
void RmmPrinter::enter(StepId To, std::optional<size_t> From, Arm &Code) const {
  const Step &S = step(To);
  if (S.Does >= Kind::Fail) {
    Code.emplace_back(S.Does == Kind::Fail ? "goto BAD" : "goto UNSEEN");
    return;
  }
  auto [Number, Member] = Homes.at(To);
  if (From != Member && S.Does != Kind::Stop)
    Code.push_back("$s := " + std::to_string(Member));
  if (!Blocks[Number].WritesOneValue)
    Code.push_back("$v := " + std::to_string(number(S, S.Written)));
  Code.push_back("goto " + Blocks[Number].Label);
}

void RmmPrinter::printArms(ArrayRef<Arm> Arms) {
  if (Arms.size() <= 1) {
    OS << "  " << (Arms.empty() ? "assume: false" : join(Arms.front(), "; "))
       << ";\n";
    return;
  }
  OS << "  either {\n    ";
  interleave(
      Arms, OS, [&](const Arm &A) { OS << join(A, "; "); }, "\n  or\n    ");
  OS << "\n  };\n";
}

void RmmPrinter::printBlock(const Block &B) {
  const Step &First = step(B.Members.front());
  OS << B.Label << ':';
  if (Location Where = P.locationOf(First.Where);
      Where.Line != 0 && First.Does != Kind::Stop)
    OS << " /* " << harmless(sys::path::filename(Where.File).str()) << ':'
       << Where.Line << ':' << Where.Column << " */";
  OS << '\n';

  // First the access, which leaves its answer in `$v`; then the way on.
  std::string Name = First.On ? Variables[First.On].Name : "";
  std::string Reading = First.Sync ? "syncrd" : "read";
  std::vector<Arm> Accesses;
  std::vector<Arm> Ways;
  bool HasOneAnswer = B.Members.size() == 1 && First.Outcomes.size() == 1;
  bool UsesAnswer =
      !HasOneAnswer && (First.Does == Kind::Read || First.Does == Kind::Update);
  for (auto [Member, Id] : enumerate(B.Members)) {
    std::string IsMember = "$s = " + std::to_string(Member);
    for (const Outcome &So : step(Id).Outcomes) {
      std::string Answer = std::to_string(number(First, So.Answer));
      Arm Tests;
      if (B.Members.size() > 1)
        Tests.push_back(IsMember);
      if (First.Does == Kind::Update) {
        Arm &Access = Accesses.emplace_back();
        if (!Tests.empty())
          Access.push_back("assume: " + IsMember);
        Access.push_back(formatv("cas({0}, {1}, {2})", Name, Answer,
                                 number(First, So.Stored)));
        if (UsesAnswer)
          Access.push_back("$v := " + Answer);
      } else if (First.Does == Kind::Read && HasOneAnswer) {
        Accesses = {{formatv("{0}: {1} = {2}", Reading, Name, Answer)}};
      }
      if (UsesAnswer)
        Tests.push_back("$v = " + Answer);

      Arm &Way = Ways.emplace_back();
      if (!Tests.empty())
        Way.push_back("assume: " + join(Tests, " && "));
      for (FenceKind Fence : So.Fences)
        Way.push_back(nameOf(Fence).str());
      enter(So.To, Member, Way);
    }
  }

  if (First.Does == Kind::Read && !HasOneAnswer)
    Accesses = {{Reading + ": $v := " + Name}};
  else if (First.Does == Kind::Write)
    Accesses = {
        {(First.Sync ? "syncwr: " : "write: ") + Name + " := " +
         (B.WritesOneValue ? std::to_string(number(First, First.Written))
                           : "$v")}};
  else if (First.Does == Kind::Choose && HasOneAnswer)
    Accesses = {{"nop"}}; // Memorax allows no label on a `goto`.
  if (!Accesses.empty())
    printArms(Accesses);
  printArms(Ways);
}

void RmmPrinter::printProcess() {
  findBlocks();
  size_t MostMembers = 1;
  Interval Values;
  for (const Block &B : Blocks) {
    MostMembers = std::max(MostMembers, B.Members.size());
    if (Unfolding::WordId On = step(B.Members.front()).On) {
      auto [Low, High] = std::ranges::minmax(Variables[On].Numbers);
      Values = {std::min(Values.Low, Low), std::max(Values.High, High)};
    }
  }
  OS << "\nprocess\nregisters\n  $s = 0 : [0:" << MostMembers - 1
     << "]\n  $v = 0 : [" << Values.Low << ':' << Values.High << "]\ntext\n";

  // The text starts with the first block, but that may need more than a `goto`.
  Arm Start;
  enter(Current->First, 0, Start);
  if (Start.size() > 1 || Blocks.empty())
    printArms({Start});
  for (const Block &B : Blocks)
    printBlock(B);
  OS << "UNSEEN: nop;\nBAD: nop\n";
}

void RmmPrinter::print() {
  nameVariables();
  printForbidden();
  printData();
  for (const Unfolding::Thread &T : U.Threads) {
    Current = &T;
    printProcess();
  }
}
