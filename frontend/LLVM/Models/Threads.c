//===- Threads.c - Starting and joining threads ---------------------------===//

#include "Runtime.h"

#include <pthread.h>

static void *runThread(void *Start, void *Argument) {
  void *Result = ((void *(*)(void *))Start)(Argument);
  finishThread();
  return Result;
}

int pthread_create(pthread_t *Thread, const pthread_attr_t *Attributes,
                   void *(*Start)(void *), void *Argument) {
  *Thread = handleOf(__sisd_spawn(runThread, (void *)Start, Argument));
  return 0;
}

int pthread_join(pthread_t Thread, void **Result) {
  void *Returned = __sisd_join(threadOf(Thread));
  if (Result)
    *Result = Returned;
  return 0;
}
