// The table of orderings in docs/model.md.

// DEFINE: %{only} = FileCheck %s --implicit-check-not=fence \
// DEFINE:   --implicit-check-not=syncwr
// RUN: sisd-fence extract %s | sed 's/\[.*//' \
// RUN:   | %{only} --check-prefixes=CHECK,HONOR
// RUN: sisd-fence extract %s --orderings=ignore | sed 's/\[.*//' \
// RUN:   | %{only} --check-prefixes=CHECK,IGNORE

#include <sisd.h>

int a, b, c, d, e, f, g, h, i, j, k, l;

// CHECK-LABEL: function main(
int main(void) {
  // CHECK: := a;
  int r = __atomic_load_n(&a, __ATOMIC_RELAXED);
  // CHECK: := b;
  // HONOR-NEXT: llfence;
  r = __atomic_load_n(&b, __ATOMIC_CONSUME);
  // HONOR: llfence;
  // CHECK: := c;
  // HONOR-NEXT: llfence;
  r = __atomic_load_n(&c, __ATOMIC_SEQ_CST);

  // CHECK: d := {{.*}} site
  __atomic_store_n(&d, 1, __ATOMIC_RELAXED);
  // HONOR: ssfence;
  // CHECK: e := {{.*}} site
  __atomic_store_n(&e, 1, __ATOMIC_RELEASE);
  // HONOR: ssfence;
  // HONOR-NEXT: syncwr: f := {{[^ ]*}};
  // IGNORE: f := {{.*}} site
  __atomic_store_n(&f, 1, __ATOMIC_SEQ_CST);

  // CHECK: update(g,
  __atomic_fetch_add(&g, 1, __ATOMIC_RELAXED);
  // HONOR: ssfence;
  // CHECK: update(h,
  // HONOR-NEXT: llfence;
  __atomic_exchange_n(&h, 1, __ATOMIC_ACQ_REL);
  // CHECK: update(i,
  // Where uninitialised bits leave it in doubt, it may be tried again.
  // CHECK: update(i,
  // HONOR: cbranch(!{{.*}}) [[FAILED:L[0-9]+]];
  // HONOR-NEXT: llfence;
  // HONOR-NEXT: [[FAILED]]:
  __atomic_compare_exchange_n(&i, &r, 1, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED);
  // HONOR: ssfence;
  // CHECK: choose(0, 1)
  // CHECK-NEXT: update(j,
  __atomic_compare_exchange_n(&j, &r, 1, 1, __ATOMIC_RELEASE, __ATOMIC_RELAXED);

  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  __asm__ volatile("" : : : "memory");
  // HONOR: llfence;
  __atomic_thread_fence(__ATOMIC_ACQUIRE);
  // HONOR: ssfence;
  __atomic_thread_fence(__ATOMIC_RELEASE);
  // HONOR: {{ }}fence;
  __atomic_thread_fence(__ATOMIC_ACQ_REL);

  // CHECK: k := 1
  k = 1;
  // CHECK: llfence;
  sisd_llfence();
  // CHECK: ssfence;
  sisd_ssfence();
  // CHECK: {{ }}fence;
  sisd_fence();
  // CHECK: syncwr: l :=
  sisd_syncwr(&l, 1);
}
