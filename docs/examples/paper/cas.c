// A lock that is one word, taken by compare-and-swap.

#include "counter.h"

static atomic_int held;

static void lock(int me) {
  int expected;
  do
    expected = 0;
  while (!CAS(&held, &expected, 1));
}

static void unlock(int me) { STORE(&held, 0); }
