//===- Names.cpp - The names under which a program is printed -------------===//

#include "Text/Names.h"

#include "Text/Syntax.h"

#include "llvm/ADT/StringSet.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::text;

namespace {

/// Hands out names that are a stem and a number.
class FreshNames {
public:
  /// Returns whether \p Name was still free.
  bool reserve(StringRef Name) { return Taken.insert(Name).second; }

  std::string take(const std::string &Stem) {
    unsigned &Last = LastNumber[Stem];
    std::string Name;
    do
      Name = Stem + std::to_string(++Last);
    while (!reserve(Name));
    return Name;
  }

private:
  StringSet<> Taken;
  StringMap<unsigned> LastNumber;
};

} // namespace

template <typename Range, typename Projection>
static void makeUnique(Range &Items, Projection NameOf, StringRef Unnamed) {
  FreshNames Names;
  std::vector<std::string *> Clashing;
  for (auto &Item : Items) {
    std::string &Name = std::invoke(NameOf, Item);
    if (Name.empty() || !Names.reserve(Name))
      Clashing.push_back(&Name);
  }
  for (std::string *Name : Clashing)
    *Name = Names.take(Name->empty() ? Unnamed.str() : *Name + ".");
}

void text::makeNamesUnique(Program &P) {
  makeUnique(P.Globals, &Global::Name, "v");
  makeUnique(P.Functions, &Function::Name, "f");
  for (Function &F : P.Functions)
    makeUnique(F.Registers, std::identity(), "r");
}

Labels text::chooseLabels(const Program &P, bool All) {
  Table<FunctionId, std::vector<bool>> Needed;
  FreshNames Names;
  for (const Function &F : P.Functions) {
    FunctionId Id =
        Needed.add(std::vector<bool>(F.Body.size() + 1, All && !F.Library));
    for (const Statement &S : F.Body) {
      if (S.Target)
        Needed[Id][*S.Target] = true;
      if (S.Where)
        Names.reserve(P.Locations[S.Where].Label);
    }
  }
  for (const Expr &E : P.Exprs)
    if (E.Kind == ExprKind::At)
      Needed[P.Processes[E.Process]][E.Immediate] = true;

  Labels Result;
  for (FunctionId F : P.Functions.ids()) {
    std::vector<std::string> &Chosen = Result[Result.add({})];
    StringSet<> Used;
    for (auto [I, S] : enumerate(P.Functions[F].Body)) {
      std::string &Label = Chosen.emplace_back();
      if (!Needed[F][I])
        continue;
      Label = P.locationOf(S.Where).Label;
      // Beside a site table the location keeps a label that needs quotes.
      if (!All && spellName(Label) != Label)
        Label.clear();
      if (Label.empty() || !Used.insert(Label).second)
        Label = Names.take(S.Op == Opcode::Fence ? "F" : "L");
      Label = spellName(Label);
    }
    Chosen.emplace_back("end");
  }
  return Result;
}
