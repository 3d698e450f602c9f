//===- Futures.h - What each thread may still do ----------------*- C++ -*-===//
//
// For each node of the thread graph, the cells that the thread may yet read or
// write from there. The reductions rest on these sets. They are as precise as
// the graph: they know which queue node a thread holds, not just its type.
//
// The graph is only known as far as it has been explored. A search that adds to
// it has used sets that may be too small, and is a proof only if `confirm`
// finds that they were not. docs/engine.md has the argument.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_FUTURES_H
#define SISD_LIB_CHECKER_FUTURES_H

#include "Fencing.h"
#include "ThreadGraph.h"

namespace sisd {

/// Which bit of a set stands for a cell. With very many cells, those that were
/// found one after the other share a bit, which can only make a set look
/// larger.
struct CellBits {
  static CellBits forCells(size_t Count);

  unsigned of(CellId C) const {
    return hasOwn(C) ? C.index() : NumOwn + ((C.index() - NumOwn) >> Shift);
  }
  bool hasOwn(CellId C) const { return Shift == 0 || C.index() < NumOwn; }
  bool test(const uint64_t *Set, CellId C) const {
    unsigned Bit = of(C);
    return Bit / 64 < Width && (Set[Bit / 64] >> (Bit % 64) & 1) != 0;
  }
  bool operator==(const CellBits &) const = default;

  static constexpr unsigned NumOwn = 512;
  /// The words in one set.
  unsigned Width = 0;
  unsigned Shift = 0;
};

class Futures {
public:
  explicit Futures(const ThreadGraph &Graph, const AddressSpace &Space)
      : Graph(Graph), Space(Space) {}

  /// Brings the sets up to date with the graph and with \p Fences.
  void analyse(Fencing &Fences);

  /// Analyses a graph that has grown, and says whether the sets that were used,
  /// guesses included, were large enough after all.
  bool confirm(Fencing &Fences);

  /// Whether the graph has grown since.
  bool isOutdated() const { return Graph.size() != GraphSize; }

  /// The cells that a thread, or one that it spawns, may use.
  class Use {
  public:
    Use(const uint64_t *Row, CellBits Bits) : Row(Row), Bits(Bits) {}
    bool writes(CellId C) const { return Bits.test(Row, C); }
    bool touches(CellId C) const { return Bits.test(Row + Bits.Width, C); }

  private:
    const uint64_t *Row;
    CellBits Bits;
  };

  /// What the thread at \p N may do while thread \p Running has not ended.
  Use of(NodeId N, unsigned Running) {
    return {&Uses[rowOf(known(N), Running) * 2 * Bits.Width], Bits};
  }

  /// Whether the thread at \p N may read a copy of \p C that it holds now.
  bool mayReadCopy(NodeId N, CellId C) {
    return Bits.test(&Copies[size_t{known(N)} * Bits.Width], C);
  }

  bool mayJoin(NodeId N, unsigned Thread) {
    return (Joins[known(N)] >> Thread & 1) != 0;
  }
  bool mayAskForNumber(NodeId N) { return AsksForNumber[known(N)]; }
  bool isAnalysed(NodeId N) const { return N.index() < Order.size(); }
  /// After this, and until the graph grows, no query changes anything.
  void guessAll() { known(NodeId(Graph.nodes().size() - 1)); }

  /// Every cycle of the graph has a node for which this holds.
  bool closesCycle(NodeId N) const {
    return N.index() < ClosesCycle.size() && ClosesCycle[N.index()];
  }

  size_t bytes() const;
  /// About how many more `analyse` will take.
  size_t bytesToAnalyse() const;

private:
  /// \p N if it has been analysed. Otherwise, as a guess, its nearest ancestor.
  uint32_t known(NodeId N) { return isAnalysed(N) ? N.index() : guess(N); }
  uint32_t guess(NodeId N);

  size_t rowOf(uint32_t N, std::optional<unsigned> Running) const {
    uint64_t Bit = Running ? uint64_t{1} << *Running : 0;
    return (Joins[N] & Bit) == 0
               ? N
               : FirstJoinRow[N] + llvm::popcount(Joins[N] & (Bit - 1));
  }

  void sortNodes();
  void findAskers();
  void findJoins();
  void findUses();
  void findCopies(Fencing &Fences);
  bool updateUse(NodeId N, uint64_t *Row, std::optional<unsigned> Running);
  template <typename Update> void untilStable(Update Step);

  const ThreadGraph &Graph;
  const AddressSpace &Space;
  size_t GraphSize = SIZE_MAX;
  CellBits Bits;

  /// Successors first, as far as cycles allow.
  std::vector<NodeId> Order;
  llvm::BitVector ClosesCycle;
  llvm::BitVector AsksForNumber;
  std::vector<uint32_t> Guesses;

  /// Rows of two sets: the cells written, and those written or read. The first
  /// rows are the nodes'. A node that may join threads also has one for each of
  /// them, which stops at that join.
  std::vector<uint64_t> Uses;
  std::vector<uint64_t> Joins;
  std::vector<uint32_t> FirstJoinRow;
  std::vector<uint64_t> Copies;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_FUTURES_H
