//===- FlowGraph.h - Steps, and which may follow which ----------*- C++ -*-===//
//
// The placer sweeps over a function's steps many times. They take some twelve
// bytes each, so that those of a huge function stay in the processor's caches,
// as its IR does not.
//
// Nothing here knows of LLVM IR or of the formal program.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_FLOWGRAPH_H
#define SISD_PASS_STATIC_FLOWGRAPH_H

#include "llvm/ADT/ArrayRef.h"

#include <vector>

namespace sisd {

/// What a step may do to shared memory, and the fences that it surely passes.
struct Event {
  /// Plain accesses, its own or those of the code that it passes control to.
  bool Reads : 1 = false;
  bool Writes : 1 = false;
  /// Code that ran here may have made a racy write, and has committed it.
  bool Foreign : 1 = false;

  bool RacyRead : 1 = false;
  bool RacyWrite : 1 = false;
  /// The racy access is made in the LLC.
  bool Direct : 1 = false;
  /// It is one access, and may become a `syncwr` or a `syncrd`.
  bool Convertible : 1 = false;

  bool SsBefore : 1 = false;
  bool LlBefore : 1 = false;
  bool LlAfter : 1 = false;
  /// It is only a fence, whose `SsBefore` also holds back later reads on a
  /// processor. A release fence does not.
  bool Commits : 1 = false;

  bool isRacy() const { return RacyRead || RacyWrite; }
  bool operator==(const Event &) const = default;
};

/// A call of code that keeps the rules, and of which nothing else is known.
constexpr Event UnknownCall{.Reads = true, .Writes = true, .Foreign = true};
/// The start and the end of a function that such code calls.
constexpr Event UnknownCaller{.Writes = true, .Foreign = true};
constexpr Event ReturnToUnknown{.Reads = true};

struct FlowStep {
  /// Loops that lie deeper count as this deep.
  static constexpr unsigned MaxLoopDepth = 3;

  Event Does{};
  /// It does nothing, and fences may go here.
  bool IsPosition = false;
  uint8_t LoopDepth = 0;
};

class FlowGraph {
public:
  /// Returns the number of the new step.
  unsigned add(FlowStep Step) {
    Steps.push_back(Step);
    Ends.push_back(Targets.size());
    return size() - 1;
  }
  /// Lets \p To follow the newest step. Returns the edge, for `redirect`.
  unsigned link(unsigned To) {
    Targets.push_back(To);
    return Ends.back()++;
  }
  void redirect(unsigned Edge, unsigned To) { Targets[Edge] = To; }

  /// Sets the loop depth of each step that step 0 leads to.
  void findLoops();

  unsigned size() const { return Steps.size(); }
  const FlowStep &operator[](unsigned At) const { return Steps[At]; }
  llvm::ArrayRef<unsigned> next(unsigned At) const {
    return {Targets.data() + Ends[At], Targets.data() + Ends[At + 1]};
  }

private:
  std::vector<FlowStep> Steps;
  /// The successors of all steps, and where those of each begin and end.
  std::vector<unsigned> Targets;
  std::vector<unsigned> Ends{0};
};

} // namespace sisd

#endif // SISD_PASS_STATIC_FLOWGRAPH_H
