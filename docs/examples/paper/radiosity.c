// Splash-2 radiosity, a work-stealing pool. An idle thread counts itself in and
// polls the queues; when all are counted in, they quit.
//
// With -DORIGINAL it is as in Splash-2: a thread takes a task first and counts
// itself out afterwards. In between, the others may quit with work still to do.
// That needs no weak memory, and no fence can mend it.

#include "team.h"

enum { TASKS = 3 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static volatile int idle;
// Tasks count from 1, and each but the last makes the next.
static volatile int queues[THREADS] = {1};
static int inputs[TASKS + 1] = {[1] = 1};
static atomic_int finished;

static void add_idle(int change) {
  pthread_mutex_lock(&lock);
  idle += change;
  pthread_mutex_unlock(&lock);
}

static int take(int me, bool is_idle) {
  int task = 0;
  for (int i = 0; i < THREADS && !task; i++) {
    volatile int *queue = &queues[(me + i) % THREADS];
    if (!*queue)
      continue;
    pthread_mutex_lock(&lock);
    task = *queue;
    *queue = 0;
#ifndef ORIGINAL
    if (task && is_idle)
      idle--;
#endif
    pthread_mutex_unlock(&lock);
  }
#ifdef ORIGINAL
  if (task && is_idle)
    add_idle(-1);
#endif
  return task;
}

static void perform(int me, int task) {
  assert(inputs[task] == task);
  if (task < TASKS) {
    inputs[task + 1] = task + 1;
    pthread_mutex_lock(&lock);
    queues[me] = task + 1;
    pthread_mutex_unlock(&lock);
  }
  ADD(&finished, 1);
}

static void work(int me) {
  for (int task = take(me, false);;) {
    for (; task; task = take(me, false))
      perform(me, task);
    add_idle(1);
    while (!task && idle < THREADS)
      task = take(me, true);
    if (!task)
      break;
  }
  assert(ADD(&finished, 0) == TASKS);
}

int main(void) {
  run_team();
  return 0;
}
