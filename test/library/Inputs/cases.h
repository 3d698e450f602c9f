// What the programs that cases.py runs have in common.

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

typedef void *task(void *);

static pthread_t start(task *run) {
  pthread_t thread;
  assert(pthread_create(&thread, NULL, run, NULL) == 0);
  return thread;
}

static long finish(pthread_t thread) {
  void *result;
  assert(pthread_join(thread, &result) == 0);
  return (long)result;
}

static void both(task *first, task *second) {
  pthread_t thread = start(first);
  second(NULL);
  finish(thread);
}

static const struct timespec past = {0, 0}, invalid = {0, -1};

#define FAILS(call, error) (errno = 0, (call) == -1 && errno == (error))
