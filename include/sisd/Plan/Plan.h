//===- Plan.h - Proved fences, kept for other builds ------------*- C++ -*-===//
//
// A plan is what harnesses proved about a library: for each function, a
// fingerprint of its code, its fences, and the racy accesses to pin.
//
//   function lock_release 5f1c09e2b7a3d864
//     source lock.c
//     ssfence after 0       # l->held = 0;
//     pin 4                 # l->held = 0;
//
// The numbers are steps of the function's outline, and step 0 is its entry.
// Nothing in a plan depends on a line number. docs/plans.md has the format.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PLAN_PLAN_H
#define SISD_PLAN_PLAN_H

#include "sisd/IR/Fence.h"

#include "llvm/Support/Error.h"
#include "llvm/Support/MemoryBufferRef.h"

#include <map>
#include <set>

namespace sisd {

constexpr unsigned PlanVersion = 1;

/// A hash of sizes and alignments is written as a `variable` whose name ends
/// like this. No module has such a variable, so a reader that knows no layouts
/// passes over it.
constexpr llvm::StringLiteral LayoutSuffix = ":layout";

/// One of the ways on from a step.
struct PlanEdge {
  unsigned From = 0;
  unsigned Way = 0;

  auto operator<=>(const PlanEdge &) const = default;
};

/// An access. Each step but the last calls the accessor that has the next.
using PlanPath = std::vector<unsigned>;

struct PlanFence {
  FenceKind Kind = FenceKind::Full;
  /// Where it stands, unless it changes accesses.
  std::set<PlanEdge> Edges{};
  /// The accesses that it changes, if it does.
  std::set<PlanPath> Accesses{};

  auto operator<=>(const PlanFence &) const = default;
};

/// Each item maps to a note for people, which is printed as a comment.
template <typename T> using Annotated = std::map<T, std::string>;

struct PlanFunction {
  /// It was proved only as part of its callers.
  bool IsHelper = false;
  /// No harness ran it.
  bool IsUnreached = false;
  /// It has an `assert`, and so is another function under `NDEBUG`.
  bool HasAssertions = false;
  /// The names, without folders, of the files that define it.
  std::set<std::string> Sources{};
  std::set<std::string> Headers{};
  /// The calls that may throw. The outline follows only their exceptions.
  std::set<unsigned> Throws{};
  /// For each call that ran and does not return, a hash of the numbers that it
  /// passes. The fingerprint leaves those out.
  std::map<unsigned, uint64_t> Literals{};
  /// The layouts of its locals and static variables that were proved. If there
  /// are none, any will do.
  std::set<uint64_t> Layouts{};
  /// What else its class declares by its name, and no harness has: by symbol,
  /// or for constructors by the number of parameters.
  std::set<std::string> Overloads{};
  std::set<unsigned> Constructors{};

  Annotated<PlanFence> Fences{};
  Annotated<unsigned> Pins{};
  /// The shared accesses that no harness ran.
  Annotated<unsigned> Unreached{};
  std::string Note{};

  bool hasFencesOrPins() const { return !Fences.empty() || !Pins.empty(); }
};

/// Static functions may share a name, so it takes both to tell them apart.
struct PlanSymbol {
  std::string Name{};
  uint64_t Fingerprint = 0;

  auto operator<=>(const PlanSymbol &) const = default;
};

/// An exported variable, or a field of every struct of one name.
struct PlanWord {
  std::string Name{};
  /// It counts from 0, with bases and padding.
  std::optional<unsigned> Field{};

  auto operator<=>(const PlanWord &) const = default;
};

struct Plan {
  /// The major version of the LLVM that made the fingerprints.
  unsigned Llvm = 0;
  /// These three are spelled as the options of the same names.
  std::string Model{};
  std::string Orderings{};
  std::vector<std::string> Properties{};
  /// The globs that gave the scope; none if it was everything.
  std::vector<std::string> Only{};
  std::vector<std::string> Harnesses{};
  /// The price of each kind that the plan uses, and the total.
  std::map<FenceKind, unsigned> Prices{};
  uint64_t Cost = 0;

  std::map<PlanSymbol, PlanFunction> Functions{};
  /// The exported variables that the functions use, by their initial values,
  /// and again with `LayoutSuffix` by their layouts. Each has the name of its
  /// file.
  std::map<PlanSymbol, std::string> Variables{};
  /// What the pinned accesses touch, as far as it has a name.
  std::set<PlanWord> Races{};
};

/// Fails with one `InputError`, also if the text is incomplete, is of a newer
/// version, or was edited in more than its comments and layout.
llvm::Expected<Plan> parsePlan(llvm::MemoryBufferRef File);
llvm::Expected<Plan> readPlan(llvm::StringRef Path);

void printPlan(const Plan &P, llvm::raw_ostream &OS);

} // namespace sisd

#endif // SISD_PLAN_PLAN_H
