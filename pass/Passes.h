//===- Passes.h - The plugin's passes ---------------------------*- C++ -*-===//
//
//   sisd-fence            proves and fences the module, as `strategy` says
//   sisd-check            proves it as it stands, and changes nothing
//   print<sisd-program>   prints its formal program
//
// Settings come from SISD_FENCE_OPTIONS, then from -sisd-name=value, and then
// from the pass's parameters. All three run at -O0 and on `optnone` functions.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PASSES_H
#define SISD_PASS_PASSES_H

#include "Strategy.h"
#include "Validation.h"

#include "sisd/Report/ReportFiles.h"

#include "llvm/IR/PassManager.h"

namespace sisd {

/// A proof whose report waits until the optimised code has been validated.
struct PendingProof {
  Validator Check;
  Report Told;
  ReportFiles Reports;
  Options Opts;
};
/// What the first pass of one of LLVM's own pipelines leaves for the last.
using Handover = std::shared_ptr<std::optional<PendingProof>>;

class SisdPass : public llvm::PassInfoMixin<SisdPass> {
public:
  enum class Kind : uint8_t { Fence, Check, Print };

  /// \p Parameters is what stands between `<` and `>`.
  explicit SisdPass(Kind Does, llvm::StringRef Parameters = "")
      : Does(Does), Parameters(Parameters) {}
  /// `sisd-fence`, for LLVM's own pipelines, which end in a `FinishPass`.
  SisdPass(Stage At, Handover Pending)
      : Does(Kind::Fence), At(At), Pending(std::move(Pending)) {}

  /// The pass that \p Text names in a pipeline, if it is one of these.
  static std::optional<SisdPass> parse(llvm::StringRef Text);

  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
  void printPipeline(llvm::raw_ostream &OS,
                     llvm::function_ref<llvm::StringRef(llvm::StringRef)>);
  static bool isRequired() { return true; }

private:
  Kind Does;
  Stage At = Stage::Compile;
  std::string Parameters;
  /// Null in a pipeline that the user wrote, where no `FinishPass` follows.
  Handover Pending;
};

/// What follows the optimiser: `validate`, and the second step of `lower=sim`.
class FinishPass : public llvm::PassInfoMixin<FinishPass> {
public:
  explicit FinishPass(Handover Pending) : Pending(std::move(Pending)) {}

  static llvm::StringRef name() { return "sisd-instrument"; }
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
  static bool isRequired() { return true; }

private:
  Handover Pending;
};

} // namespace sisd

#endif // SISD_PASS_PASSES_H
