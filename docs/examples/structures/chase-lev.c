// Chase and Lev's work-stealing deque with relaxed atomics, at a fixed size.
// Its owner pushes two tasks and takes what is left, while two thieves each try
// to steal one. Every task must run exactly once.

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

#define RELAXED memory_order_relaxed
#define SIZE 4

struct task {
  long weight;
};

atomic_long top, bottom;
struct task *_Atomic slots[SIZE];

bool claim(long index) {
  return atomic_compare_exchange_strong_explicit(&top, &index, index + 1,
                                                 RELAXED, RELAXED);
}

void push(struct task *task) {
  long b = atomic_load_explicit(&bottom, RELAXED);
  assert(b - atomic_load_explicit(&top, RELAXED) < SIZE);
  atomic_store_explicit(&slots[b % SIZE], task, RELAXED);
  atomic_store_explicit(&bottom, b + 1, RELAXED);
}

struct task *take(void) {
  long b = atomic_load_explicit(&bottom, RELAXED) - 1;
  atomic_store_explicit(&bottom, b, RELAXED);
  long t = atomic_load_explicit(&top, RELAXED);
  struct task *task = NULL;
  if (t < b || (t == b && claim(t)))
    task = atomic_load_explicit(&slots[b % SIZE], RELAXED);
  if (t >= b)
    atomic_store_explicit(&bottom, b + 1, RELAXED);
  return task;
}

struct task *steal(void) {
  long t = atomic_load_explicit(&top, RELAXED);
  if (t >= atomic_load_explicit(&bottom, RELAXED))
    return NULL;
  struct task *task = atomic_load_explicit(&slots[t % SIZE], RELAXED);
  return claim(t) ? task : NULL;
}

long run(struct task *task) {
  long weight = task->weight;
  free(task);
  return weight;
}

void *thief(void *unused) {
  struct task *task = steal();
  return (void *)(task ? run(task) : 0);
}

int main(void) {
  pthread_t thieves[2];
  for (int i = 0; i < 2; i++)
    pthread_create(&thieves[i], NULL, thief, NULL);

  for (long weight = 1; weight <= 2; weight++) {
    struct task *task = malloc(sizeof *task);
    task->weight = weight;
    push(task);
  }
  long done = 0;
  for (struct task *task; (task = take());)
    done += run(task);

  for (int i = 0; i < 2; i++) {
    void *stolen;
    pthread_join(thieves[i], &stolen);
    done += (long)stolen;
  }
  assert(done == 3);
  return 0;
}
