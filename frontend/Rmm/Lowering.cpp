//===- Lowering.cpp - The variables and the property of a model -----------===//

#include "Rmm/Lowering.h"

#include "Rmm/Parser.h"

#include "llvm/Support/Endian.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::rmm;

LocationId Context::locate(const Token &At, StringRef Function,
                           StringRef Text) {
  Location Where = Source.locationOf(At);
  Where.Function = Function;
  if (!Text.empty())
    Where.Label = ("'" + Text + "'" + Source.callsOf(At)).str();
  LocationBytes += sizeof(Where) + Where.File.size() + Where.Label.size();
  Source.limit(At, LocationBytes >> 20, text_limits::LocationMiB,
               "MiB of locations");
  return P.Locations.add(std::move(Where));
}

static void declareVariables(Context &C) {
  auto Declare = [&](const Declaration &D, const std::string &Prefix) {
    C.Variables.add({&D});
    C.P.Globals.add({.Name = Prefix + D.Name.Spelling.str()});
  };
  for (const Declaration &D : C.M.Globals)
    Declare(D, "");
  for (const Automaton &Code : C.M.Automata) {
    for (unsigned Copy = 0; Copy != Code.Copies; ++Copy) {
      std::string Prefix = "P" + std::to_string(C.Processes.size()) + ".";
      C.Processes.push_back({&Code, static_cast<unsigned>(C.Variables.size())});
      for (const Declaration &D : Code.Locals)
        Declare(D, Prefix);
    }
  }
}

/// One value does for a `*` that nobody reads.
static void initialise(Global &G, const Context::Variable &V) {
  const Declaration &D = *V.Declared;
  int64_t Initial = D.Initial.value_or(D.Domain.contains(0) ? 0 : D.Domain.Low);
  if (V.IsRead && V.mayBeAnyInteger()) {
    Initial = AnyInteger;
  } else if (V.IsRead && !D.Initial) {
    G.Arbitrary = true;
    G.Domain = D.Domain;
    return;
  }
  G.Bytes.resize(G.Size);
  support::endian::write64le(G.Bytes.data(), Initial);
}

static void watchLabels(Context &C, ArrayRef<Token> Line) {
  if (Line.size() != C.Processes.size()) {
    C.Source.fail(Line.front(),
                  "a forbidden line needs one label or '*' for each process: " +
                      Twine(C.Processes.size()) + ", not " +
                      Twine(Line.size()));
    return;
  }
  for (auto [Number, Label, Process] : enumerate(Line, C.Processes)) {
    if (StateId Named = Process.Code->Labels.lookup(Label.Spelling))
      Process.Watched[Named];
    else if (!Label.is("*"))
      C.Source.fail(Label, "process " + Twine(Number) + " has no label " +
                               Label.describe());
  }
}

static void addBadLine(Context &C, ArrayRef<Token> Line) {
  ExprId All;
  for (auto [Number, Label, Process] : enumerate(Line, C.Processes)) {
    if (Label.is("*"))
      continue;
    StateId Named = Process.Code->Labels.lookup(Label.Spelling);
    ExprId At = C.P.Exprs.add({.Kind = ExprKind::At,
                               .Immediate = Process.Watched[Named],
                               .Process = static_cast<unsigned>(Number)});
    All = All ? C.P.apply(ExprKind::And, All, At) : At;
  }
  C.P.Bad.push_back({All ? All : C.P.constant(1), C.locate(Line.front())});
}

void rmm::lower(const Model &M, Program &P, Preprocessor &Source,
                bool ReadSites, bool ForProgress) {
  Context C{M, P, Source, ReadSites, ForProgress};
  declareVariables(C);
  for (const std::vector<Token> &Line : M.Forbidden)
    watchLabels(C, Line);
  for (unsigned I = 0; I != C.Processes.size() && !Source.failed(); ++I)
    lowerProcess(C, I);
  for (const std::vector<Token> &Line : M.Forbidden)
    if (!Source.failed())
      addBadLine(C, Line);
  for (auto [G, V] : zip_equal(P.Globals, C.Variables))
    initialise(G, V);
}
