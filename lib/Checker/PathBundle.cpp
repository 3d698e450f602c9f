//===- PathBundle.cpp - A counterexample, as a small program --------------===//

#include "PathBundle.h"
#include "WitnessBuilder.h"

using namespace sisd;

static std::vector<EdgeId> edgesOf(const Trace &Run) {
  std::vector<EdgeId> Edges;
  for (const Event &E : Run.Events)
    if (E.Along)
      Edges.push_back(E.Along);
  llvm::append_range(Edges, Run.TrapEdges);
  return Edges;
}

PathBundle::PathBundle(const Trace &Run, const ThreadGraph &Whole,
                       Vocabulary &Names, MemoryModel &Memory, Journal &Log,
                       const CheckerOptions &Options, const FenceSet &Survived)
    : Names(Names), Options(Options), Graph(Whole, edgesOf(Run)),
      Explorer(Graph, Names, Memory, Options.Machine, Log), Original(Run),
      Passages(Names.Passages.size()), WriteSites(Names.P.Sites.size()),
      Sites(Names.P.Sites.size()) {
  llvm::SmallVector<NodeId> At(Graph.roots());
  for (Event &E : llvm::concat<Event>(Original.Events, Original.Loop)) {
    if (!E.Along)
      continue;
    E.Along = Graph.find(At[E.Thread], Whole[E.Along].Answer);
    assert(E.Along && "a run is a path of its own graph");
    const Edge &Own = Graph[E.Along];
    At[E.Thread] = Own.To;
    if (Own.Child)
      At.push_back(Own.Child);
  }

  Fencing With(Names, Options.Machine, Survived);
  for (const Edge &E : Graph.edges()) {
    Passages.set(E.Passed.index());
    if (const Action &A = Graph[E.From].Next; With.concerns(A))
      WriteSites.set(A.At.index());
  }

  Sites = WriteSites;
  for (unsigned Passed : Passages.set_bits())
    for (uint32_t M : Names.Passages[Passed])
      if (SiteId Position = Names.Marks[MarkId(M)].At)
        Sites.set(Position.index());
  TooWeak.emplace_back(With, Passages, WriteSites);
}

bool PathBundle::isViolated(Fencing &With, const Reductions &Reduce,
                            bool Shortest) {
  // Giving up only makes a requirement larger, or a witness longer.
  uint64_t MaxStates = 20'000 + (4 * Graph.size());
  auto Proceed = [&](uint64_t States) {
    return States < MaxStates && Names.IsAffordable();
  };
  return Explorer.run(With, {.Reduce = Reduce,
                             .Shortest = Shortest,
                             .Proceed = Proceed}) == Search::Result::Violated;
}

bool PathBundle::survives(const FenceSet &Fences) {
  Fencing With(Names, Options.Machine, Fences);
  if (llvm::any_of(llvm::reverse(TooWeak),
                   [&](const Strength &S) { return S.isAtLeast(With); }))
    return true;
  if (llvm::any_of(llvm::reverse(Enough),
                   [&](const Strength &S) { return S.isAtMost(With); }))
    return false;
  bool Survives = isViolated(With, Options.Reduce, /*Shortest=*/false);
  (Survives ? TooWeak : Enough).emplace_back(With, Passages, WriteSites);
  return Survives;
}

/// Adds to \p Survived as many of \p More as leave the bad state reachable.
/// Few fences block, so halving finds them in few searches.
void PathBundle::grow(FenceSet &Survived, llvm::ArrayRef<Fence> More,
                      bool KnownToBlock, FenceSet &Blockers) {
  if (!KnownToBlock) {
    llvm::append_range(Survived, More);
    if (survives(Survived))
      return;
    Survived.resize(Survived.size() - More.size());
  }
  if (More.size() <= 1) {
    llvm::append_range(Blockers, More);
    return;
  }
  size_t Before = Blockers.size();
  grow(Survived, More.take_front(More.size() / 2), false, Blockers);
  grow(Survived, More.drop_front(More.size() / 2), Blockers.size() == Before,
       Blockers);
}

/// Fences only ever remove runs. So if the run survives a set, it survives all
/// its subsets, and a sound set must have a fence outside it. That holds even
/// where two fences block the run only together.
FenceSet PathBundle::blockers(const FenceSet &Fences,
                              llvm::ArrayRef<Fence> Allowed) {
  assert(llvm::is_sorted(Fences));
  FenceSet Relevant;
  for (Fence F : Allowed)
    if (Sites[F.At.index()] && !llvm::binary_search(Fences, F))
      Relevant.push_back(F);
  FenceSet Survived = Fences;
  FenceSet Blockers;
  grow(Survived, Relevant, /*KnownToBlock=*/false, Blockers);
  llvm::sort(Blockers);
  return Blockers;
}

Witness PathBundle::witness(const FenceSet &Fences, const FenceSet &Shown) {
  FenceSet Everything;
  for (unsigned Index : Sites.set_bits())
    for (FenceKind Kind : {FenceKind::SyncWr, FenceKind::Ss, FenceKind::Ll})
      if (Names.P.Sites[SiteId(Index)].admits(Kind))
        Everything.push_back({SiteId(Index), Kind});
  FenceSet Most = Fences;
  FenceSet Blockers;
  grow(Most, Everything, /*KnownToBlock=*/false, Blockers);

  // Partial-order reduction lets threads take steps that nothing needs.
  Fencing Strongest(Names, Options.Machine, Most);
  bool IsPlain = !Names.Wanted.Robust && !Names.Wanted.Progress;
  bool Found =
      isViolated(Strongest, {.PartialOrder = false, .Symmetry = IsPlain},
                 /*Shortest=*/true) ||
      isViolated(Strongest, {.Symmetry = IsPlain}, /*Shortest=*/false);
  return buildWitness(Found ? Explorer.retrace().value_or(Original) : Original,
                      Graph, Names, Options.Machine,
                      Fencing(Names, Options.Machine, Shown));
}
