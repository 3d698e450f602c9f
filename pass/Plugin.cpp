//===- Plugin.cpp - The plugin's entry point ------------------------------===//

#include "Passes.h"

#include "llvm/Config/llvm-config.h"
#include "llvm/Passes/PassBuilder.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

using namespace llvm;
using sisd::SisdPass;

static void registerPasses(PassBuilder &Builder) {
  auto Pending = std::make_shared<std::optional<sisd::PendingProof>>();
  // Before any optimisation: later, a spin loop's load may have been hoisted.
  auto Started = std::make_shared<bool>(false);
  Builder.registerPipelineStartEPCallback(
      [Started, Pending](ModulePassManager &Passes, OptimizationLevel) {
        Passes.addPass(SisdPass(sisd::Stage::Compile, Pending));
        *Started = true;
      });
  // Only the pipeline of a ThinLTO link gets here without that start.
  Builder.registerPipelineEarlySimplificationEPCallback(
      [Started, Pending](ModulePassManager &Passes, auto...) {
        if (!*Started)
          Passes.addPass(SisdPass(sisd::Stage::ThinLink, Pending));
      });
  Builder.registerFullLinkTimeOptimizationEarlyEPCallback(
      [Pending](ModulePassManager &Passes, OptimizationLevel) {
        Passes.addPass(SisdPass(sisd::Stage::FullLink, Pending));
      });
  auto Finish = [Pending](ModulePassManager &Passes, auto...) {
    Passes.addPass(sisd::FinishPass(Pending));
  };
  Builder.registerOptimizerLastEPCallback(Finish);
  Builder.registerFullLinkTimeOptimizationLastEPCallback(Finish);
  Builder.registerPipelineParsingCallback(
      [Finish](StringRef Text, ModulePassManager &Passes,
               ArrayRef<PassBuilder::PipelineElement>) {
        std::optional<SisdPass> Pass = SisdPass::parse(Text);
        if (Pass)
          Passes.addPass(std::move(*Pass));
        bool Finishes = Text == sisd::FinishPass::name();
        if (Finishes)
          Finish(Passes);
        return Pass || Finishes;
      });
}

extern "C" LLVM_ATTRIBUTE_VISIBILITY_DEFAULT PassPluginLibraryInfo
llvmGetPassPluginInfo() {
  return {.APIVersion = LLVM_PLUGIN_API_VERSION,
          .PluginName = "SisdFence",
          .PluginVersion = SISD_VERSION,
          .RegisterPassBuilderCallbacks = registerPasses};
}
