//===- MinCut.h - The cheapest edges that part two nodes --------*- C++ -*-===//
//
// Flow is pushed from one edge out of the source at a time, along shortest
// paths. The nodes of a search that fails can never reach the sink again, and
// are not looked at twice. So the time is linear where little flow passes each
// node, as in a control-flow graph in which a fence fits between any two steps.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_MINCUT_H
#define SISD_PASS_STATIC_MINCUT_H

#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/STLFunctionalExtras.h"

#include <optional>
#include <vector>

namespace sisd {

class MinCut {
public:
  /// The price of an edge that cannot be cut. All others add up to less.
  static constexpr uint64_t Never = uint64_t{1} << 62;
  static constexpr unsigned Source = 0, Sink = 1, FirstNode = 2;

  /// Starts a graph with no edges, in the memory of the last one.
  void reset(unsigned Nodes);

  /// \p Label stands for the edge in the results.
  void connect(unsigned From, unsigned To, uint64_t Price, unsigned Label = 0);

  /// Finds the cut. If a path has no edge that can be cut, returns the label of
  /// its last edge.
  std::optional<unsigned> solve();
  /// Gives the labels of the cheapest cut that is nearest to the sink.
  void forEachEdge(llvm::function_ref<void(unsigned)> Visit);

private:
  static constexpr unsigned None = ~0U;

  /// Arcs come in pairs: an edge at an even index, and then its reverse.
  struct Arc {
    unsigned To;
    unsigned Next;
    uint64_t Room;
  };

  bool findPath(unsigned Start);

  std::vector<Arc> Arcs;
  /// By pair of arcs.
  std::vector<unsigned> Labels;
  std::vector<unsigned> FirstArc;
  llvm::BitVector Dead;
  llvm::BitVector ReachesSink;
  /// By node, the arc by which the last search came to it.
  std::vector<unsigned> CameBy;
  std::vector<unsigned> Visited;
};

} // namespace sisd

#endif // SISD_PASS_STATIC_MINCUT_H
