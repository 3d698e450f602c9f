//===- Options.h - Every option, declared once ------------------*- C++ -*-===//
//
// One table gives each option its name, its help and its meaning. The tool and
// the plugin only differ in where they find settings:
//
//   Options Opts;
//   Opts.readEnvironment();               // SISD_FENCE_OPTIONS=--model=si
//   Opts.set("model", "si");              // -mllvm -sisd-model=si
//   Opts.readParameters("model=si;all");  // sisd-fence<model=si;all>
//
// A later setting replaces an earlier one; repeatable options add up.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_OPTIONS_OPTIONS_H
#define SISD_OPTIONS_OPTIONS_H

#include "sisd/Synthesis/Synthesis.h"

#include "llvm/Support/Error.h"

namespace sisd {

enum class Strategy : uint8_t { Exact, Static, Auto, None };
enum class LoweringKind : uint8_t { Intrinsic, Asm, Call, Sim };

/// The name that `--model` takes.
llvm::StringRef nameOf(Model Machine);
/// The names that `--property` takes.
llvm::SmallVector<llvm::StringRef, 3> namesOf(Properties Wanted);

struct Options {
  CheckerOptions Checker{};
  /// Whether `Checker.Wanted` is the user's choice.
  bool NamesProperties = false;
  /// Its `Allows` is left empty; see `allowedPlaces`.
  SynthesisOptions Goal{};
  bool HonorOrderings = true;
  std::string Entry = "main";
  std::optional<std::vector<std::string>> Arguments{};
  Strategy Approach = Strategy::Exact;
  /// Globs on file or function names. One that starts with `!` excludes.
  std::vector<std::string> Only{};
  /// For the static strategy: files that list more racy accesses, and whether
  /// every access that may be shared is racy.
  std::vector<std::string> RacyLists{};
  /// Each file that `profile` named, also one that could not be read.
  std::vector<std::string> Profiles{};
  bool AllRacy = false;
  std::vector<std::string> Plans{};
  std::string PlanOut{};

  LoweringKind Lower = LoweringKind::Intrinsic;
  /// By `FenceKind`; none for the target's own.
  std::array<std::optional<std::string>, NumFenceKinds> AsmTemplates{};
  /// Whether a proved module is checked again after the optimiser.
  bool Validate = false;

  /// A file, a folder or "-"; empty for no report.
  std::string Report{};
  /// Likewise.
  std::string Sarif{};
  std::string Html{};
  bool CacheSteps = false;

  /// The names of the options that have been set.
  std::vector<llvm::StringRef> Given{};

  /// \p Value is none where only the name was given.
  llvm::Error set(llvm::StringRef Name, std::optional<llvm::StringRef> Value);
  /// Takes `--name=value`, `--name value` or `--name` off the front of \p
  /// Words.
  llvm::Error readFirst(llvm::ArrayRef<const char *> &Words);
  /// Reads `SISD_FENCE_OPTIONS`. It goes on after an error and returns the
  /// first, so that the error can still reach the report.
  llvm::Error readEnvironment();
  /// Reads `name=value;name`, likewise.
  llvm::Error readParameters(llvm::StringRef Parameters);

  bool mayBeStatic() const {
    return Approach == Strategy::Static || Approach == Strategy::Auto;
  }

  /// Whether reads need sites. Without `syncrd` they would only cost time.
  bool offersSyncRd() const {
    return Goal.Costs[static_cast<unsigned>(FenceKind::SyncRd)].has_value();
  }

  /// Tests a location against `Only`. Empty if fences may go anywhere.
  std::function<bool(const Location &)> allowedPlaces() const;
};

struct OptionSpec {
  llvm::StringLiteral Name;
  /// What `--help` shows after the `=`; empty for a flag.
  llvm::StringLiteral Values;
  llvm::StringLiteral Help;
  /// Its error says what is wrong with the value, without naming the option.
  llvm::Error (*Set)(Options &, llvm::StringRef Value);
};

llvm::ArrayRef<OptionSpec> optionTable();

/// Lists the table for `--help`.
void printOptions(llvm::raw_ostream &OS);

/// Keeps the first of two errors.
llvm::Error firstError(llvm::Error Earlier, llvm::Error Later);

} // namespace sisd

#endif // SISD_OPTIONS_OPTIONS_H
