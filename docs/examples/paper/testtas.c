// Test and test-and-set: spin on a read, and swap only when the lock looks
// free.

#include "counter.h"

static atomic_int held;

static void lock(int me) {
  while (LOAD(&held) || SWAP(&held, 1)) {
  }
}

static void unlock(int me) { STORE(&held, 0); }
