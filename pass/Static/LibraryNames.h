//===- LibraryNames.h - Library functions that synchronise ------*- C++ -*-===//
//
// A function with a model has that model's fences. This is about the others,
// and about the symbols that a C library's headers put in a function's place:
//
//   __pthread_mutex_timedlock64, __sem_timedwait_time64, sem_wait$UNIX2003
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_LIBRARYNAMES_H
#define SISD_PASS_STATIC_LIBRARYNAMES_H

#include "llvm/IR/Module.h"

namespace sisd {

/// The name by which a program calls \p Symbol. It points into that.
llvm::StringRef standardName(llvm::StringRef Symbol);

/// Whether a function with no model may synchronise threads.
bool synchronisesThreads(llvm::StringRef Name);
/// Whether it starts, signals or waits for another process, which may share
/// memory with this one.
bool synchronisesProcesses(llvm::StringRef Name);
/// Whether it ends the process and runs no destructor.
bool endsProcessAtOnce(llvm::StringRef Name);
/// Whether \p M forks, or maps memory that another process may have too.
bool sharesMemoryWithProcesses(const llvm::Module &M);

} // namespace sisd

#endif // SISD_PASS_STATIC_LIBRARYNAMES_H
