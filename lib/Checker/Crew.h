//===- Crew.h - Worker threads that share out tasks -------------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_CREW_H
#define SISD_LIB_CHECKER_CREW_H

#include "SpinLock.h"

#include "llvm/ADT/STLFunctionalExtras.h"

#include <mutex>
#include <vector>

namespace sisd {

/// The caller is worker 0. The others start when they are first needed, so a
/// small search never has any. Nobody waits for a worker that has no task, so
/// on a busy machine a crew is hardly slower than its caller alone.
class Crew {
public:
  using Job = llvm::function_ref<void(size_t Task, unsigned Worker)>;

  explicit Crew(unsigned Size) : Size(Size) {}
  ~Crew();

  unsigned size() const { return Size; }
  /// Runs tasks 0 to \p Count - 1, and returns when all have finished.
  void run(size_t Count, Job Do);

private:
  void serve(unsigned Worker);
  void work(unsigned Worker);

  const unsigned Size;
  std::vector<std::thread> Helpers;

  /// Guards the next three.
  SpinLock Guard;
  Job Current = nullptr;
  size_t NumTasks = 0;
  size_t NumTaken = 0;

  std::atomic<unsigned> NumRuns = 0;
  std::atomic<unsigned> NumFinished = 0;
  std::atomic<bool> IsDismissed = false;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_CREW_H
