// A 16-byte compare-exchange loses no narrower write.

// REQUIRES: x86_64
// RUN: %cases %t %s -mcx16

#include "cases.h"

union {
  unsigned __int128 whole;
  unsigned long half[2];
} pair;

void *add_whole(void *unused) {
  for (unsigned __int128 old = 0;
       !__atomic_compare_exchange_n(&pair.whole, &old, old + 1, 0, 0, 0);)
    continue;
  return NULL;
}
void *add_lower(void *unused) {
  __atomic_fetch_add(&pair.half[0], 1, 0);
  return NULL;
}
void *add_upper(void *unused) {
  __atomic_fetch_add(&pair.half[1], 1, 0);
  return NULL;
}

int main(void) {
  both(add_whole, add_lower);
  assert(pair.half[0] == 2);
  return 0;
}

// unknown: races with a write to its upper half
void upper(void) {
  both(add_whole, add_upper);
  assert(pair.half[1] == 1);
}
