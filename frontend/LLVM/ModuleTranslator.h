//===- ModuleTranslator.h - Functions, globals and constants ----*- C++ -*-===//
//
// Hands out the id of a function or a global when it is first mentioned, and
// translates it later. So only what the entry can reach is looked at.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_MODULETRANSLATOR_H
#define SISD_FRONTEND_LLVM_MODULETRANSLATOR_H

#include "LLVM/CallSignatures.h"
#include "LLVM/Effects.h"
#include "LLVM/Expressions.h"
#include "LLVM/Extractor.h"
#include "LLVM/Promises.h"
#include "LLVM/SourceInfo.h"
#include "LLVM/SourcePlaces.h"

#include <deque>

namespace sisd {

/// One of the formal functions that stand for an LLVM function.
struct Instance {
  llvm::Function *Source = nullptr;
  /// It has no sites, and its accesses take their caller's location. That is so
  /// for a call of an accessor, and always for library code.
  bool Transparent = false;
  /// It is the library's, or an atomic operation that the library makes, and so
  /// its orderings are never ignored.
  bool KeepsOrderings = false;

  // Only for an accessor whose access has a site. It has a copy for each call.
  SiteId WriteSite{};
  SiteId ReadSite{};
  /// The calls that lead here from the site, outermost first.
  std::vector<llvm::CallBase *> Through{};
  ParameterSet Private = 0;
};

class ModuleTranslator : public Expressions {
public:
  ModuleTranslator(llvm::Module &M, const ExtractorOptions &Options,
                   Extraction &Result);

  /// \p F as it is run through a pointer.
  FunctionId functionFor(llvm::Function &F);
  FunctionId functionFor(Instance Wanted);
  /// The address of a model that the extractor's own code calls.
  ExprId model(llvm::StringRef Name);
  ExprId wideLock() { return model("__sisd_lock_wide"); }
  /// A library function that is the one statement \p Body.
  FunctionId stub(llvm::StringRef Name, Statement Body);
  FunctionId addFunction(Function F, llvm::Function *From = nullptr);

  /// A new site in \p Owner, or the one that its place in the source has.
  SiteId siteFor(const llvm::Function &Owner, const Site &Wanted,
                 SiteOrigin Origin);

  /// Returns none if some part of \p C is not modelled.
  std::optional<Words> constant(llvm::Constant &C);

  /// Translates all that has been mentioned, and all that that mentions.
  void translatePending();

  const ExtractorOptions &Options;
  Extraction &Result;
  const llvm::DataLayout &Layout;
  Library Symbols;
  Sharing Pointers;
  Effects Events;
  SourceInfo Source;
  MetadataKinds Metadata;
  CallGuards Guards;
  /// The function that the program starts in.
  llvm::Function *Entry = nullptr;
  /// The number by which a landing pad knows each type that is caught.
  llvm::DenseMap<const llvm::Value *, unsigned> TypeIds;
  /// For each list of a landing pad's clauses, the function that tries them.
  std::map<std::vector<const llvm::Value *>, FunctionId> Selectors;

private:
  ExprId addressOf(llvm::GlobalValue &Symbol);
  ExprId constantExpression(llvm::ConstantExpr &C);
  Global translate(llvm::GlobalVariable &Variable);
  bool initialize(Global &G, uint64_t At, llvm::Constant &C);

  llvm::DenseMap<std::pair<llvm::Function *, unsigned>, FunctionId> Functions;
  llvm::StringMap<FunctionId> Stubs;
  SourcePlaces Places;
  std::map<SourcePlaces::Key, SiteId> SitesByPlace;
  llvm::DenseMap<llvm::GlobalVariable *, GlobalId> Globals;
  std::deque<std::pair<FunctionId, Instance>> PendingFunctions;
  std::deque<llvm::GlobalVariable *> PendingGlobals;
};

/// Why a call of the undefined function \p F makes the verdict `unknown`.
std::string noModelOf(const llvm::Function &F);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_MODULETRANSLATOR_H
