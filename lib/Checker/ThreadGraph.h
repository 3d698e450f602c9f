//===- ThreadGraph.h - Each thread's steps, interpreted once ----*- C++ -*-===//
//
// A node is a thread's local state with the action that it waits for. An edge
// is one answer to that action, with all that the thread then does on its own:
//
//                  0
//                 +-+        1, passing [after the load, loop exit]
//                 v |
//          [read flag] ------------------------------------------> [read data]
//
// Edges are interpreted when first followed. They name the positions that they
// pass, not fences, so one graph serves every fence set.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_THREADGRAPH_H
#define SISD_LIB_CHECKER_THREADGRAPH_H

#include "Interpreter.h"

namespace sisd {

using NodeId = Id<struct NodeTag>;
using EdgeId = Id<struct EdgeTag>;

struct Node {
  Action Next{};
  /// The node that it was first reached from.
  NodeId Parent{};
  EdgeId LastEdge{};
};

struct Edge {
  NodeId From{};
  ValueId Answer{};
  /// None if the thread cannot go on with this answer, or if going on would
  /// change nothing that the properties can tell, as in a spin loop.
  NodeId To{};
  PassageId Passed{0};
  ValueId Stored{};
  NodeId Child{};
  /// The edge added to `From` before this one.
  EdgeId Sibling{};
  /// It leads back to `From`, whether or not `To` says so.
  bool Repeats = false;
  Latch CameRound = Latch::None;
};

class ThreadGraph {
public:
  /// A graph that grows as it is followed.
  explicit ThreadGraph(Vocabulary &Names);
  /// A copy of \p Edges alone, which never grows.
  ThreadGraph(const ThreadGraph &Whole, llvm::ArrayRef<EdgeId> Edges);

  /// The first node of each process.
  llvm::ArrayRef<NodeId> roots() const { return Roots; }

  /// The edge for \p Answer, if there is one yet.
  EdgeId find(NodeId From, ValueId Answer) const {
    // Most nodes have one edge, so only those before the last are in the map.
    EdgeId Last = Nodes[From].LastEdge;
    if (!Last || Edges[Last].Answer == Answer)
      return Last;
    return EdgeIds.lookup(keyOf(From, Answer));
  }
  /// Interprets an edge that `find` does not have. None if the graph cannot
  /// grow.
  EdgeId extend(NodeId From, ValueId Answer);

  const Node &operator[](NodeId N) const { return Nodes[N]; }
  const Edge &operator[](EdgeId E) const { return Edges[E]; }
  const Table<NodeId, Node> &nodes() const { return Nodes; }
  const Table<EdgeId, Edge> &edges() const { return Edges; }

  /// How many edges lead somewhere. Progress counts the others too.
  size_t size() const { return NumOpenEdges; }
  /// The effort of interpreting so far, in units of about one state.
  uint64_t effort() const;
  std::vector<FunctionId> callbacks() const { return Machine->callbacks(); }
  std::vector<StatementRef> reached() const { return Machine->reached(); }
  size_t bytes() const;

private:
  static uint64_t keyOf(NodeId From, ValueId Answer) {
    return uint64_t{From.index()} << 32 | Answer.index();
  }
  bool isIdle(const Action &From, const Reaction &R, bool Repeats) const;
  EdgeId add(Edge E);
  NodeId nodeFor(const Suspension &Thread, NodeId Parent);

  std::unique_ptr<Interpreter> Machine;
  const AddressSpace *Space = nullptr;
  Properties Wanted;
  Table<NodeId, Node> Nodes;
  Table<EdgeId, Edge> Edges;
  std::vector<NodeId> Roots;
  size_t NumOpenEdges = 0;
  llvm::DenseMap<uint64_t, EdgeId> EdgeIds;
  Table<NodeId, SnapshotId> Snapshots;
  std::vector<NodeId> NodeOfSnapshot;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_THREADGRAPH_H
