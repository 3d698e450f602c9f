// What counts as one word, and which uninitialised bits matter.

// Passing the pair by value moves it as one `i64`, but does not join its fields.
// RUN: sisd-fence synth %s --entry=by_value | FileCheck %s --check-prefix=SIX
// `c ? 1 : 2` is a branch on `c`, though clang writes none.
// RUN: sisd-fence synth %s --entry=selects | FileCheck %s --check-prefix=SIX
// SIX: 2 fences at cost 6

// RUN: sisd-fence check %s --entry=padded
// RUN: sisd-fence check %s --entry=padded -- -DCOUNT=long -w
// RUN: %exits 1 sisd-fence check %s --entry=uninitialised \
// RUN:   | FileCheck %s --check-prefix=UNDEFINED
// UNDEFINED: uninitialised value

// RUN: %exits 3 sisd-fence check %s --entry=section \
// RUN:   | FileCheck %s --check-prefix=SECTION
// SECTION: '__VERIFIER_atomic_step' asks for an atomic section

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static void run(void *(*first)(void *), void *(*second)(void *)) {
  pthread_t a, b;
  pthread_create(&a, 0, first, 0);
  pthread_create(&b, 0, second, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
}

struct pair {
  int data, flag;
} both;
static int agree(struct pair p) { return p.data == p.flag; }
static void *send(void *_) {
  both.data = 1;
  both.flag = 1;
  return 0;
}
static void *receive(void *_) {
  if (both.flag)
    assert(both.data);
  return 0;
}
void by_value(void) {
  run(send, receive);
  assert(agree(both));
}

int *published, chosen;
static void *publish(void *_) {
  int *node = malloc(sizeof *node);
  *node = 1;
  published = node;
  return 0;
}
static void *pick(void *_) {
  int *node = published;
  if (node)
    chosen = *node ? 1 : 2;
  return 0;
}
void selects(void) { run(publish, pick); }

#ifndef COUNT
#define COUNT int
#endif
struct counted {
  char tag;
  COUNT count;
};
_Atomic struct counted head;
static void *bump(void *_) {
  struct counted old = atomic_load(&head), next;
  do {
    next.tag = 1;
    next.count = old.count + 1;
  } while (!atomic_compare_exchange_strong(&head, &old, next));
  return 0;
}
void padded(void) {
  run(bump, bump);
  struct counted last = atomic_load(&head);
  assert(last.count == 2);
}

void uninitialised(void) {
  int old = 0;
  atomic_compare_exchange_strong((atomic_int *)malloc(4), &old, 1);
}

void __VERIFIER_atomic_step(void) { chosen++; }
void section(void) { __VERIFIER_atomic_step(); }
