//===- Lowering.h - What a fence becomes on the target ----------*- C++ -*-===//
//
//               intrinsic          asm (x86-64)      call
//   llfence     fence acquire      lfence            __sisd_llfence()
//   ssfence     fence seq_cst      mfence            __sisd_ssfence()
//   fence       fence seq_cst      mfence            __sisd_fence()
//   syncwr      store seq_cst      mov; mfence       __sisd_syncwr(p, v, size)
//   syncrd      acquire; load      lfence; mov       __sisd_syncrd(p, size)
//
// A lowering only creates instructions. FenceWriter.h tags them, and keeps the
// optimiser away from them.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_INSERTION_LOWERING_H
#define SISD_PASS_INSERTION_LOWERING_H

#include "sisd/Options/Options.h"

#include "llvm/IR/IRBuilder.h"

namespace sisd {

/// The names of the hooks that `call` relies on start with this.
constexpr llvm::StringLiteral HookPrefix = "__sisd_";

class Lowering {
public:
  /// Fails if `asm` is asked for, and neither the options nor the target give
  /// the instructions.
  static llvm::Expected<std::unique_ptr<Lowering>> create(const llvm::Module &M,
                                                          const Options &Opts);
  virtual ~Lowering() = default;

  /// \p Kind is not `SyncWr` or `SyncRd`.
  virtual llvm::Instruction *fence(llvm::IRBuilderBase &B,
                                   FenceKind Kind) const = 0;

  /// \p Word is a pointer or an integer of 1, 2, 4 or 8 bytes, and \p Address
  /// is aligned to that size.
  virtual llvm::SmallVector<llvm::Instruction *, 2>
  syncWrite(llvm::IRBuilderBase &B, llvm::Value *Address,
            llvm::Value *Word) const = 0;

  /// Likewise, for a word of the type \p Word. The last instruction gives it,
  /// perhaps zero-extended to 64 bits.
  virtual llvm::SmallVector<llvm::Instruction *, 2>
  syncRead(llvm::IRBuilderBase &B, llvm::Value *Address,
           llvm::Type *Word) const = 0;
};

/// Emits inline assembly that the optimiser moves no memory access across.
llvm::CallInst *emitOpaqueAsm(llvm::IRBuilderBase &B, llvm::StringRef Text,
                              llvm::ArrayRef<llvm::Value *> Operands = {});

} // namespace sisd

#endif // SISD_PASS_INSERTION_LOWERING_H
