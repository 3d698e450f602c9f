// The race report has the accesses that race and no others, and the static
// strategy mends the program from it.
//
// RUN: %sim_cc -O2 %s -o %t
// RUN: env SISD_SIM='races=1 report=%t.json' %t
// RUN: FileCheck %s < %t.json
// RUN: env SISD_SIM=races=1 %t 2>&1 | FileCheck %s --check-prefix=TEXT
// TEXT: sisd-sim: race: the write of data at {{.*}} in produce, with the read of data at {{.*}} in main
//
// RUN: env SISD_SIM='chaos=1 seeds=100' not %t
// RUN: env SISD_FENCE_OPTIONS='--lower=sim --strategy=static --racy=%t.json' \
// RUN:   %sim_clang -O2 %s -o %t.fenced
// RUN: env SISD_SIM='chaos=2 seeds=100' %t.fenced

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

int data, flag, locked, released;
char neighbours[2];
atomic_int gate;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void count(int me) {
  neighbours[me] = 1;
  pthread_mutex_lock(&lock);
  locked++;
  pthread_mutex_unlock(&lock);
}

// CHECK: "races": [
void *produce(void *unused) {
  count(1);
  released = 1;
  atomic_store_explicit(&gate, 1, memory_order_release);
  // CHECK-NEXT: {"access": "write", "file": "{{.*}}races.c", "line": [[@LINE+1]], {{.*}} "variable": "data",
  data = 42;
  // CHECK-NEXT: "line": [[@LINE+1]], {{.*}} "variable": "flag",
  flag = 1;
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, produce, NULL);
  count(0);
  while (!atomic_load_explicit(&gate, memory_order_acquire)) {
  }
  assert(released);
  usleep(1);
  // CHECK-NEXT: {"access": "read", {{.*}} "line": [[@LINE+1]], {{.*}} "variable": "flag",
  while (!flag) {
  }
  // CHECK-NEXT: "line": [[@LINE+2]], {{.*}} "variable": "data",
  // CHECK-NEXT: ]
  assert(data == 42);
  pthread_join(thread, NULL);
  assert(locked == 2);
}
