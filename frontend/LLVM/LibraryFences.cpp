//===- LibraryFences.cpp - The fences that library calls imply ------------===//

#include "LLVM/LibraryFences.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/InstrTypes.h"

using namespace sisd;

/// Adds the fences of the library functions \p Called, and of those they call.
static void addFencesOf(const Program &P, llvm::ArrayRef<uint32_t> Called,
                        LibraryFences &Fences) {
  llvm::SmallSetVector<uint32_t, 8> Reached(Called.begin(), Called.end());
  for (size_t I = 0; I < Reached.size(); ++I) {
    const Function &F = P.Functions[FunctionId(Reached[I])];
    if (!F.Library)
      continue;
    for (const Statement &S : F.Body) {
      bool IsFence = S.Op == Opcode::Fence;
      Fences.SsFenceBefore |= S.Op == Opcode::Spawn || S.Op == Opcode::Exit ||
                              (IsFence && S.Kind != FenceKind::Ll);
      Fences.LlFenceAfter |=
          S.Op == Opcode::Join || (IsFence && S.Kind != FenceKind::Ss);
      if (FunctionId Callee = P.calleeOf(S))
        Reached.insert(Callee.index());
    }
  }
}

static void addFunctionsIn(const Program &P, ExprId Id,
                           std::vector<uint32_t> &Found) {
  const Expr &E = P.Exprs[Id];
  if (E.Kind == ExprKind::FunctionAddress)
    Found.push_back(E.Immediate);
  for (ExprId Operand : E.Operands)
    if (Operand)
      addFunctionsIn(P, Operand, Found);
}

/// The functions that the user's code may hold a pointer to.
static std::vector<uint32_t> addressTaken(const Program &P) {
  std::vector<uint32_t> Found;
  for (const Global &G : P.Globals)
    for (const Global::Patch &Patch : G.Patches)
      addFunctionsIn(P, Patch.Value, Found);
  for (const Function &F : P.Functions)
    for (const Statement &S : F.Body) {
      bool IsDirect = static_cast<bool>(P.calleeOf(S));
      for (ExprId Operand : llvm::drop_begin(S.Operands, IsDirect))
        if (!F.Library)
          addFunctionsIn(P, Operand, Found);
    }
  return Found;
}

std::vector<LibraryFences> sisd::libraryFences(const Extraction &Extracted) {
  const Program &P = Extracted.Formal;
  std::vector<uint32_t> Indirect = addressTaken(P);
  llvm::MapVector<llvm::CallBase *, LibraryFences> ByCall;
  for (FunctionId Id : P.Functions.ids())
    for (auto [S, Origin] : llvm::zip_equal(
             P.Functions[Id].Body, Extracted.Functions[Id].Instructions)) {
      auto *Call = dyn_cast_or_null<llvm::CallBase>(Origin);
      if (!Call || S.Op != Opcode::Call)
        continue;
      LibraryFences Fences{Call};
      if (FunctionId Callee = P.calleeOf(S))
        addFencesOf(P, Callee.index(), Fences);
      else
        addFencesOf(P, Indirect, Fences);
      if (Fences.SsFenceBefore || Fences.LlFenceAfter)
        ByCall[Call] = Fences;
    }
  auto Found = llvm::make_second_range(ByCall);
  return {Found.begin(), Found.end()};
}
