//===- Sites.cpp - The sites that .sisd text leaves unsaid ----------------===//

#include "Text/Sites.h"

#include "Text/Syntax.h"

using namespace llvm;
using namespace sisd;
using namespace sisd::text;

namespace {

using Body = std::vector<Statement>;

/// What `placeSites` needs to know about one statement.
struct Flow {
  unsigned WaysIn = 0;
  /// A loop runs from a statement to the last branch back to it.
  unsigned LoopsAround = 0;
  unsigned LoopsEnding = 0;
};

} // namespace

/// Replaces each statement of \p F by what \p Expand appends for it, and renews
/// targets and `At`. A branch goes to the first that was appended; `At` to the
/// one whose number \p Expand returns.
static void rewrite(Program &P, FunctionId F,
                    function_ref<size_t(unsigned Index, Body &Out)> Expand) {
  Body Out;
  std::vector<unsigned> First;
  std::vector<unsigned> Itself;
  for (unsigned I : seq<unsigned>(P.Functions[F].Body.size())) {
    First.push_back(Out.size());
    Itself.push_back(Expand(I, Out));
  }
  First.push_back(Out.size());
  Itself.push_back(Out.size());

  for (Statement &S : Out)
    if (S.Target)
      S.Target = First[*S.Target];
  P.Functions[F].Body = std::move(Out);
  if (is_contained(P.Processes, F))
    for (Expr &E : P.Exprs)
      if (E.Kind == ExprKind::At && P.Processes[E.Process] == F)
        E.Immediate = Itself[E.Immediate];
}

bool text::isJump(const Program &P, const Statement &S) {
  if (S.Op != Opcode::Branch)
    return false;
  const Expr &Condition = P.Exprs[S.Operands[0]];
  return Condition.Kind == ExprKind::Constant && Condition.Immediate != 0;
}

bool text::fallsThrough(const Program &P, const Statement &S) {
  return !isJump(P, S) && S.Op != Opcode::Return && S.Op != Opcode::Unwind &&
         S.Op != Opcode::Exit;
}

/// By statement, with one more for the end.
static std::vector<Flow> analyse(const Program &P, const Body &Code) {
  std::vector<Flow> Flows(Code.size() + 1);
  std::vector<std::optional<unsigned>> LoopEnd(Code.size());
  Flows[0].WaysIn = 1;
  for (auto [I, S] : enumerate(Code)) {
    if (fallsThrough(P, S))
      ++Flows[I + 1].WaysIn;
    if (!S.Target)
      continue;
    // The edge to a handler has no site of its own, so it counts as a join.
    Flows[*S.Target].WaysIn += S.Op == Opcode::Call ? 2 : 1;
    if (*S.Target <= I)
      LoopEnd[*S.Target] = I;
  }

  unsigned Open = 0;
  for (auto [I, End] : enumerate(LoopEnd)) {
    if (End) {
      ++Open;
      ++Flows[*End].LoopsEnding;
    }
    Flows[I].LoopsAround = Open;
    Open -= Flows[I].LoopsEnding;
  }
  return Flows;
}

static void placeSitesIn(Program &P, FunctionId F, bool ReadSites) {
  Body &Code = P.Functions[F].Body;
  std::vector<Flow> Flows = analyse(P, Code);
  rewrite(P, F, [&](unsigned I, Body &Out) {
    Statement S = Code[I];
    auto AddPosition = [&](Site::Placement Place, unsigned Depth) {
      Out.push_back({.Op = Opcode::Position,
                     .At = P.Sites.add({Place, S.Where, Depth}),
                     .Where = S.Where});
    };

    unsigned Depth = Flows[I].LoopsAround;
    if (Flows[I].WaysIn > 1)
      AddPosition(Site::Placement::Before, Depth);
    size_t Itself = Out.size();
    if (isWrite(S.Op) && !S.Sync)
      S.At = P.Sites.add({Site::Placement::Write, S.Where, Depth});
    if (ReadSites && S.Op == Opcode::Read && !S.Sync)
      S.At = P.Sites.add({Site::Placement::Read, S.Where, Depth});

    if (S.Op == Opcode::Branch && S.Target && !isJump(P, S)) {
      Out.push_back({.Op = Opcode::Branch,
                     .Operands = {P.apply(ExprKind::Not, S.Operands[0])},
                     .Where = S.Where});
      AddPosition(Site::Placement::OnBranch,
                  std::min(Depth, Flows[*S.Target].LoopsAround));
      S.Operands = {P.constant(1)};
    }
    Out.push_back(S);
    if (fallsThrough(P, Code[I]))
      AddPosition(Site::Placement::After, Depth - Flows[I].LoopsEnding);
    return Itself;
  });

  for (auto [I, S] : enumerate(Code))
    if (S.Op == Opcode::Branch && !S.Target)
      S.Target = I + 3;
}

void text::placeSites(Program &P, bool ReadSites) {
  for (FunctionId F : P.Functions.ids())
    if (!P.Functions[F].Library)
      placeSitesIn(P, F, ReadSites);
}

/// Whether \p Code has at \p I the three statements of one `cbranch`.
static bool isSplitBranch(const Program &P, const Body &Code, size_t I) {
  return I + 2 < Code.size() && Code[I].Op == Opcode::Branch &&
         Code[I].Target == I + 3 &&
         P.Exprs[Code[I].Operands[0]].Kind == ExprKind::Not &&
         Code[I + 1].Op == Opcode::Position && isJump(P, Code[I + 2]);
}

void text::removeSites(Program &P) {
  for (FunctionId F : P.Functions.ids()) {
    const Body &Code = P.Functions[F].Body;
    rewrite(P, F, [&](unsigned I, Body &Out) {
      size_t Itself = Out.size();
      if (Code[I].Op == Opcode::Position ||
          (I >= 2 && isSplitBranch(P, Code, I - 2)))
        return Itself;
      Statement &S = Out.emplace_back(Code[I]);
      S.At = {};
      if (isSplitBranch(P, Code, I)) {
        S.Operands = {P.Exprs[S.Operands[0]].Operands[0]};
        S.Target = Code[I + 2].Target;
      }
      return Itself;
    });
  }
  P.Sites = {};
}

bool text::hasImpliedSites(const Program &P) {
  Program Again = P;
  removeSites(Again);
  placeSites(Again, any_of(P.Sites, [](const Site &S) {
               return S.admits(FenceKind::SyncRd);
             }));

  auto SameStatement = [](const Statement &A, const Statement &B) {
    return A.Op == B.Op && A.Target == B.Target && A.At == B.At;
  };
  auto SameFunction = [&](const Function &A, const Function &B) {
    return std::ranges::equal(A.Body, B.Body, SameStatement);
  };
  auto SameSite = [](const Site &A, const Site &B) {
    return A.Place == B.Place && A.Where == B.Where &&
           A.LoopDepth == B.LoopDepth;
  };
  auto SameAt = [](const Expr &A, const Expr &B) {
    return A.Immediate == B.Immediate;
  };
  return std::ranges::equal(P.Functions, Again.Functions, SameFunction) &&
         std::ranges::equal(P.Sites, Again.Sites, SameSite) &&
         std::equal(P.Exprs.begin(), P.Exprs.end(), Again.Exprs.begin(),
                    SameAt);
}

void text::writeFences(Program &P, const FenceSet &With) {
  for (FunctionId F : P.Functions.ids()) {
    rewrite(P, F, [&](unsigned I, Body &Out) {
      size_t Itself = Out.size();
      const Statement &S = P.Functions[F].Body[I];
      Out.push_back(S);
      for (const Fence &Added :
           std::ranges::equal_range(With, S.At, std::less(), &Fence::At)) {
        if (changesAccess(Added.Kind)) {
          Out[Itself].Sync = true;
          Out[Itself].At = {};
          continue;
        }
        Location Where = P.locationOf(P.Sites[S.At].Where);
        Where.Label.clear();
        Out.push_back({.Op = Opcode::Fence,
                       .Kind = Added.Kind,
                       .Where = P.Locations.add(std::move(Where))});
      }
      return Itself;
    });
  }
}
