//===- LibraryCalls.h - The library's fences, without a proof ---*- C++ -*-===//
//
// Under `lower=asm` and `call` the target's library passes no fences, so they
// go around its calls. A proof knows which calls are made and which functions
// are called back. One module does not, so here each fence goes where the
// library is named:
//
//   hook = pthread_mutex_unlock;        hook = a wrapper that has the ssfence
//   pthread_create(&t, 0, start, p);    start(p), and then an ssfence
//   #pragma omp parallel                an llfence, the region, an ssfence
//   waitpid(child, &status, 0);         an ssfence, the call, an llfence
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_LIBRARYCALLS_H
#define SISD_PASS_STATIC_LIBRARYCALLS_H

#include "Accessors.h"

#include "Insertion/FenceWriter.h"

namespace sisd {

/// Fences what \p Scope and the module's variables do with the library, and
/// returns warnings.
std::vector<std::string> fenceLibraryCalls(llvm::Module &M,
                                           const FunctionSet &Scope,
                                           Model Machine, FenceWriter &Writer);

} // namespace sisd

#endif // SISD_PASS_STATIC_LIBRARYCALLS_H
