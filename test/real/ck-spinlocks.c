// Two threads each take a lock twice, to add to a counter.

// RUN: %minimal 6 %t %s -DSIMPLE=cas
// The simulator refuses this lock's assembly, which has two accesses.
// RUN: env CHAOS=no %minimal 6 %t %s -DSIMPLE=dec
// RUN: %minimal 6 %t %s -DSIMPLE=fas
// RUN: %minimal 6 %t %s -DSIMPLE=ticket
// RUN: %minimal 12 %t %s -DANDERSON
// RUN: %minimal 12 %t %s -DCLH
// RUN: %minimal 6 %t %s -DMCS

#include "Inputs/run.h"
#include <ck_spinlock.h>

#if defined(SIMPLE)
#define JOIN(kind, name) ck_spinlock_##kind##_##name
#define NAME(kind, name) JOIN(kind, name)
NAME(SIMPLE, t) lock;
#define INIT() NAME(SIMPLE, init)(&lock)
#define LOCAL(self)
#define LOCK() NAME(SIMPLE, lock)(&lock)
#define UNLOCK() NAME(SIMPLE, unlock)(&lock)

#elif defined(ANDERSON)
ck_spinlock_anderson_t lock;
ck_spinlock_anderson_thread_t slots[2];
#define INIT() ck_spinlock_anderson_init(&lock, slots, 2)
#define LOCAL(self) ck_spinlock_anderson_thread_t *slot
#define LOCK() ck_spinlock_anderson_lock(&lock, &slot)
#define UNLOCK() ck_spinlock_anderson_unlock(&lock, slot)

#elif defined(CLH)
ck_spinlock_clh_t *lock, nodes[3];
#define INIT() ck_spinlock_clh_init(&lock, &nodes[2])
#define LOCAL(self) ck_spinlock_clh_t *node = &nodes[self]
#define LOCK() ck_spinlock_clh_lock(&lock, node)
#define UNLOCK() ck_spinlock_clh_unlock(&node)

#elif defined(MCS)
ck_spinlock_mcs_t lock;
#define INIT() ck_spinlock_mcs_init(&lock)
#define LOCAL(self) ck_spinlock_mcs_context_t node
#define LOCK() ck_spinlock_mcs_lock(&lock, &node)
#define UNLOCK() ck_spinlock_mcs_unlock(&lock, &node)
#endif

int counter;

void *worker(void *self) {
  LOCAL((long)self);
  for (int round = 0; round < 2; round++) {
    LOCK();
    counter++;
    UNLOCK();
  }
  return NULL;
}

int main(void) {
  INIT();
  run(worker, worker);
  assert(counter == 4);
}
