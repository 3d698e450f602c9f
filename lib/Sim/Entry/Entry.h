//===- Entry.h - What the entry points share --------------------*- C++ -*-===//
//
// The runtime comes before the C library in the search order, so its
// `pthread_mutex_lock` is the one that the program and libstdc++ call. Whatever
// can block is replaced in that way, and has the fences of docs/model.md.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_ENTRY_ENTRY_H
#define SISD_LIB_SIM_ENTRY_ENTRY_H

#include "Simulator.h"

#include <ctime>
#include <dlfcn.h>

/// The C library's own function of that name.
#define SISD_REAL(Name)                                                        \
  ([] {                                                                        \
    static decltype(&::Name) Found;                                            \
    if (!Found)                                                                \
      Found = reinterpret_cast<decltype(Found)>(dlsym(RTLD_NEXT, #Name));      \
    return Found;                                                              \
  }())

#define SISD_EXPORT extern "C" __attribute__((visibility("default")))

namespace sisd::sim {

extern Simulator *TheSimulator;
/// Whether this thread is the simulator's. The C library starts some of its
/// own.
extern constinit thread_local bool IsSimulated;

Simulator &startSimulator();

/// Whether the program would call the C library's `pthread_create`.
bool followsTheCLibrary();
/// Executes the program again, without random addresses. Returns in the new
/// process, or if that is not needed or not allowed.
void restartWithFixedAddresses();

/// Another library's constructor may come here before the runtime's has run.
inline Simulator &simulator() {
  return TheSimulator ? *TheSimulator : startSimulator();
}

/// The end of taking a lock, and the start of giving it up.
inline void enter(const void *Object, const Site &Call) {
  simulator().Races.acquire(Object);
  simulator().Chip.fence(Action::LlFence, Call);
  simulator().Watch.noteProgress();
}
inline void leave(const void *Object, const Site &Call) {
  if (simulator().Config.Chaos)
    simulator().Disorder.beforeRelease();
  simulator().Chip.fence(Action::SsFence, Call);
  simulator().Races.release(Object);
  simulator().Chip.visitLock(Object);
}

inline unsigned wakeWaiters(const void *Object, unsigned AtMost = ~0U) {
  unsigned Woken = simulator().Threads.wake(Object, AtMost);
  if (Woken)
    simulator().Watch.noteProgress();
  return Woken;
}

/// Before a call that others can notice.
inline void takeTurn() {
  if (simulator().Config.Chaos)
    simulator().Disorder.delay(0);
  simulator().Threads.sync();
}

inline bool isValidTime(const timespec *Time) {
  return !Time || (Time->tv_nsec >= 0 && Time->tv_nsec < 1'000'000'000);
}
/// The cycle at a reading of the clocks, or after a span. Null means never.
uint64_t cycleAt(const timespec *Time);
uint64_t cycleAfter(const timespec *Span);

/// As `Scheduler::block`, at a cancellation point. If the thread is cancelled,
/// \p Mutex is locked before it unwinds.
bool blockOrCancel(const void *On, const char *In, uint64_t Deadline,
                   pthread_mutex_t *Mutex = nullptr);

/// The kernel's number for the calling thread. It would itself give that of the
/// host.
int threadNumber();

int lockMutex(pthread_mutex_t *Mutex, uint64_t Deadline);

/// Makes the running thread, the first, end like the others.
void watchForThreadExit();

} // namespace sisd::sim

#endif // SISD_LIB_SIM_ENTRY_ENTRY_H
