//===- Crew.h - Worker threads that move in step ----------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_CREW_H
#define SISD_LIB_CHECKER_CREW_H

#include "llvm/ADT/STLFunctionalExtras.h"

#include <atomic>
#include <thread>
#include <vector>

namespace sisd {

/// The caller is worker 0. The others start when they are first needed, so a
/// small search never has any.
class Crew {
public:
  using Job = llvm::function_ref<void(unsigned Worker)>;

  explicit Crew(unsigned Size) : Size(Size) {}
  ~Crew();

  unsigned size() const { return Size; }
  /// Runs \p Task once on each worker, and returns when all have finished.
  void run(Job Task);

private:
  void serve(unsigned Worker);

  const unsigned Size;
  std::vector<std::thread> Helpers;
  /// Null to make the helpers leave.
  Job Current = nullptr;
  std::atomic<unsigned> Round = 0;
  std::atomic<unsigned> Finished = 0;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_CREW_H
