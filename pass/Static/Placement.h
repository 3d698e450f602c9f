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
// A cut concerns only the steps at which its fence may be owed. Those fall into
// regions, mostly of a few steps, and each region is solved alone.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_PLACEMENT_H
#define SISD_PASS_STATIC_PLACEMENT_H

#include "FlowGraph.h"

#include "sisd/Options/Options.h"

#include <variant>

namespace sisd {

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
placeFences(const FlowGraph &Steps, const Options &Opts);

} // namespace sisd

#endif // SISD_PASS_STATIC_PLACEMENT_H
