//===- Probe.cpp - A program whose sites are the source's gaps ------------===//

#include "Clang/Fix/Probe.h"

#include "llvm/ADT/BitVector.h"

using namespace llvm;
using namespace sisd;

Probe::Probe(const EditableFiles &Files) {
  for (const EditableFile &File : make_second_range(Files))
    for (const Gap &At : make_second_range(File.Gaps))
      Gaps.push_back({&File, &At});
}

/// It is recursive, so the extractor takes no function that calls it for an
/// accessor, and puts a position after each call.
StringRef Probe::prelude() {
  return R"(
#if __cplusplus >= 201103L
extern "C" constexpr __attribute__((__nothrow__))
#elif defined __cplusplus
extern "C" inline __attribute__((__nothrow__))
#else
__attribute__((__weak__, __nothrow__))
#endif
int __sisd_gap(int __n) { return __n < 0 ? __sisd_gap(__n) : 0; }
)";
}

std::vector<FileEdits> Probe::edits() const {
  constexpr unsigned WidestLine = 1000;
  std::vector<FileEdits> Result;
  for (size_t Number = 0; Number < Gaps.size();) {
    const EditableFile &File = *Gaps[Number].File;
    std::vector<OrderedEdit> Edits;
    for (; Number < Gaps.size() && Gaps[Number].File == &File; ++Number)
      EditableFile::fill(*Gaps[Number].At,
                         "__sisd_gap(" + std::to_string(Number) + ");", Edits);
    Result.push_back({File.Path, EditableFile::inOrder(Edits)});
    for (TextEdit &Edit : Result.back().Edits) {
      Location Resume = File.Text.locate(Edit.Offset + Edit.Length);
      Edit.Text += "\n#line " + std::to_string(Resume.Line) + "\n" +
                   std::string(std::min(Resume.Column - 1, WidestLine), ' ');
    }
  }
  return Result;
}

/// The number of the gap that \p S marks, if it does.
static std::optional<size_t> gapMarkedBy(const Program &P, const Statement &S) {
  FunctionId Callee = P.calleeOf(S);
  if (!Callee || P.Functions[Callee].Name != "__sisd_gap" ||
      P.Exprs[S.Operands[1]].Kind != ExprKind::Constant)
    return std::nullopt;
  return P.Exprs[S.Operands[1]].Immediate;
}

/// The site of the write that \p S makes; with \p Calls, in so many calls.
static SiteId writeSiteOf(const Program &P, const Statement &S,
                          unsigned Calls) {
  if (S.Op == Opcode::Write || S.Op == Opcode::Copy)
    return S.At;
  if (FunctionId Callee = P.calleeOf(S); Callee && Calls != 0)
    for (const Statement &Inner : P.Functions[Callee].Body)
      if (SiteId At = writeSiteOf(P, Inner, Calls - 1))
        return At;
  return {};
}

/// The site of the write with which \p Before ends. None if it is in pieces, as
/// that of a packed field is, whose address must not be taken.
static SiteId finalWrite(const Program &P, ArrayRef<Statement> Before,
                         Opcode EndsIn) {
  constexpr unsigned AccessorDepth = 4;
  while (!Before.empty() && Before.back().Op == Opcode::Position)
    Before = Before.drop_back();
  if (Before.empty() || Before.back().Op != EndsIn)
    return {};
  SiteId At = writeSiteOf(P, Before.back(), AccessorDepth);
  return Before.size() > 1 && Before.end()[-2].At == At ? SiteId() : At;
}

namespace {

/// What all the copies of one gap have in common.
struct GapUse {
  Location Where{};
  /// Lower is better, among sets of one cost.
  unsigned Rank = 0;
  /// In some copy, the gap before it would not do just as well.
  bool IsDistinct = false;
  /// The old sites of the write before it, one for each copy, or none.
  std::vector<SiteId> Writes{};
};

} // namespace

static BitVector jumpTargets(const Function &F) {
  BitVector IsTarget(F.Body.size() + 1);
  for (const Statement &S : F.Body)
    if (S.Target)
      IsTarget.set(*S.Target);
  return IsTarget;
}

static void dropPositionsWithoutSites(Function &F) {
  auto IsSpare = [](const Statement &S) {
    return S.Op == Opcode::Position && !S.At;
  };
  std::vector<unsigned> NewIndex = {0};
  for (const Statement &S : F.Body)
    NewIndex.push_back(NewIndex.back() + !IsSpare(S));
  erase_if(F.Body, IsSpare);
  for (Statement &S : F.Body)
    if (S.Target)
      S.Target = NewIndex[*S.Target];
}

/// By the number of the gap. \p GapNumbered gives the gap itself.
static std::map<size_t, GapUse>
usesOfGaps(const Program &P, function_ref<const Gap &(size_t)> GapNumbered) {
  std::map<FunctionId, unsigned> Calls;
  for (const Function &F : P.Functions)
    for (const Statement &S : F.Body)
      ++Calls[P.calleeOf(S)];

  std::map<size_t, GapUse> Uses;
  for (FunctionId Id : P.Functions.ids()) {
    ArrayRef<Statement> Body = P.Functions[Id].Body;
    BitVector IsTarget = jumpTargets(P.Functions[Id]);
    // Nothing but arithmetic has run since a gap that takes fences.
    bool IsCovered = false;
    for (auto [Index, S] : enumerate(Body)) {
      IsCovered &= !IsTarget[Index];
      std::optional<size_t> Number = gapMarkedBy(P, S);
      if (!Number) {
        IsCovered &= is_contained(
            {Opcode::Assign, Opcode::Compute, Opcode::Position}, S.Op);
        continue;
      }
      const Gap &At = GapNumbered(*Number);
      GapUse &Use = Uses[*Number];
      Use.Where = P.locationOf(S.Where);
      Use.IsDistinct |= !IsCovered && At.TakesFences;
      IsCovered |= At.TakesFences;
      if (At.Write)
        Use.Writes.push_back(
            finalWrite(P, Body.take_front(Index), At.Write->EndsIn));
      // Best outside loops, then outside shared helpers, then without braces.
      SiteId Next = Index + 1 < Body.size() ? Body[Index + 1].At : SiteId();
      Use.Rank = (Next ? 4 * P.Sites[Next].LoopDepth : 0) +
                 (Calls[Id] > 1 ? 2 : 0) + (At.Braces.empty() ? 0 : 1);
    }
  }
  return Uses;
}

void Probe::adopt(Program &P) {
  std::map<size_t, GapUse> Uses = usesOfGaps(
      P, [&](size_t Number) -> const Gap & { return *Gaps[Number].At; });
  P.Sites = {};
  std::map<SiteId, SiteId> Writes;
  std::map<size_t, SiteId> Positions;
  for (const auto &[Number, Use] : Uses) {
    const Gap &At = *Gaps[Number].At;
    Location Where = At.Where;
    Where.File = Use.Where.File;
    Where.Function = Use.Where.Function;
    auto AddSite = [&](Site::Placement Place) {
      Origins.add(Number);
      return P.Sites.add({Place, P.Locations.add(Where), Use.Rank});
    };
    if (!Use.Writes.empty() && !is_contained(Use.Writes, SiteId())) {
      SiteId New = AddSite(Site::Placement::Write);
      for (SiteId Copy : Use.Writes)
        Writes[Copy] = New;
    }
    if (Use.IsDistinct)
      Positions[Number] = AddSite(At.Place);
  }

  for (Function &F : P.Functions) {
    for (Statement &S : F.Body) {
      std::optional<size_t> Number = gapMarkedBy(P, S);
      SiteId At = Number ? Positions[*Number] : Writes[S.At];
      if (Number)
        S = {.Op = Opcode::Position,
             .Where = At ? P.Sites[At].Where : LocationId()};
      S.At = At;
    }
    dropPositionsWithoutSites(F);
  }
}

std::vector<SourceFence> Probe::inSource(const FenceSet &Chosen) const {
  std::vector<SourceFence> Fences;
  for (Fence F : Chosen)
    Fences.push_back(
        {Gaps[Origins[F.At]].File, Gaps[Origins[F.At]].At, F.Kind});
  return Fences;
}
