// RUN: %cases %t %s

#include "cases.h"
#include <linux/futex.h>
#include <poll.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

atomic_int word;
int counter;

static long futex(int command, int value, const struct timespec *time) {
  return syscall(SYS_futex, &word, command, value, time, NULL,
                 FUTEX_BITSET_MATCH_ANY);
}

// The lock is free at 0, taken at 1, and has waiters at 2.
void *add(void *unused) {
  int expected = 0;
  errno = 0;
  if (!atomic_compare_exchange_strong(&word, &expected, 1))
    while (atomic_exchange(&word, 2) != 0)
      if (futex(FUTEX_WAIT_PRIVATE, 2, NULL) == -1)
        assert(errno == EAGAIN);
  counter++;
  if (atomic_exchange(&word, 0) == 2) {
    int woken = futex(FUTEX_WAKE_PRIVATE, 1, NULL);
    assert(woken >= 0);
  }
  return NULL;
}
void *sets_errno(void *unused) {
  assert(errno == 0);
  errno = EIO;
  return NULL;
}

int main(void) {
  both(add, add);
  assert(counter == 2);
  assert(FAILS(futex(FUTEX_WAIT, 1, NULL), EAGAIN));
  assert(FAILS(futex(FUTEX_WAIT, 0, &invalid), EINVAL));
  while (futex(FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 0, &past) != -1)
    continue;
  finish(start(sets_errno));
  assert(errno == ETIMEDOUT);
  assert(FAILS(syscall(SYS_futex, (char *)&word + 1, FUTEX_WAKE, 1), EINVAL));

  assert(sched_yield() == 0 && sleep(0) == 0 && usleep(1) == 0 &&
         poll(NULL, 0, 1) == 0);
  assert(nanosleep(&past, NULL) == 0 &&
         FAILS(nanosleep(&invalid, NULL), EINVAL));
  assert(clock_nanosleep(CLOCK_MONOTONIC, 0, &invalid, NULL) == EINVAL);
  return 0;
}

// violated: assertion failed: word
void spurious_wake_up(void) {
  futex(FUTEX_WAIT, 0, NULL);
  assert(word);
}

void *sets_counter(void *unused) {
  counter = 1;
  return NULL;
}
// violated: assertion failed: counter
void sleep_is_no_wait(void) {
  start(sets_counter);
  sleep(100);
  assert(counter);
}

// unknown: leaves unspecified
void counts_the_woken(void) {
  assert(syscall(SYS_futex, &word, FUTEX_WAKE, 1) == 0);
}

// unknown: a futex operation other than a wait or a wake
void requeue(void) { futex(FUTEX_REQUEUE, 1, NULL); }

// unknown: a system call other than futex
void thread_id(void) { syscall(SYS_gettid); }

// unknown: 'clock_gettime' has no definition and no model
void reads_clock(void) { clock_gettime(CLOCK_REALTIME, &(struct timespec){}); }

// unknown: 'rand' has no definition and no model
void random_number(void) { rand(); }
