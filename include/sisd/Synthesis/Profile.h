//===- Profile.h - Costs from a simulated run -------------------*- C++ -*-===//
//
// With a profile a fence costs cycles: the mean time of its kind in the run,
// times how often its position was passed. So one `ssfence` after a loop beats
// a `syncwr` inside it, which counting places in the source cannot see.
//
// A profile changes which sound set is the cheapest, and never what is sound.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_SYNTHESIS_PROFILE_H
#define SISD_SYNTHESIS_PROFILE_H

#include "sisd/IR/Program.h"

#include "llvm/Support/Error.h"

#include <map>

namespace sisd {

/// How a site is known in a profile. Where there are no lines, the column
/// numbers the sites of one placement in their function.
struct ProfileKey {
  Location Where;
  Site::Placement Place;
};

/// "write", "read", "after", "before" or "branch".
llvm::StringRef nameOf(Site::Placement Place);

/// By site.
std::vector<ProfileKey> profileKeys(const Program &P);

class Profile {
public:
  /// Reads a report of the simulator.
  static llvm::Expected<Profile> read(llvm::StringRef Path);

  const std::string &path() const { return Path; }

  struct Costs {
    /// By site, and by `FenceKind`. Each is positive.
    std::vector<std::array<uint64_t, NumFenceKinds>> Of;
    /// The cycles that one stands for: 1, unless sums would overflow.
    uint64_t Unit = 1;
    /// The sites that the profile lacks. Each counts as the busiest place in
    /// its function, or as passed once if that is missing too.
    std::vector<SiteId> Missing;
  };
  Costs costsIn(const Program &P) const;

  /// Fails if this is a profile of some other program. Returns warnings.
  llvm::Expected<std::vector<std::string>> checkFits(const Program &P) const;

private:
  /// The name of a file without its folder, and that of a function in it.
  using FunctionKey = std::pair<std::string, std::string>;
  /// By the name of the placement, the line and the column.
  using Counts =
      std::map<std::tuple<std::string, unsigned, unsigned>, uint64_t>;

  std::string Path;
  std::array<double, NumFenceKinds> Prices{};
  std::map<FunctionKey, Counts> Functions;
};

} // namespace sisd

#endif // SISD_SYNTHESIS_PROFILE_H
