//===- System.c - Futexes, sleeps, yields and errno -----------------------===//
//
// Time is not modelled: every order of the threads' steps is tried anyway. No
// signal is ever delivered.
//
//===----------------------------------------------------------------------===//

#include "Sync.h"
#include "Variadic.h"

#include <linux/futex.h>
#include <poll.h>
#include <sched.h>
#include <unistd.h>

int *__errno_location(void) {
  static _Thread_local int Error;
  return &Error;
}

int sched_yield(void) { return 0; }

unsigned sleep(unsigned Seconds) { return 0; }

int usleep(useconds_t Microseconds) { return 0; }

/// With no files it is a sleep.
int poll(struct pollfd *Files, nfds_t Count, int Milliseconds) {
  if (Count != 0)
    __sisd_unsupported("waiting for a file is not modelled");
  if (Milliseconds < 0)
    for (;;)
      continue;
  return 0;
}

SISD_INLINE int checkTime(const struct timespec *Time) {
  return Time->tv_sec >= 0 && isValidTime(Time) ? 0 : EINVAL;
}

int nanosleep(const struct timespec *Time, struct timespec *Left) {
  return viaErrno(checkTime(Time));
}

int clock_nanosleep(clockid_t Clock, int Flags, const struct timespec *Time,
                    struct timespec *Left) {
  if (!isWaitingClock(Clock))
    __sisd_unsupported("sleeping on this clock is not modelled");
  return checkTime(Time);
}

/// A wait may end at any time, so only progress needs it to last.
static int futexWait(const void *Place, uint32_t *Word, uint32_t Expected,
                     const struct timespec *Timeout) {
  if (Timeout && checkTime(Timeout))
    return EINVAL;
  ssFence();
  uint32_t Seen = peek(Word);
  llFence();
  if (Seen != Expected)
    return EAGAIN;
  if (SISD_FOR_PROGRESS)
    if (Timeout || __sisd_choose(0, 1)) {
      bool Sleeps = __sisd_lie_down_if(Place, Word, Expected);
      bool IsWoken = Sleeps && __sisd_sleep(Timeout != NULL);
      llFence();
      if (!Sleeps || IsWoken)
        return Sleeps ? 0 : EAGAIN;
    }
  return Timeout && __sisd_choose(0, 1) ? ETIMEDOUT : 0;
}

static long futex(struct VaList *Arguments) {
  uint32_t *Word = NEXT_ARGUMENT(Arguments, uint32_t *);
  int Flags = NEXT_ARGUMENT(Arguments, int);
  int Command = Flags & ~FUTEX_PRIVATE_FLAG;
  uint32_t Value = NEXT_ARGUMENT(Arguments, uint32_t);
  if (Command == (FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME))
    Command = FUTEX_WAIT_BITSET;
  bool Waits = Command == FUTEX_WAIT || Command == FUTEX_WAIT_BITSET;
  bool HasMask = Command == FUTEX_WAIT_BITSET || Command == FUTEX_WAKE_BITSET;
  if (!Waits && !HasMask && Command != FUTEX_WAKE)
    __sisd_unsupported("a futex operation other than a wait or a wake is not "
                       "modelled");

  // Callers often pass the `int` 0 for a null pointer.
  const struct timespec *Timeout = NULL;
  if (Waits || HasMask)
    Timeout = (void *)SISD_FREEZE(NEXT_ARGUMENT(Arguments, uint64_t));
  if (HasMask) {
    takeInteger(Arguments);
    uint32_t Mask = NEXT_ARGUMENT(Arguments, uint32_t);
    if (Mask == 0)
      return viaErrno(EINVAL);
    if (SISD_FOR_PROGRESS)
      if (Mask != FUTEX_BITSET_MATCH_ANY)
        __sisd_unsupported(
            "which threads a futex's mask wakes is not modelled");
  }
  if ((uintptr_t)Word % sizeof *Word != 0)
    return viaErrno(EINVAL);
  // To the kernel, a private and a shared futex are two even at one address.
  const char *Place = (char *)Word + (Flags & FUTEX_PRIVATE_FLAG ? 1 : 0);
  if (Waits)
    return viaErrno(futexWait(Place, Word, Value, Timeout));
  ssFence();
  // The kernel wakes one thread even if it is asked for none.
  if (SISD_FOR_PROGRESS)
    __sisd_wake(Place, (int)Value > 0 ? Value : 1);
  return SISD_SOME_COUNT;
}

long syscall(long Number, ...) {
  // Callers pass an `int`, and the kernel reads no more.
  if ((int)Number == (int)__sisd_constant("SYS_sched_yield"))
    return 0;
  if ((int)Number != (int)__sisd_constant("SYS_futex"))
    __sisd_unsupported("a system call other than futex is not modelled");
  struct VaList Arguments;
  __sisd_variadic(&Arguments);
  return futex(&Arguments);
}
