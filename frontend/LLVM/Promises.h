//===- Promises.h - What the optimiser may believe --------------*- C++ -*-===//
//
// IR is full of promises, such as `noalias` or `!range`. The optimiser believes
// them, while the proof just runs the instructions. So that a broken promise
// cannot part the binary from its proof, Promises.def gives each a treatment.
// The extractor checks some, and pass/Insertion/Stripping.h removes others.
//
// A run that reaches one that is not listed makes the verdict `unknown`.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_PROMISES_H
#define SISD_FRONTEND_LLVM_PROMISES_H

#include "llvm/IR/Instructions.h"

namespace sisd {

enum class PromiseKind : uint8_t {
  Attribute,
  Metadata,
  LoopProperty,
  Flag,
  Intrinsic,
};

enum class Treatment : uint8_t {
  Checked,  ///< A run that breaks it is no proof.
  Stripped, ///< The pass takes it out of proved code.
  Harmless, ///< It promises nothing that a run could break.
  Refused,  ///< A run that reaches it is `unknown`. So is all that is unlisted.
};

Treatment treatmentOf(PromiseKind Kind, llvm::StringRef Name);
Treatment treatmentOf(llvm::Attribute A);
Treatment treatmentOf(llvm::Intrinsic::ID Id);
/// For an operand of `!llvm.loop`.
Treatment treatmentOfLoopProperty(const llvm::Metadata *Property);

/// The table's view of the metadata kinds that a context has so far.
class MetadataKinds {
public:
  explicit MetadataKinds(const llvm::LLVMContext &Context) {
    Context.getMDKindNames(Names);
  }

  llvm::StringRef nameOf(unsigned Kind) const { return Names[Kind]; }
  Treatment operator[](unsigned Kind) const {
    return treatmentOf(PromiseKind::Metadata, Names[Kind]);
  }

private:
  llvm::SmallVector<llvm::StringRef, 64> Names;
};

/// Names something that is `Refused`, as in "the attribute 'naked'". Empty if
/// there is none.
std::string refusedIn(const llvm::Instruction &I, const MetadataKinds &Kinds);
std::string refusedIn(const llvm::GlobalObject &Symbol,
                      const MetadataKinds &Kinds);

/// How much of the alignment \p Promised the proof checks, for an access of
/// \p Size bytes. The rest is stripped, because programs often take memory for
/// a type that is aligned to a cache line from `malloc`.
inline llvm::Align checkedAlignment(llvm::Align Promised, uint64_t Size) {
  return std::min(Promised,
                  llvm::Align(llvm::bit_ceil(std::min<uint64_t>(Size, 64))));
}
/// The size for which `memcpy` and `memset` count there.
constexpr uint64_t BulkAccessSize = 16;

/// Whether `add`, `sub` or `mul` has an `nsw`, which the proof checks.
bool isCheckedForOverflow(const llvm::Instruction &I);

/// Whether the target of \p F rounds `a * b + c` once where the source lets it.
bool fusesMultiplyAdd(const llvm::Function &F, const llvm::Type &Real);

/// What the proof takes `llvm.objectsize` to be: the answer for an object that
/// is not known.
llvm::Constant *unknownObjectSize(const llvm::CallBase &Call);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_PROMISES_H
