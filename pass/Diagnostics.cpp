//===- Diagnostics.cpp - A report as the compiler's own messages ----------===//

#include "Diagnostics.h"

#include "LLVM/SourceInfo.h"

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/WithColor.h"

using namespace llvm;
using namespace sisd;

namespace {

/// A message that belongs to no line.
class PlainDiagnostic : public DiagnosticInfo {
public:
  PlainDiagnostic(std::string Text, DiagnosticSeverity Severity)
      : DiagnosticInfo(kind(), Severity), Text(std::move(Text)) {}

  void print(DiagnosticPrinter &Printer) const override { Printer << Text; }

private:
  static int kind() {
    static const int Kind = getNextAvailablePluginDiagnosticKind();
    return Kind;
  }

  std::string Text;
};

/// What LLVM needs to point at a location.
struct Anchor {
  const llvm::Function *In = nullptr;
  DiagnosticLocation At{};
};

class AnchorIndex {
public:
  AnchorIndex(const Module &M, StringRef Entry) : M(M) {
    for (const llvm::Function &F : M) {
      if (F.isDeclaration())
        continue;
      ByName[sourceName(F.getName())] = &F;
      if (!Fallback || F.getName() == Entry)
        Fallback = &F;
      for (const Instruction &I : instructions(F))
        for (const DILocation *At = I.getDebugLoc(); At;
             At = At->getInlinedAt())
          add(F, At);
    }
  }

  /// With no line to go by, the function of that name, or else the entry or
  /// the first. A module may have none.
  Anchor find(const Location &Where) const {
    for (auto [F, At] : ByLine.lookup(Where.Line))
      if (sys::path::filename(At->getFilename()) ==
          sys::path::filename(Where.File))
        return {F, DebugLoc(DILocation::get(M.getContext(), Where.Line,
                                            Where.Column, At->getScope()))};
    const llvm::Function *In = ByName.lookup(Where.Function);
    In = In ? In : Fallback;
    return {In, In ? In->getSubprogram() : nullptr};
  }

private:
  void add(const llvm::Function &F, const DILocation *At) {
    if (At->getLine() == 0)
      return;
    auto &Known = ByLine[At->getLine()];
    if (Known.empty() || Known.back().second->getFile() != At->getFile())
      Known.emplace_back(&F, At);
  }

  const Module &M;
  const llvm::Function *Fallback = nullptr;
  StringMap<const llvm::Function *> ByName;
  DenseMap<
      uint64_t,
      SmallVector<std::pair<const llvm::Function *, const DILocation *>, 1>>
      ByLine;
};

} // namespace

template <typename RemarkT>
static void remark(const char *PassName, StringRef Name, const Anchor &Place,
                   StringRef Text) {
  if (!Place.In)
    return;
  RemarkT Remark(PassName, Name, Place.At, &Place.In->getEntryBlock());
  Remark << Text;
  Place.In->getContext().diagnose(Remark);
}

static void emitRemarks(const Module &M, const char *PassName, const Report &R,
                        const Options &Opts) {
  AnchorIndex Anchors(M, Opts.Entry);
  for (const RacyAccess &Race : R.Races)
    remark<OptimizationRemarkAnalysis>(
        PassName, "Race", Anchors.find(Race.Where), describe(Race));
  if (R.Written)
    for (const WrittenCost::Place &Place : R.Written->Places)
      remark<OptimizationRemarkAnalysis>(
          PassName, "Ordering", Anchors.find(Place.Where),
          "the ordering written here costs " + std::to_string(Place.Cost));
  if (!R.Solutions.empty())
    for (const PlacedFence &Placed : R.Solutions.front())
      remark<OptimizationRemark>(PassName, "Fence", Anchors.find(Placed.Where),
                                 describe(Placed));
  if (R.Rest)
    for (const PlacedFence &Placed : R.Rest->Fences)
      remark<OptimizationRemark>(PassName, "Fence", Anchors.find(Placed.Where),
                                 "conservative " + describe(Placed));
  for (const StaleSpin &Spin : R.Spins)
    remark<OptimizationRemark>(PassName, "Spin", Anchors.find(Spin.Where),
                               describe(Spin));
  remark<OptimizationRemark>(PassName, "Verdict", Anchors.find({}),
                             explain(R, Opts.CacheSteps));
}

static void emitError(const Module &M, const char *PassName, const Report &R,
                      const Options &Opts) {
  LLVMContext &Context = M.getContext();
  std::string Text = PassName + (": " + (R.Result == Report::Verdict::Error
                                             ? R.Message
                                             : explain(R, Opts.CacheSteps)));
  if (R.Where.Line != 0) {
    Anchor Place = AnchorIndex(M, Opts.Entry).find(R.Where);
    if (Place.In && Place.At.getLine() == R.Where.Line)
      return Context.diagnose(
          DiagnosticInfoUnsupported(*Place.In, Text, Place.At));
  } else if (!R.Where.Function.empty()) {
    Text += R.Run ? "\n(compile with -g to see lines)"
                  : " (compile with -g to see the line)";
  }
  Location Where = R.Where;
  if (Where.File.empty())
    Where.File = M.getSourceFileName();
  Context.diagnose(PlainDiagnostic(describe(Where) + ": " + Text, DS_Error));
}

void sisd::diagnoseProblems(const Module &M, const char *PassName,
                            const Report &R, const Options &Opts) {
  LLVMContext &Context = M.getContext();
  for (const std::string &Warning : R.Warnings) {
    std::string Text = M.getSourceFileName() + ": " + PassName + ": " + Warning;
    // Falling back is what `auto` is for, so -Werror must not stop it.
    if (!R.Fallback.empty() && StringRef(Warning).ends_with(R.Fallback))
      WithColor::warning() << Text + "\n";
    else
      Context.diagnose(PlainDiagnostic(Text, DS_Warning));
  }
  if (R.exitCode() != 0)
    emitError(M, PassName, R, Opts);
}

void sisd::diagnose(const Module &M, const char *PassName, const Report &R,
                    const Options &Opts) {
  diagnoseProblems(M, PassName, R, Opts);
  LLVMContext &Context = M.getContext();
  if (R.exitCode() == 0 &&
      (Context.getLLVMRemarkStreamer() ||
       Context.getDiagHandlerPtr()->isAnyRemarkEnabled(PassName)))
    emitRemarks(M, PassName, R, Opts);
}
