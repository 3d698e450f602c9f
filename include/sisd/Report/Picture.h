//===- Picture.h - Why each fence is needed ---------------------*- C++ -*-===//
//
// What the HTML page shows beyond the report: a few optimal sets, and for each
// of their fences the verdict on the set without it. Finding that out takes one
// more synthesis and one check for each fence, so it is done only for `html`.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_REPORT_PICTURE_H
#define SISD_REPORT_PICTURE_H

#include "sisd/Report/Report.h"

namespace sisd {

struct Picture {
  static constexpr size_t MaxSets = 8;

  struct Need {
    PlacedFence Placed;
    /// Usually `Violated`, with the run.
    Report Without;
  };
  struct Set {
    uint64_t Cost = 0;
    std::vector<Need> Fences{};
  };

  /// The first is the report's first.
  std::vector<Set> Sets{};
  /// No other set is optimal.
  bool IsComplete = false;

  /// \p Found is what `synthesize` gave for the other arguments.
  static std::shared_ptr<const Picture>
  of(llvm::ArrayRef<const Program *> Programs, const Outcome &Found,
     CheckerOptions Checker, SynthesisOptions Goal);
};

} // namespace sisd

#endif // SISD_REPORT_PICTURE_H
