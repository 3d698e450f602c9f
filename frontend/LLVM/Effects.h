//===- Effects.h - What code may do that a fence can order ------*- C++ -*-===//
//
// An instruction is an event if it may make a shared access or pass a fence.
// Fences are offered between events.
//
// A function with no loop and at most one shared access on any path is an
// accessor: `std::atomic<int>::load`, or `ck_pr_store_int`. Its calls stand for
// the access itself, so each is fenced, and paid for, on its own.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_EFFECTS_H
#define SISD_FRONTEND_LLVM_EFFECTS_H

#include "LLVM/Sharing.h"

namespace sisd {

struct Effect {
  static constexpr unsigned Many = 2;

  /// The most shared accesses on one path, up to `Many`. Code that has sites of
  /// its own counts as `Many`.
  unsigned Accesses = 0;
  bool Fences = false;
  /// One of the accesses is a write that could become a `syncwr`.
  bool Writes = false;
  /// One of them is a load that could become a `syncrd`.
  bool Reads = false;

  bool isEvent() const { return Accesses != 0 || Fences; }
  bool isAccessor() const { return Accesses < Many; }
};

/// Whether a load or a store is atomic and wider than a word. It is then made
/// as a read-modify-write, as on a processor.
bool isWideAtomic(llvm::Instruction &Access);

/// The size of \p T if it is a scalar that fills a word, else 0.
uint64_t wordBytes(const llvm::DataLayout &Layout, llvm::Type *T);

class Effects {
public:
  Effects(Library &Symbols, Sharing &Pointers, bool HonorOrderings)
      : Symbols(Symbols), Pointers(Pointers), HonorOrderings(HonorOrderings) {}

  /// \p Private has the parameters of its function that are private.
  Effect of(llvm::Instruction &I, ParameterSet Private);
  Effect of(llvm::Function &F, ParameterSet Private);

  /// Whether the orderings and thread fences that are written in \p F count.
  bool honorsOrderings(const llvm::Function &F) const {
    return HonorOrderings || Symbols.ownsOrderings(F);
  }
  /// What counts of the ordering \p Written on the atomic instruction \p I.
  /// \p Kept says that it runs for the library.
  llvm::AtomicOrdering orderingOf(const llvm::Instruction &I,
                                  llvm::AtomicOrdering Written,
                                  bool Kept = false) const;

private:
  Effect ofCall(llvm::CallBase &Call, ParameterSet Private);
  Effect ofBuiltin(llvm::CallBase &Call, Builtin Kind, ParameterSet Private);
  Effect ofAsm(llvm::CallBase &Call, ParameterSet Private);
  Effect ofBody(llvm::Function &F, ParameterSet Private);

  Library &Symbols;
  Sharing &Pointers;
  bool HonorOrderings;
  llvm::DenseMap<std::pair<llvm::Function *, ParameterSet>, Effect> Known;
  unsigned Depth = 0;
};

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_EFFECTS_H
