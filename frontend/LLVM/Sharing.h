//===- Sharing.h - Which pointers may reach shared memory -------*- C++ -*-===//
//
// A pointer is private if it leads only to constants, and to locals whose
// address stays with their thread. It is followed through the stack slots of
// unoptimised code, and into and out of the functions that are called.
//
// The answer decides where fences are offered. No verdict rests on it: the
// checker runs every access, and sees for itself which are shared.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_SHARING_H
#define SISD_FRONTEND_LLVM_SHARING_H

#include "LLVM/Library.h"

namespace sisd {

/// One bit for each of a function's first 64 parameters.
using ParameterSet = uint64_t;

/// The analyses follow calls this deep, and assume the worst of the rest.
constexpr unsigned MaxAnalysisDepth = 128;

class Sharing {
public:
  explicit Sharing(Library &Symbols) : Symbols(Symbols) {}

  /// Returns \p Address if it is a slot: a local that is only loaded and stored
  /// whole, and so can be a register. Otherwise null.
  llvm::AllocaInst *asSlot(llvm::Value *Address);

  /// \p Private has the parameters of the pointer's function that are private.
  bool mayBeShared(llvm::Value *Pointer, ParameterSet Private);
  ParameterSet privateArguments(llvm::CallBase &Call, ParameterSet Private);

private:
  /// Where a pointer comes from, apart from private memory.
  struct Origins {
    bool Shared = false;
    ParameterSet Parameters = 0;
  };

  /// What becomes of a pointer, from the best to the worst.
  enum class Fate : uint8_t { Stays, Returned, Escapes };

  using Worklist = llvm::SmallVectorImpl<llvm::Value *>;

  Origins originsOf(llvm::Value &PointerOrFunction);
  bool traceBack(llvm::Value &Pointer, Worklist &Sources, Origins &Found);
  bool traceBackCall(llvm::CallBase &Call, Worklist &Sources);
  Fate fateOf(llvm::Value &Pointer);
  Fate follow(llvm::Use &Use, Worklist &Copies);
  Fate fateOfArgument(llvm::CallBase &Call, llvm::Use &Use);

  Library &Symbols;
  llvm::DenseMap<const llvm::AllocaInst *, bool> Slots;
  llvm::DenseMap<const llvm::Value *, Origins> KnownOrigins;
  llvm::DenseMap<const llvm::Value *, Fate> KnownFates;
  unsigned Depth = 0;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_SHARING_H
