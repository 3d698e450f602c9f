// A target that is reached through hooks is told what orderings and library
// calls imply.

// DEFINE: %{cc} = %fenced_cc -w -S -emit-llvm %s -o -
// DEFINE: %{call} = --lower=call --strategy=exact
// DEFINE: %{only} = FileCheck %s --implicit-check-not='call void @__sisd_'
// RUN: env SISD_FENCE_OPTIONS='%{call}' %{cc} \
// RUN:   | %{only} --check-prefixes=CHECK,SS,LL,BOTH,LIB-SS,LIB-LL
// RUN: env SISD_FENCE_OPTIONS='--lower=call --strategy=none' %{cc} \
// RUN:   | %{only} --check-prefixes=CHECK,SS,LL,BOTH,LIB-SS,LIB-LL
// RUN: env SISD_FENCE_OPTIONS='%{call} --model=si' %{cc} \
// RUN:   | %{only} --check-prefixes=CHECK,LL,SI,LIB-LL
// RUN: env SISD_FENCE_OPTIONS='%{call} --model=sd' %{cc} \
// RUN:   | %{only} --check-prefixes=CHECK,SS,SD,LIB-SS
// RUN: env SISD_FENCE_OPTIONS='%{call} --model=sc' %{cc} | %{only}
// RUN: env SISD_FENCE_OPTIONS='%{call} --orderings=ignore' %{cc} \
// RUN:   | %{only} --check-prefixes=CHECK,LIB-SS,LIB-LL
// RUN: env SISD_FENCE_OPTIONS=--strategy=exact %{cc} \
// RUN:   | FileCheck %s --implicit-check-not='!sisd.fence'
// RUN: env STRATEGY=exact %costs 0 %t -w %s

#include <pthread.h>

int a, b, c, d, e, f, plain;

// CHECK-LABEL: define {{.*}} @orderings(
void orderings(void) {
  // CHECK: load atomic {{.*}}i32, ptr @a acquire
  // LL: call void @__sisd_llfence
  plain = __atomic_load_n(&a, __ATOMIC_ACQUIRE);
  // SS: call void @__sisd_ssfence
  // CHECK: store atomic {{.*}} @b release
  __atomic_store_n(&b, 1, __ATOMIC_RELEASE);
  // LL: call void @__sisd_llfence
  // CHECK: load atomic {{.*}}i32, ptr @c seq_cst
  // LL: call void @__sisd_llfence
  plain = __atomic_load_n(&c, __ATOMIC_SEQ_CST);
  // SS: call void @__sisd_ssfence
  // SS: call void @__sisd_syncwr(ptr @d,
  __atomic_store_n(&d, 1, __ATOMIC_SEQ_CST);
  // SS: call void @__sisd_ssfence
  // CHECK: atomicrmw {{.*}}add ptr @e
  // LL: call void @__sisd_llfence
  __atomic_fetch_add(&e, 1, __ATOMIC_ACQ_REL);
  // CHECK: atomicrmw {{.*}}add ptr @f
  __atomic_fetch_add(&f, 1, __ATOMIC_RELAXED);
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  // CHECK: fence seq_cst
  // BOTH: call void @__sisd_fence
  // SI: call void @__sisd_llfence
  // SD: call void @__sisd_ssfence
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

// CHECK-LABEL: define {{.*}} @worker(
void *worker(void *unused) {
  // CHECK: call void @orderings
  orderings();
  // LIB-SS: call void @__sisd_ssfence
  // CHECK: ret ptr null
  return 0;
}

// CHECK-LABEL: define {{.*}} @main(
int main(void) {
  pthread_t thread;
  // LIB-SS: call void @__sisd_ssfence
  // CHECK: call i32 @pthread_create
  pthread_create(&thread, 0, worker, 0);
  // CHECK: call i32 @pthread_join
  // LIB-LL: call void @__sisd_llfence
  pthread_join(thread, 0);
  // LIB-SS: call void @__sisd_ssfence
  // CHECK: ret i32
}
