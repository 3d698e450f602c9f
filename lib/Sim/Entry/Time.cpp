//===- Time.cpp - Clocks and sleeps, in simulated time --------------------===//
//
// A cycle is a nanosecond. Every clock shows the same time, and starts at the
// same reading in each run.
//
//===----------------------------------------------------------------------===//

#include "Entry.h"

#include <cerrno>
#include <poll.h>
#include <sys/select.h>
#include <sys/time.h>
#include <unistd.h>

using namespace sisd::sim;

static constexpr int64_t CyclesPerSecond = 1'000'000'000;
static constexpr int64_t FirstSecond = 1'000'000'000;
/// What a look at the clock, or a yield, takes.
static constexpr uint64_t CallCycles = 20;

/// What lies more than a century ahead never comes.
static uint64_t cycleFrom(uint64_t Start, int64_t Seconds, int64_t Rest) {
  if (Seconds > 1L << 32)
    return Never;
  return Seconds < 0 ? Start : Start + Seconds * CyclesPerSecond + Rest;
}

uint64_t sisd::sim::cycleAt(const timespec *Time) {
  return Time ? cycleFrom(0, std::max(Time->tv_sec, 0L) - FirstSecond,
                          Time->tv_nsec)
              : Never;
}

uint64_t sisd::sim::cycleAfter(const timespec *Span) {
  return Span
             ? cycleFrom(simulator().Threads.now(), Span->tv_sec, Span->tv_nsec)
             : Never;
}

static timespec readClock() {
  Simulator &Sim = simulator();
  if (IsSimulated) {
    Scheduler::spend(CallCycles);
    Sim.Watch.noteProgress();
  }
  int64_t Now = Sim.Threads.now();
  return {FirstSecond + Now / CyclesPerSecond, Now % CyclesPerSecond};
}

SISD_EXPORT int clock_gettime(clockid_t, timespec *Time) noexcept {
  *Time = readClock();
  return 0;
}

SISD_EXPORT int timespec_get(timespec *Time, int Base) noexcept {
  *Time = readClock();
  return Base;
}

SISD_EXPORT int gettimeofday(timeval *Time, void *Zone) noexcept {
  timespec Now = readClock();
  *Time = {Now.tv_sec, Now.tv_nsec / 1000};
  if (Zone)
    *static_cast<struct timezone *>(Zone) = {};
  return 0;
}

SISD_EXPORT time_t time(time_t *Result) noexcept {
  time_t Now = readClock().tv_sec;
  return Result ? *Result = Now : Now;
}

SISD_EXPORT clock_t clock() noexcept {
  timespec Now = readClock();
  return (Now.tv_sec - FirstSecond) * CLOCKS_PER_SEC +
         Now.tv_nsec / (CyclesPerSecond / CLOCKS_PER_SEC);
}

SISD_EXPORT int clock_nanosleep(clockid_t, int Flags, const timespec *Time,
                                timespec *) {
  if (!isValidTime(Time) || Time->tv_sec < 0)
    return EINVAL;
  uint64_t End = Flags & TIMER_ABSTIME ? cycleAt(Time) : cycleAfter(Time);
  blockOrCancel(&CallCycles, "a sleep", End);
  return 0;
}

SISD_EXPORT int nanosleep(const timespec *Span, timespec *Left) {
  int Problem = clock_nanosleep(CLOCK_MONOTONIC, 0, Span, Left);
  if (Problem)
    errno = Problem;
  return Problem ? -1 : 0;
}

SISD_EXPORT int usleep(useconds_t Microseconds) {
  timespec Span{Microseconds / 1'000'000, Microseconds % 1'000'000 * 1000L};
  return nanosleep(&Span, nullptr);
}

SISD_EXPORT unsigned sleep(unsigned Seconds) {
  timespec Span{Seconds, 0};
  return nanosleep(&Span, nullptr);
}

SISD_EXPORT int poll(pollfd *Files, nfds_t Count, int Milliseconds) {
  if (Count != 0 || Milliseconds < 0) {
    __sisd_sim_unseen = 1;
    return SISD_REAL(poll)(Files, Count, Milliseconds);
  }
  timespec Span{Milliseconds / 1000, Milliseconds % 1000 * 1'000'000L};
  return nanosleep(&Span, nullptr);
}

SISD_EXPORT int select(int Count, fd_set *Reads, fd_set *Writes, fd_set *Errors,
                       timeval *Limit) {
  if ((Count != 0 && (Reads || Writes || Errors)) || !Limit) {
    __sisd_sim_unseen = 1;
    return SISD_REAL(select)(Count, Reads, Writes, Errors, Limit);
  }
  timespec Span{Limit->tv_sec + Limit->tv_usec / 1'000'000,
                Limit->tv_usec % 1'000'000 * 1000};
  *Limit = {};
  return nanosleep(&Span, nullptr);
}

SISD_EXPORT int sched_yield() noexcept {
  Scheduler::spend(CallCycles);
  takeTurn();
  // A thread that waits for a core gets it at the next loop.
  if (Scheduler &Threads = simulator().Threads; Threads.lacksCores()) {
    Threads.running().TurnEnds = 0;
    Threads.tick(0);
  }
  return 0;
}
