// Double-checked locking (Schmidt and Harrison, 1997), over a spin lock. The
// object is made once, and whoever sees it sees it whole.

#include "team.h"

#include <stdlib.h>

struct settings {
  int width, height;
};

static struct settings *volatile instance;
static atomic_int held;
static int made;

static struct settings *get(void) {
  struct settings *known = instance;
  if (known)
    return known;
  while (SWAP(&held, 1)) {
  }
  known = instance;
  if (!known) {
    known = malloc(sizeof *known);
    known->width = 80;
    known->height = 24;
    made++;
    instance = known;
  }
  STORE(&held, 0);
  return known;
}

static void work(int me) {
  for (int round = 0; round < ROUNDS; round++) {
    struct settings *own = get();
    assert(own->width == 80 && own->height == 24);
  }
}

int main(void) {
  run_team();
  assert(made == 1);
  return 0;
}
