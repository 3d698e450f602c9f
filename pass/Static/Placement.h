//===- Placement.h - Cheap fences that keep the four rules ------*- C++ -*-===//
//
// The rules, which docs/static.md shows to be enough. On every path:
//
//   commit    a racy write is a syncwr, or an ssfence follows it at once;
//   release   an ssfence lies between a plain write and a racy write;
//   acquire   an llfence lies between a racy read and any read;
//   refresh   an llfence lies between a racy write and a racy read.
//
// Each of the last three is a minimum cut in a graph of steps. They are solved
// in turn, each with the fences of the others for free, so the sum need not be
// the least. A fence in a loop weighs more than one outside it.
//
// Nothing here knows of LLVM IR or of the formal program.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_PLACEMENT_H
#define SISD_PASS_STATIC_PLACEMENT_H

#include "sisd/Options/Options.h"

#include <variant>

namespace sisd {

/// What a step may do to shared memory, and the fences that it surely passes.
struct Event {
  /// Plain accesses, its own or those of the code that it passes control to.
  bool Reads = false;
  bool Writes = false;
  /// Code that ran here may have made a racy write, and has committed it.
  bool Foreign = false;

  bool RacyRead = false;
  bool RacyWrite = false;
  /// The racy access is made in the LLC.
  bool Direct = false;
  /// It is one access, and may become a `syncwr` or a `syncrd`.
  bool Convertible = false;

  bool SsBefore = false;
  bool LlBefore = false;
  bool LlAfter = false;
  /// It is only a fence, whose `SsBefore` also holds back later reads on a
  /// processor. A release fence does not.
  bool Commits = false;

  bool isRacy() const { return RacyRead || RacyWrite; }
  bool operator==(const Event &) const = default;
};

/// A call of code that keeps the rules, and of which nothing else is known.
constexpr Event UnknownCall{.Reads = true, .Writes = true, .Foreign = true};
/// The start and the end of a function that such code calls.
constexpr Event UnknownCaller{.Writes = true, .Foreign = true};
constexpr Event ReturnToUnknown{.Reads = true};

struct FlowStep {
  Event Does{};
  /// It does nothing, and fences may go here.
  bool IsPosition = false;
  unsigned LoopDepth = 0;
  llvm::SmallVector<unsigned, 2> Next{};
};

struct ChosenFence {
  unsigned Step;
  FenceKind Kind;
};

/// A step that needs a fence which the options do not allow.
struct MissingFence {
  unsigned Step;
  FenceKind Kind;

  std::string message() const;
};

/// The fences are in the order of their steps, and at one step in the order in
/// which they must run.
std::variant<std::vector<ChosenFence>, MissingFence>
placeFences(llvm::ArrayRef<FlowStep> Steps, const Options &Opts);

} // namespace sisd

#endif // SISD_PASS_STATIC_PLACEMENT_H
