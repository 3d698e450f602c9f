// Each kind of storage, and the order in which the program starts and ends.
// RUN: %runs %t %s

#include <alloca.h>
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

struct node {
  char tag;
  struct node *next;
  long values[3];
};
extern struct node ring[2];
struct node ring[2] = {{'a', &ring[1], {1, 2}}, {'b', &ring[0]}};
long *inner = &ring[0].values[1];
uintptr_t tagged = (uintptr_t)&ring[1] + 1;
extern struct node other_name[2] __attribute__((alias("ring")));
_Thread_local int own = 7;
volatile int n = 5;

int steps;
static void step(int digit) { steps = steps * 10 + digit; }
__attribute__((constructor(300))) static void second(void) { step(2); }
__attribute__((constructor(200))) static void first(void) { step(1); }
__attribute__((destructor(300))) static void early(void) { step(6); }
__attribute__((destructor(200))) static void last(void) {
  assert(steps == 123456);
  finish();
}
static void nested(void) { step(4); }
static void newer(void) { step(3), atexit(nested); }
static void older(void) { step(5); }

static void *worker(void *theirs) {
  assert(own == 7 && theirs != &own);
  own = *(int *)theirs + 1;
  return (void *)(intptr_t)own;
}

static void heap(void) {
  int *a = calloc(n, sizeof *a);
  a[1] = 4;
  a = realloc(a, 100 * sizeof *a);
  a[99] = a[1] + a[4];
  assert(a[99] == 4);
  free(a);
  free(NULL);
  void *aligned = aligned_alloc(4096, 4096), *posix = NULL;
  assert(posix_memalign(&posix, 64, 8) == 0);
  assert((uintptr_t)aligned % 4096 == 0 && (uintptr_t)posix % 64 == 0);
  free(aligned);
  free(posix);
}

static void stack(void) {
  char *kept = alloca(n);
  for (int i = 1; i <= n; i++) {
    short grid[i][n];
    grid[i - 1][n - 1] = kept[i - 1] = i;
    assert(sizeof grid == 2 * i * n && grid[i - 1][4] == i);
  }
  assert(kept[4] == 5);
}

int main(void) {
  assert(ring[0].next->next == ring && *inner == 2 && other_name[1].tag == 'b');
  assert(((struct node *)(tagged & ~(uintptr_t)1))->tag == 'b');
  heap();
  stack();

  pthread_t thread;
  void *result;
  own = 40;
  pthread_create(&thread, NULL, worker, &own);
  pthread_join(thread, &result);
  assert((intptr_t)result == 41 && own == 40);

  atexit(older);
  atexit(newer);
  exit(0);
}
