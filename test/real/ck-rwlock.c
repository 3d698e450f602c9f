// Each thread changes a pair as a writer, and then looks at it as a reader.

// RUN: %minimal 17 %t %s

#include "Inputs/run.h"
#include <ck_rwlock.h>

ck_rwlock_t lock = CK_RWLOCK_INITIALIZER;
int left, right;

void *worker(void *self) {
  ck_rwlock_write_lock(&lock);
  left++;
  right++;
  ck_rwlock_write_unlock(&lock);

  ck_rwlock_read_lock(&lock);
  assert(left == right);
  ck_rwlock_read_unlock(&lock);
  return NULL;
}

int main(void) {
  run(worker, worker);
  assert(left == 2);
}
