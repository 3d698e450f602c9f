//===- Extractor.h - From LLVM IR to the formal program ---------*- C++ -*-===//
//
// Translates all that the entry function can reach, and remembers where each
// part came from, so that a pass can put fences back. The module is not
// changed.
//
// A construct that is not modelled becomes an `Unsupported` statement, so the
// verdict is `unknown` exactly if some run reaches it.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_EXTRACTOR_H
#define SISD_FRONTEND_LLVM_EXTRACTOR_H

#include "sisd/IR/Program.h"

#include <functional>

namespace llvm {
class BasicBlock;
class CallBase;
class Function;
class Instruction;
class Module;
} // namespace llvm

namespace sisd {

struct ExtractorOptions {
  std::string Entry = "main";
  /// If false, the user's atomics and thread fences count as relaxed.
  bool HonorOrderings = true;
  /// Says where fences may go. If empty, anywhere.
  std::function<bool(const Location &)> Allows{};
  /// Whether loads have sites, to become a `syncrd`.
  bool ReadSites = false;
  /// The entry's `argv`, from the program's name on. If there is none, using a
  /// parameter of the entry is unsupported.
  std::optional<std::vector<std::string>> Arguments{};
  /// If set, an accessor is fenced at a call only where this agrees.
  std::function<bool(const llvm::CallBase &, const llvm::Function &)>
      SeesThrough{};
  /// The program is for TSO, where a compiler gives a release no fence.
  bool ForTso = false;
  /// Progress is wanted, so a wait may last until it is woken.
  bool ForProgress = false;
  /// The instances of a template, and the copies of a `static` function, have
  /// one site for each place in the source.
  bool SharesSites = false;
};

/// Where a site is in the module. Exactly one of the three forms is set.
struct SiteOrigin {
  /// A write that a site turns into a `syncwr`, or a load into a `syncrd`.
  struct Access {
    /// The calls of accessors that lead to it, outermost first. Only this path
    /// to the access belongs to the site.
    std::vector<llvm::CallBase *> Through;
    llvm::Instruction *Itself = nullptr;
  };

  /// A position just before this instruction.
  llvm::Instruction *Before = nullptr;
  /// A position on every edge from one block to another.
  llvm::BasicBlock *From = nullptr;
  llvm::BasicBlock *To = nullptr;
  std::vector<Access> Accesses{};
  /// The same position in other functions, if sites are shared.
  std::vector<SiteOrigin> Copies{};
};

struct Extraction {
  struct FunctionOrigin {
    /// Null for one that is not the module's. An accessor has several copies.
    llvm::Function *Source = nullptr;
    /// By statement; null where a statement stands for no instruction.
    std::vector<llvm::Instruction *> Instructions{};
    /// It runs for the library, so `HonorOrderings` does not concern it.
    bool KeepsOrderings = false;
    /// Its fences go at its calls, as those of an accessor do.
    bool Transparent = false;
  };

  Program Formal;
  Table<SiteId, SiteOrigin> Sites;
  Table<FunctionId, FunctionOrigin> Functions;
};

Extraction extract(llvm::Module &M, const ExtractorOptions &Options);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_EXTRACTOR_H
