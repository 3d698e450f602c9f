//===- LibraryFences.h - The fences that library calls imply ----*- C++ -*-===//
//
// A proof takes it that `pthread_mutex_unlock` starts with an `ssfence` and
// that `pthread_join` ends with an `llfence`. A target whose library does not
// know this needs those fences around the calls. They are read off the models,
// so a new model needs no entry here.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_LIBRARYFENCES_H
#define SISD_FRONTEND_LLVM_LIBRARYFENCES_H

#include "LLVM/Extractor.h"

namespace sisd {

struct LibraryFences {
  /// A call or an invoke in the module.
  llvm::CallBase *Call = nullptr;
  bool SsFenceBefore = false;
  bool LlFenceAfter = false;
};

/// Each reachable call that implies a fence, once. A call through a pointer
/// implies those of every library function whose address the program takes.
std::vector<LibraryFences> libraryFences(const Extraction &Extracted);

} // namespace sisd

#endif // SISD_FRONTEND_LLVM_LIBRARYFENCES_H
