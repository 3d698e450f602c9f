//===- Context.h - Many threads on one processor ----------------*- C++ -*-===//
//
// A thread of the program is a real thread, so it has its own thread-locals,
// `errno` and `pthread_self`. But as soon as it starts it parks its host thread
// in the kernel, and the first thread's host runs it, by taking over its stack
// and its thread pointer. A switch thus costs nanoseconds and no system call.
// To end, a thread goes back to its own host.
//
// Some processors do take a system call to set the thread pointer. There it is
// put off while the thread is in code that has promised to ask for it first.
//
// This is the only part that is tied to x86-64.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_SIM_CONTEXT_H
#define SISD_LIB_SIM_CONTEXT_H

#include <atomic>
#include <cstdint>

namespace sisd::sim {

class Context {
public:
  /// For the first thread.
  void adopt();

  /// Called by a new thread. Returns once some thread has switched to this one.
  void park();
  void awaitParking();

  /// Suspends this one, which is running, and resumes \p Next.
  void switchTo(Context &Next);

  /// Makes the thread pointer that of this one, which is running.
  void claimThreadPointer() const;
  /// While it is set, this one may be resumed with another's thread pointer.
  bool WillClaim = false;

  /// Resumes this one, which is suspended, on its own host.
  void sendHome();

private:
  enum Stage : uint32_t { Starting, Parked, Released };

  static void wait(Context *Self);

  void *StackPointer = nullptr;
  uintptr_t ThreadPointer = 0;
  std::atomic<uint32_t> Progress = Starting;
  /// What the host runs on meanwhile. It takes no signal but glibc's own.
  alignas(16) uintptr_t HostStack[1536];
};

/// A system call that touches neither `errno` nor anything interposed.
long rawSyscall(long Number, long A, long B = 0, long C = 0, long D = 0,
                long E = 0, long F = 0);

} // namespace sisd::sim

#endif // SISD_LIB_SIM_CONTEXT_H
