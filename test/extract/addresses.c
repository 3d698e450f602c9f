// A proof holds wherever the program's objects really lie.

// What is true of any address is proved, and is true on the processor.
// RUN: sisd-fence check %s -- -DCASE=0
// RUN: sisd-fence check %s -- -DCASE=0 -O2
// RUN: clang -O2 -DCASE=0 %s -o %t && %t
// RUN: sisd-fence extract %s -- -DCASE=0 > %t.sisd && sisd-fence check %t.sisd

// What is true only of some is violated, and the witness says of which.
// RUN: %each 1 11 %s | FileCheck %s

// Each case stays on the line that its check names.
// clang-format off
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int a, b, c, chosen = CASE;
_Alignas(64) char line[64];

static uintptr_t at(volatile void *p) { return (uintptr_t)p; }

static void rounding(void) {
  char *block = malloc(256);
  uintptr_t up = (at(block) + 63) & ~(uintptr_t)63;
  assert(up % 64 == 0 && up - at(block) == (-at(block) & 63));
  assert(up == (at(block) + 63) / 64 * 64 && up == ((at(block) - 1) | 63) + 1);
  assert(at(block) <= up && up + 128 < at(block + 256));
  assert((at(block) >> 5) % 3 == at(block) % 96 / 32);
  assert(((at(block) ^ 32) & 63) == (at(block) + 32) % 64);
  *(char *)up = 1;
  assert(block[up - at(block)] == 1);
  free(block);
}

static void tags(void) {
  int local;
  void *heap = malloc(1), *page = aligned_alloc(4096, 4096);
  assert(at(heap) % 16 == 0 && at(page) % 4096 == 0 && at(line) % 64 == 0);
  assert(((int)at(&local) & 3) == 0 && (at(&local) | 3) - 3 == at(&local));
  printf("%p is %lx\n", heap, at(heap));
  uintptr_t high = at(&a) | (uintptr_t)7 << 48, low = at(&a) << 16 | 9;
  assert(high >> 48 == 7 && (uint16_t)low == 9 && high > at(&b));
  assert(high << 16 >> 16 == low >> 16 && ~~at(&a) == at(&a) >> 2 << 2);
  unsigned __int128 pair = (unsigned __int128)at(&a) << 64 | 5;
  assert(pair >> 64 == at(&a) && at(&a) > 4096 && at(&a) < (uintptr_t)-4096);
}

static void order(void) {
  assert((at(line) & ~(uintptr_t)511) % 512 == 0 && (at(&a) ^ at(&b)) > 1);
  uintptr_t gap = at(&a) - at(line + 8);
  assert(gap != 0 && gap >= 56 && !(gap <= 55));
  assert((at(&a) < at(&b)) == (at(&b + 1) > at(&a)));
  assert(!(at(&a) < at(&b) && at(&b) < at(&c) && at(&c) < at(&a)));
}

/// Each call has another object, though none outlives its call.
static int isLocalBelow(void) { int local; return at(&local) < at(&a); }
static int isHeapAligned(void) {
  void *block = malloc(16);
  int aligned = at(block) % 32 == 0;
  free(block);
  return aligned;
}

int main(void) {
  switch (chosen) {
  case 0: rounding(); tags(); order(); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &b < &a
  case 1: assert(at(&a) < at(&b)); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &a < &b
  case 2: assert(at(&a) > at(&b)); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &a % 8 == 4
  case 3: assert(at(&a) % 8 == 0); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &heap{{.*}} % 64 == 48
  case 4: assert((at(malloc(8)) & 63) != 48); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &line % 128 == 64, &line % 512 == 320
  case 5: assert(!(at(line) & 64) || (at(line) >> 6 & 7) != 5); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &line % 13 == 9
  case 6: assert(at(line + 3) % 13 != 12); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &a % 16 == 12
  case 7: assert((-at(&a) & 15) != 4); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose {{.*}}local (#2)
  case 8: assert(isLocalBelow() == isLocalBelow()); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose {{.*}} (#2) % 32
  case 9: assert(isHeapAligned() == isHeapAligned()); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &line % 128 == 64
  case 10: assert(((at(line) + 8192) & 64) == 0); break;
  // CHECK: addresses.c:[[@LINE+1]]:{{.*}} choose &b < &a
  case 11: assert(at(&a) + 4096 < at(&b) + 4096); break;
  }
}
