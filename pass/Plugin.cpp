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
  // Before any optimisation: later, a spin loop's load may have been hoisted.
  auto Started = std::make_shared<bool>(false);
  Builder.registerPipelineStartEPCallback(
      [Started](ModulePassManager &Passes, OptimizationLevel) {
        Passes.addPass(SisdPass(SisdPass::Kind::Fence));
        *Started = true;
      });
  // Only the pipeline of a ThinLTO link gets here without that start.
  Builder.registerPipelineEarlySimplificationEPCallback(
      [Started](ModulePassManager &Passes, auto...) {
        if (!*Started)
          Passes.addPass(SisdPass(sisd::Stage::ThinLink));
      });
  Builder.registerFullLinkTimeOptimizationEarlyEPCallback(
      [](ModulePassManager &Passes, OptimizationLevel) {
        Passes.addPass(SisdPass(sisd::Stage::FullLink));
      });
  auto Instrument = [](ModulePassManager &Passes, auto...) {
    Passes.addPass(sisd::InstrumentPass());
  };
  Builder.registerOptimizerLastEPCallback(Instrument);
  Builder.registerFullLinkTimeOptimizationLastEPCallback(Instrument);
  Builder.registerPipelineParsingCallback(
      [Instrument](StringRef Text, ModulePassManager &Passes,
                   ArrayRef<PassBuilder::PipelineElement>) {
        std::optional<SisdPass> Pass = SisdPass::parse(Text);
        if (Pass)
          Passes.addPass(std::move(*Pass));
        bool Instruments = Text == sisd::InstrumentPass::name();
        if (Instruments)
          Instrument(Passes);
        return Pass || Instruments;
      });
}

extern "C" LLVM_ATTRIBUTE_VISIBILITY_DEFAULT PassPluginLibraryInfo
llvmGetPassPluginInfo() {
  return {.APIVersion = LLVM_PLUGIN_API_VERSION,
          .PluginName = "SisdFence",
          .PluginVersion = SISD_VERSION,
          .RegisterPassBuilderCallbacks = registerPasses};
}
