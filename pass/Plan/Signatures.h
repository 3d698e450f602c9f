//===- Signatures.h - Another overload, or a changed one --------*- C++ -*-===//
//
// In C++ a new signature is a new symbol, so a function that was changed looks
// like an overload that no harness used. A plan tells them apart by listing the
// overloads that there were. Clang emits a member of a class template only
// where it is used, but debug information has each one's declaration.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_PLAN_SIGNATURES_H
#define SISD_PASS_PLAN_SIGNATURES_H

#include "sisd/Plan/Plan.h"

#include "llvm/IR/Function.h"

namespace sisd {

/// "Box::put" for "Box<int>::put".
std::string withoutTemplateArguments(llvm::StringRef Name);
bool isOfTemplate(const llvm::Function &F);

/// Notes in \p Planned the overloads of \p F that its module only declares.
void addOverloads(const llvm::Function &F, PlanFunction &Planned);

/// \p F has the qualified name of \p Symbol, and a signature that no plan has a
/// function for. Says whether it may have been there when the plan was made.
bool mayBeOverload(const llvm::Function &F, const PlanSymbol &Symbol,
                   const PlanFunction &Planned);

} // namespace sisd

#endif // SISD_PASS_PLAN_SIGNATURES_H
