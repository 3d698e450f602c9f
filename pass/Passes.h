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

#include "llvm/IR/PassManager.h"

namespace sisd {

class SisdPass : public llvm::PassInfoMixin<SisdPass> {
public:
  enum class Kind : uint8_t { Fence, Check, Print };

  /// \p Parameters is what stands between `<` and `>`.
  explicit SisdPass(Kind Does, llvm::StringRef Parameters = "")
      : Does(Does), Parameters(Parameters) {}
  /// `sisd-fence`, for the linker's pipelines.
  explicit SisdPass(Stage At) : Does(Kind::Fence), At(At) {}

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
  /// In a pipeline that the user wrote, `InstrumentPass` does not follow.
  bool IsNamed = false;
};

/// The second step of `lower=sim`, which follows the optimiser.
struct InstrumentPass : llvm::PassInfoMixin<InstrumentPass> {
  static llvm::StringRef name() { return "sisd-instrument"; }
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
  static bool isRequired() { return true; }
};

} // namespace sisd

#endif // SISD_PASS_PASSES_H
