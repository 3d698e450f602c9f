//===- Processors.cpp - What a program asks about its machine -------------===//
//
// It gets the simulated cores, or its run would depend on the host's. A thread
// stays where the scheduler puts it, so pinning it succeeds and does nothing.
//
//===----------------------------------------------------------------------===//

#include "Entry.h"

#include <sched.h>
#include <sys/sysinfo.h>
#include <unistd.h>

using namespace sisd::sim;

SISD_EXPORT int get_nprocs() noexcept { return simulator().Config.Cores; }
SISD_EXPORT int get_nprocs_conf() noexcept { return get_nprocs(); }

SISD_EXPORT long sysconf(int Name) noexcept {
  return Name == _SC_NPROCESSORS_ONLN || Name == _SC_NPROCESSORS_CONF
             ? get_nprocs()
             : SISD_REAL(sysconf)(Name);
}

SISD_EXPORT int sched_getcpu() noexcept {
  return simulator().Threads.running().Core;
}

SISD_EXPORT int sched_getaffinity(pid_t, size_t Size, cpu_set_t *Set) noexcept {
  CPU_ZERO_S(Size, Set);
  for (int Core = 0; Core != get_nprocs(); ++Core)
    CPU_SET_S(Core, Size, Set);
  return 0;
}
SISD_EXPORT int pthread_getaffinity_np(pthread_t, size_t Size,
                                       cpu_set_t *Set) noexcept {
  return sched_getaffinity(0, Size, Set);
}

SISD_EXPORT int sched_setaffinity(pid_t, size_t, const cpu_set_t *) noexcept {
  return 0;
}
SISD_EXPORT int pthread_setaffinity_np(pthread_t, size_t,
                                       const cpu_set_t *) noexcept {
  return 0;
}
SISD_EXPORT int pthread_attr_setaffinity_np(pthread_attr_t *, size_t,
                                            const cpu_set_t *) noexcept {
  return 0;
}

/// glibc's locks note their owner by it.
int sisd::sim::threadNumber() {
  pthread_mutex_t Probe = PTHREAD_MUTEX_INITIALIZER;
  SISD_REAL(pthread_mutex_trylock)(&Probe);
  return Probe.__data.__owner;
}

SISD_EXPORT pid_t gettid() noexcept { return threadNumber(); }
