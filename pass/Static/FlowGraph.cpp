//===- FlowGraph.cpp - Steps, and which may follow which ------------------===//

#include "FlowGraph.h"

#include "llvm/ADT/BitVector.h"

using namespace llvm;
using namespace sisd;

/// Calls \p Found with each strongly connected component of two steps or more,
/// its first step first. The edges back to \p Headers do not count. This is
/// Gabow's search.
static void forEachCycle(const FlowGraph &Graph, const BitVector &Headers,
                         function_ref<void(ArrayRef<unsigned>)> Found) {
  constexpr unsigned Unseen = 0, Closed = ~0U;
  // The steps whose component is not complete, and where each may start.
  std::vector<unsigned> Open, Starts;
  // By step, its place in `Open`, counted from 1.
  std::vector<unsigned> Place(Graph.size(), Unseen);
  // Steps, each with the number of its edges that have been followed.
  std::vector<std::pair<unsigned, unsigned>> Path;
  auto Enter = [&](unsigned At) {
    Open.push_back(At);
    Starts.push_back(Place[At] = Open.size());
    Path.emplace_back(At, 0);
  };

  for (Enter(0); !Path.empty();) {
    auto [At, Followed] = Path.back();
    if (Followed != Graph.next(At).size()) {
      ++Path.back().second;
      unsigned To = Graph.next(At)[Followed];
      if (Place[To] == Unseen)
        Enter(To);
      else if (!Headers[To])
        while (Starts.back() > Place[To])
          Starts.pop_back();
      continue;
    }
    Path.pop_back();
    if (Starts.back() != Place[At])
      continue;
    ArrayRef<unsigned> Members = ArrayRef(Open).drop_front(Place[At] - 1);
    if (Members.size() > 1)
      Found(Members);
    for (unsigned Member : Members)
      Place[Member] = Closed;
    Open.resize(Open.size() - Members.size());
    Starts.pop_back();
  }
}

/// Without the edges back to its header, a loop falls apart into its inner
/// loops. Unlike a dominator tree, this also finds those with several entries.
void FlowGraph::findLoops() {
  BitVector Headers(size());
  bool GoesDeeper = true;
  for (unsigned Depth = 1;
       Depth <= FlowStep::MaxLoopDepth && std::exchange(GoesDeeper, false);
       ++Depth)
    forEachCycle(*this, Headers, [&](ArrayRef<unsigned> Loop) {
      GoesDeeper = true;
      Headers.set(Loop.front());
      for (unsigned At : Loop)
        Steps[At].LoopDepth = Depth;
    });
}
