// Each misuse is a bad state, on its own line. Copying an uninitialised value
// is none.

// RUN: sisd-fence check %s -- -w -DCASE=0
// RUN: sisd-fence check %s -- -w -DCASE=0 -O2
// RUN: %each 1 15 %s | FileCheck %s

// Each case stays on the line that its check names.
// clang-format off
#include <stdlib.h>

struct flags { unsigned set : 1, other : 1; char unused; };
int zero;

static int same(int value) { return value; }
static int *dangling(void) { int local = 1, *address = &local; return address; }

int main(int argc, char **argv) {
  int unset, *heap = malloc(2 * sizeof *heap);
  struct flags flags, copy;
  flags.set = 1;
  copy = flags;
  heap[0] = same(unset) + heap[1];
  if (!copy.set)
    abort();

  switch (CASE) {
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} abort is called
  case 1: abort();
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} a trap is reached
  case 2: __builtin_trap();
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} unreachable code is reached
  case 3: __builtin_unreachable();
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} uninitialised
  case 4: if (same(unset)) zero = 0; break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} uninitialised
  case 5: if (copy.other) zero = 0; break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} uninitialised
  case 6: exit(unset);
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} null
  case 7: *(int *)(long)zero = 1; break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} out-of-bounds
  case 8: heap[2 + zero] = 1; break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} access to heap{{.*}} after its end
  case 9: free(heap), zero = *heap; break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} double free
  case 10: free(heap), free(heap); break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} local after its end
  case 11: zero = *dangling(); break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} array after its end
  case 12: { int array[zero + 1]; heap = array; } *heap = 1; break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} constant
  case 13: *(char *)"text" = 0; break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} division by zero
  case 14: (void)(1 / zero); break;
  // CHECK: bad-states.c:[[@LINE+1]]:{{.*}} division by zero
  case 15: zero = (__int128)1 % zero; break;
  }
}
