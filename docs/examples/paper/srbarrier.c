// The sense-reversing barrier: the last thread to arrive resets the count, and
// flips the flag that the others spin on.

#include "phases.h"

static atomic_int arrived;
static volatile bool released;

static void barrier(int me, bool sense) {
  if (ADD(&arrived, 1) == THREADS - 1) {
    STORE(&arrived, 0);
    released = sense;
  } else {
    while (released != sense) {
    }
  }
}
