// What the binary may compute otherwise than invented numbers would.

// RUN: %each 3 7 %s | FileCheck %s
// CHECK-COUNT-5: this depends on the bits of the address of 'buffer'
// CHECK: signed arithmetic overflows
// CHECK: a value that the library leaves unspecified

// However far out of bounds, an access is a bad state.
// RUN: %exits 1 sisd-fence check %s -- -DCASE=8 \
// RUN:   | FileCheck %s --check-prefix=OUTSIDE
// OUTSIDE: out-of-bounds access to buffer
// An unspecified number may share its word with another field.
// RUN: sisd-fence check %s -- -DCASE=9

#include <assert.h>
#include <limits.h>
#include <stdint.h>
#include <string.h>

struct pair {
  int first, second;
};
_Alignas(struct pair) char buffer[16] = "b";
volatile long far = 1L << 30;
volatile int least = INT_MIN;

static char *at(char *base, uintptr_t offset) { return base + offset; }
static struct pair compare(void) {
  return (struct pair){strcmp(buffer, "c"), strcmp(buffer, "a")};
}

int main(void) {
  switch (CASE) {
  case 1:
    assert(buffer - far >= buffer + sizeof buffer);
    break;
  case 2:
    assert(buffer + far - buffer != far);
    break;
  case 3:
    *(buffer + far - far) = 1;
    break;
  case 4:
    *at(0, (uintptr_t)buffer) = 1;
    break;
  case 5:
    ((int *)0)[(uintptr_t)buffer / sizeof(int)] = 1;
    break;
  case 6:
    (void)(least / -1);
    break;
  case 7:
    assert((uint64_t)(unsigned)strcmp(buffer, "a") << 32 != 1UL << 32);
    break;
  case 8:
    ((struct pair *)buffer)[far].second = 1;
    break;
  case 9:
    assert(compare().first < 0 && compare().second > 0);
  }
}
