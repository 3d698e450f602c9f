//===- Platform.h - What differs from target to target ----------*- C++ -*-===//
//
// The models are compiled once, and serve every target. All that they and the
// extractor need to know about one is a row of the table in Platform.cpp.
//
// The targets that have glibc there agree on the rest: the error numbers, the
// constants of pthreads, and where a static initialiser puts a lock's kind.
// test/library/beside.test runs the models beside each of them.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_PLATFORM_H
#define SISD_FRONTEND_LLVM_PLATFORM_H

#include "llvm/IR/Module.h"

namespace sisd {

/// The layout of a `va_list`.
struct VariadicList {
  /// The saved registers of one class. The next lies at a base plus a 32-bit
  /// counter, while that is below `Limit`.
  struct Bank {
    unsigned CounterAt;
    unsigned BaseAt;
    unsigned Limit;
    unsigned Count;
    unsigned Width;
    /// Where it ends among the packed arguments; see ArgumentSlots.h.
    unsigned End;
  };
  static constexpr unsigned Integers = 0;
  static constexpr unsigned Reals = 1;

  unsigned Size = 8;
  /// Where it points to the next argument on the stack.
  unsigned NextAt = 0;
  /// Both, or none if all arguments lie in one row.
  llvm::SmallVector<Bank, 2> Banks{};
  /// Whether registers are given out by AArch64's rules, and not x86-64's.
  bool IsArm = false;
};

struct GlibcConstants {
  uint64_t SysFutex;
  uint64_t SysSchedYield;
  uint64_t SmallestStack;
  /// Whether a mutex and the attribute objects are larger than on x86-64.
  bool HasLargerTypes = false;
};

/// Each part is none if it is not known for the target.
struct Platform {
  std::optional<VariadicList> Variadic{};
  std::optional<GlibcConstants> Glibc{};

  // What the libraries do also depends on the program that they serve.
  /// It defines a function of the `malloc` family.
  bool OwnMalloc = false;
  /// It replaces the plain `operator new` or `operator delete`.
  bool OwnNew = false;
  /// It may look at what `pthread_setname_np` returns.
  bool ChecksNaming = false;

  /// Without a known `va_list`, the models read the arguments from one row.
  VariadicList variadicList() const {
    return Variadic.value_or(VariadicList());
  }
  /// What `__sisd_constant(Name)` gives a model.
  std::optional<uint64_t> constant(llvm::StringRef Name) const;
};

/// A module that names no target counts as one for x86-64 Linux.
Platform platformOf(const llvm::Module &M);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_PLATFORM_H
