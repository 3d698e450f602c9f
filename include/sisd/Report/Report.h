//===- Report.h - What a run tells its user ---------------------*- C++ -*-===//
//
// A report is an outcome in the user's terms. It no longer needs the program,
// and prints for people or as the JSON of docs/report.md:
//
//   mp.c:8:8: syncwr for the write of 'data' in producer
//   mp.c:15:10: llfence after the read of 'flag' in consumer
//   fenced: 2 fences at cost 6, optimal under sisd
//
//===----------------------------------------------------------------------===//

#ifndef SISD_REPORT_REPORT_H
#define SISD_REPORT_REPORT_H

#include "sisd/Options/Options.h"
#include "sisd/Support/TextEdit.h"

namespace sisd {

struct Picture;

struct PlacedFence {
  FenceKind Kind = FenceKind::Full;
  Site::Placement Place = Site::Placement::After;
  Location Where{};
  /// The access that it replaces or lies next to, if one is known.
  std::string Variable{};
  bool Writes = false;
  /// Failing that, the function whose call it lies next to.
  std::string Callee{};
};

/// What the orderings in the source would have cost, had they been honoured.
struct WrittenCost {
  struct Place {
    Location Where{};
    uint64_t Cost = 0;
  };

  uint64_t Total = 0;
  std::vector<Place> Places{};
};

/// What the static strategy adds.
struct ConservativeFences {
  uint64_t Cost = 0;
  std::vector<PlacedFence> Fences{};
  /// Those that have racy accesses.
  std::vector<std::string> Functions{};
};

/// What a run did with plans.
struct PlanSummary {
  /// Otherwise one was written.
  bool IsApplied = false;
  std::vector<std::string> Files{};
  std::vector<std::string> Harnesses{};
  /// When applied: the module's functions that the plans have proved.
  std::vector<std::string> Functions{};
  /// The shared accesses that no harness ran.
  std::vector<Location> Unreached{};
};

struct Report {
  enum class Verdict : uint8_t {
    Safe,
    Fenced,
    Conservative, ///< Fenced by the static strategy, with no proof.
    Violated,
    Unfixable,
    Unknown,
    Unchecked, ///< No search was asked for.
    Error,
  };

  Verdict Result = Verdict::Unchecked;
  Model Machine = Model::SiSd;
  /// None if there was no search.
  std::optional<Properties> Checked{};
  uint64_t Cost = 0;
  /// The first is the one that is inserted. When `Unknown`, it is sound but may
  /// not be optimal.
  std::vector<std::vector<PlacedFence>> Solutions{};
  /// Beside a proof: the fences of the functions that it does not cover.
  std::optional<ConservativeFences> Rest{};
  /// Why `auto` gave up its proof, if it did.
  std::string Fallback{};
  /// Under `validate`, the verdict on the optimised code: `Safe`, `Violated` or
  /// `Unknown`. None if there was no proof to validate.
  std::optional<Verdict> Validation{};
  /// Beside the solutions under `orderings=ignore`.
  std::optional<WrittenCost> Written{};
  /// Where the sets are minimal and not all optimal, the cost of each.
  std::vector<uint64_t> Costs{};
  bool IsCapped = false;
  std::optional<PlanSummary> Plans{};
  /// One for each place, variable and direction.
  std::vector<RacyAccess> Races{};
  std::vector<StaleSpin> Spins{};
  std::optional<Witness> Run{};
  bool FailsUnderSc = false;
  std::string Message{};
  Location Where{};
  std::vector<std::string> Warnings{};
  /// The `.sisd` text, where `extract` has no other place for it.
  std::string ProgramText{};
  /// From `fix`: fences were sought only where source can express them.
  bool InSource = false;
  std::vector<FileEdits> Edits{};
  std::string Diff{};
  /// The first input.
  std::string Subject{};
  /// With `html`, if a search found fences.
  std::shared_ptr<const Picture> Shown{};
  Statistics Stats{};

  static Report of(const Program &P, const Outcome &Found, Model Machine);
  static Report of(ConservativeFences Added, std::vector<RacyAccess> Races,
                   Model Machine);
  static Report of(llvm::Error Failure, Model Machine);

  /// "safe", "fenced" and so on.
  llvm::StringRef status() const;
  int exitCode() const;
};

/// "mp.c:8:8", leaving out what is missing; the function if there is no file.
std::string describe(const Location &Where);
/// "llfence after the read of 'flag' in consumer".
std::string describe(const PlacedFence &Placed);
/// "racy write of 'data' in producer".
std::string describe(const RacyAccess &Race);
/// "read flag = 1", for a step of `R.Run`.
std::string describe(const WitnessStep &Step, const Report &R);
/// "the loop on 'flag' in consumer depends on eviction: ...".
std::string describe(const StaleSpin &Spin);

/// The status and its reason, without the location.
std::string summarize(const Report &R);
/// The same, and then any witness.
std::string explain(const Report &R, bool CacheSteps);
/// A table of the steps of `R.Run`. \p CacheSteps asks for every one.
void printWitness(const Report &R, bool CacheSteps, llvm::raw_ostream &OS);
/// "read", "syncwr", "fetch" and so on.
llvm::StringRef nameOf(WitnessStep::Action Does);

/// Prints all but the warnings.
void printText(const Report &R, bool CacheSteps, llvm::raw_ostream &OS);
void printJson(const Report &R, llvm::raw_ostream &OS);
/// These two read the source files that \p R names.
void printSarif(const Report &R, llvm::raw_ostream &OS);
void printHtml(const Report &R, llvm::raw_ostream &OS);

} // namespace sisd

#endif // SISD_REPORT_REPORT_H
