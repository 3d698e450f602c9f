// A call that races may take its bytes in any order, even on x86.

// RUN: for entry in compares formats pads; do \
// RUN:   %exits 1 sisd-fence check %s --entry=$entry --model=tso \
// RUN:     -- -fno-builtin | FileCheck %s || exit 1; done
// CHECK: assertion failed

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

char text[3] = {'-', '-', '-'};
#define AT(index) (((volatile char *)text)[index])

static void beside(void *(*other)(void *), void (*own)(void)) {
  pthread_t t;
  pthread_create(&t, 0, other, 0);
  own();
  pthread_join(t, 0);
}

static void *write_backwards(void *_) {
  AT(1) = 'b';
  AT(0) = 'a';
  return 0;
}
static void compare(void) { assert(memcmp(text, "a-", 2) != 0); }
void compares(void) { beside(write_backwards, compare); }

static void trust_the_end(void) {
  if (AT(2) == 0)
    assert(AT(0) == 'a');
}
static void *format(void *_) {
  snprintf(text, sizeof text, "a%d", 1);
  return 0;
}
void formats(void) { beside(format, trust_the_end); }

static void *pad(void *_) { return strncpy(text, "a", sizeof text); }
void pads(void) { beside(pad, trust_the_end); }
