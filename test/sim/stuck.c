// A run that cannot end is stopped, and one that is only slow is not.
//
// RUN: %sim_cc -O2 %s -o %t
// RUN: %t spin
// RUN: env SISD_SIM=spontaneous=0 %exits 3 %t spin 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SPIN
// RUN: env SISD_SIM=spontaneous=0 %t fenced
// RUN: env SISD_SIM='spontaneous=0 chaos=1 seeds=20' %t fenced
// RUN: %exits 3 %t deadlock 2>&1 | FileCheck %s --check-prefix=DEADLOCK
// RUN: env SISD_SIM='spontaneous=0 max-cycles=100000' %exits 3 %t count 2>&1 \
// RUN:   | FileCheck %s --check-prefix=LIMIT
// RUN: env SISD_SIM=max-cycles=100000 %exits 3 %t nap 2>&1 \
// RUN:   | FileCheck %s --check-prefix=LIMIT
// RUN: env SISD_SIM=spontaneous=0 %t long
//
// A lock that is fenced only for its assertion may lose a write, and hang.
// RUN: %sim_fenced_cc -O2 %examples/paper/mcslock.c -o %t.mcs
// RUN: env SISD_SIM='chaos=2 seeds=200' %exits 3 %t.mcs
//
// SPIN: sisd-sim: error: the program is stuck: each thread spins or waits for ever
// SPIN-NEXT: thread 0 was last in the loop at {{.*}}stuck.c:{{[0-9:]+}} in main
// SPIN-NEXT: stale read of flag at
// SPIN-NEXT: it missed the write at {{.*}} in raise_flag, by thread 1
// DEADLOCK: error: the program is stuck: each thread waits for ever
// DEADLOCK-NEXT: thread 0 waits in pthread_mutex_lock
// LIMIT: error: the run has reached max-cycles=100000

#include <pthread.h>
#include <sisd.h>
#include <stdlib.h>
#include <unistd.h>

volatile int flag;
volatile long rounds;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void *raise_flag(void *unused) {
  usleep(300);
  flag = 1;
  return NULL;
}

int main(int argc, char **argv) {
  char mode = argv[1][0];
  if (mode == 'n')
    return sleep(5);
  if (mode == 'l') {
    // Neither loop changes memory that the simulator sees.
    while (rand() % 100000 != 7 + flag) {
    }
    for (int i = 0; i < 1000000 && !flag; i++) {
    }
    return 0;
  }
  pthread_t thread;
  pthread_create(&thread, NULL, raise_flag, NULL);
  while (!flag) {
    if (mode == 'f')
      sisd_llfence();
    if (mode == 'c')
      rounds++;
  }
  while (mode == 'd')
    pthread_mutex_lock(&lock);
  pthread_join(thread, NULL);
}
