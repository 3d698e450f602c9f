// However a pointer is kept, it dangles once its object has ended, although the
// same statement has allocated again since.

// RUN: %each 1 8 %s | FileCheck %s
// CHECK-COUNT-8: after its end

// A loop that packs its pointers still comes back to a state that it has seen.
// RUN: sisd-fence check %s --entry=packs_for_ever --max-states=200000 -- -DCASE=1

// A write must have arrived before another thread frees its object.
// RUN: %exits 1 sisd-fence check %s --entry=hands_over -- -DCASE=1 \
// RUN:   | FileCheck %s --check-prefix=PENDING
// PENDING: ends while another thread's write to it is still pending
// RUN: sisd-fence check %s --entry=hands_over --model=tso -- -DCASE=1
// RUN: sisd-fence synth %s --entry=hands_over --property=robust -- -DCASE=1 \
// RUN:   | FileCheck %s --check-prefix=ONE
// ONE: 1 fence at cost 1

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

union box {
  uintptr_t word;
  uint32_t halves[4];
  unsigned char bytes[16];
};
union box published;

static void hide(union box *b, int *p) {
  uintptr_t bits = (uintptr_t)p;
  const unsigned char *from = (const unsigned char *)&p;
  switch (CASE) {
  case 1:
  case 7:
  case 8:
    b->word = bits << 8 | 3;
    break;
  case 2:
    b->word = bits >> 2;
    break;
  case 3:
    b->word = ~bits;
    break;
  case 4:
    memcpy(b->bytes + 3, &p, sizeof p);
    break;
  case 5:
    for (int i = 0; i < 8; i++)
      b->bytes[7 - i] = from[i];
    break;
  case 6:
    memcpy(&b->halves[0], from, 4);
    memcpy(&b->halves[3], from + 4, 4);
  }
}

static int *reveal(const union box *b) {
  int *p;
  unsigned char *to = (unsigned char *)&p;
  switch (CASE) {
  case 2:
    return (int *)(b->word << 2);
  case 3:
    return (int *)~b->word;
  case 4:
    memcpy(&p, b->bytes + 3, sizeof p);
    return p;
  case 5:
    for (int i = 0; i < 8; i++)
      to[i] = b->bytes[7 - i];
    return p;
  case 6:
    memcpy(to, &b->halves[0], 4);
    memcpy(to + 4, &b->halves[3], 4);
    return p;
  default:
    return (int *)(b->word >> 8);
  }
}

static void *look(void *_) { return (void *)(uintptr_t)!published.word; }

/// The first call hides a pointer, and the second writes through it.
static void visit(union box *b, int again) {
  int local = 0;
  int *p = CASE == 7 ? &local : malloc(sizeof *p);
  if (again)
    *reveal(b) = 1;
  else
    hide(b, p);
  if (p != &local)
    free(p);
}

int main(void) {
  union box own = {0};
  union box *b = CASE == 8 ? &published : &own;
  pthread_t t;
  visit(b, 0);
  pthread_create(&t, 0, look, 0);
  visit(b, 1);
  pthread_join(t, 0);
}

void packs_for_ever(void) {
  union box own;
  for (;;)
    visit(&own, 0);
}

volatile int done;
static void *scribble(void *p) {
  *(int *)p = 1;
  done = 1;
  return 0;
}
void hands_over(void) {
  pthread_t t;
  int *p = malloc(sizeof *p);
  pthread_create(&t, 0, scribble, p);
  while (!done) {
  }
  free(p);
  pthread_join(t, 0);
}
