// Naming a thread fails if it has ended.

// RUN: %cases %t %s

#include "cases.h"
#include <semaphore.h>

sem_t named;

void *waits(void *unused) { return sem_wait(&named), NULL; }
void *ends(void *unused) { return NULL; }

int main(void) {
  sem_init(&named, 0, 0);
  pthread_t thread = start(waits);
  assert(pthread_setname_np(thread, "waits") == 0);
  sem_post(&named);
  return finish(thread);
}

// violated: pthread_setname_np
void too_late(void) { assert(pthread_setname_np(start(ends), "ends") == 0); }
