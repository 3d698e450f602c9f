// Splash-2 cholesky, sending tasks to a thread. The receiver looks at its queue
// without the lock, and takes the lock only if there seems to be a task.

#include "team.h"

struct task {
  int block;
  struct task *next;
};

static struct task tasks[THREADS][ROUNDS];
static struct task *volatile first;
static struct task *last;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void send(struct task *t, int block) {
  t->block = block;
  t->next = NULL;
  pthread_mutex_lock(&lock);
  if (last)
    last->next = t;
  else
    first = t;
  last = t;
  pthread_mutex_unlock(&lock);
}

static int receive(void) {
  struct task *t = NULL;
  while (!t) {
    while (!first) {
    }
    pthread_mutex_lock(&lock);
    t = first;
    if (t && !(first = t->next))
      last = NULL;
    pthread_mutex_unlock(&lock);
  }
  return t->block;
}

static void work(int me) {
  if (me == 0)
    for (int i = 0; i < (THREADS - 1) * ROUNDS; i++)
      total += receive();
  else
    for (int i = 0; i < ROUNDS; i++)
      send(&tasks[me][i], i + 1);
}

int main(void) {
  run_team();
  assert(total == (THREADS - 1) * ROUNDS * (ROUNDS + 1) / 2 && !first && !last);
  return 0;
}
