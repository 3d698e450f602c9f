// The `call` lowering spells out the fences that each library call implies.

// RUN: sisd-fence synth %s --strategy=none --lower=call -o - \
// RUN:   | grep -o 'call .*@[a-z_]*' | sed 's/.*@//' | paste -s -d ' ' \
// RUN:   | FileCheck %s

#define _GNU_SOURCE
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <threads.h>
#include <unistd.h>

// `sched_yield` has no fence, and keeps the calls apart.
#define ALONE(call) sched_yield(), call, sched_yield()

void *p;

int main(void) {
  // CHECK: yield pthread_mutex_lock __sisd_llfence sched
  ALONE(pthread_mutex_lock(p));
  // CHECK-SAME: yield pthread_mutex_trylock __sisd_llfence sched
  ALONE(pthread_mutex_trylock(p));
  // CHECK-SAME: yield __sisd_ssfence pthread_mutex_unlock sched
  ALONE(pthread_mutex_unlock(p));
  // CHECK-SAME: yield __sisd_ssfence pthread_cond_timedwait __sisd_llfence sched
  ALONE(pthread_cond_timedwait(p, p, p));
  // CHECK-SAME: yield pthread_cond_signal sched
  ALONE(pthread_cond_signal(p));
  // CHECK-SAME: yield pthread_rwlock_rdlock __sisd_llfence sched
  ALONE(pthread_rwlock_rdlock(p));
  // CHECK-SAME: yield __sisd_ssfence pthread_rwlock_unlock sched
  ALONE(pthread_rwlock_unlock(p));
  // CHECK-SAME: yield pthread_spin_lock __sisd_llfence sched
  ALONE(pthread_spin_lock(p));
  // CHECK-SAME: yield __sisd_ssfence pthread_barrier_wait __sisd_llfence sched
  ALONE(pthread_barrier_wait(p));
  // CHECK-SAME: yield __sisd_ssfence pthread_once __sisd_llfence sched
  ALONE(pthread_once(p, p));
  // CHECK-SAME: yield sem_wait __sisd_llfence sched
  ALONE(sem_wait(p));
  // CHECK-SAME: yield __sisd_ssfence sem_post sched
  ALONE(sem_post(p));
  // CHECK-SAME: yield __sisd_ssfence syscall __sisd_llfence sched
  ALONE(syscall(0));
  // CHECK-SAME: yield mtx_lock __sisd_llfence sched
  ALONE(mtx_lock(p));
  // CHECK-SAME: yield thrd_join __sisd_llfence sched
  ALONE(thrd_join(0, p));
  // CHECK-SAME: yield puts sched
  ALONE(puts(p));
  // CHECK-SAME: yield __sisd_ssfence pthread_exit
  ALONE(pthread_exit(p));
}
