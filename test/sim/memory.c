// Memory does not grow with the length of a run, even while races are sought.
//
// RUN: %sim_cc -O2 %s -o %t
// RUN: %t && env SISD_SIM=races=1 %t 2>/dev/null

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static long *latest;
static volatile long racy;

static void *work(void *rounds) {
  for (long i = 0; i < (long)rounds; i++) {
    racy++;
    pthread_mutex_lock(&lock);
    free(latest);
    latest = malloc(200);
    latest[i % 25] = i;
    pthread_mutex_unlock(&lock);
  }
  return NULL;
}

static long pages_after(long rounds) {
  pthread_t other;
  pthread_create(&other, NULL, work, (void *)rounds);
  work((void *)rounds);
  pthread_join(other, NULL);
  long pages = 0;
  FILE *status = fopen("/proc/self/statm", "r");
  assert(fscanf(status, "%*d %ld", &pages) == 1);
  fclose(status);
  return pages;
}

int main(void) {
  pages_after(1000);
  long before = pages_after(1000);
  assert(pages_after(50000) < before + 50);
}
