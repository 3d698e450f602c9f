// `--orderings=ignore` prices the written orderings beside the optimum.

// RUN: %cc -g -c -emit-llvm %s -o %t.bc
// DEFINE: %{synth} = sisd-fence synth %t.bc --orderings=ignore
// RUN: %{synth} | FileCheck %s --check-prefix=TEXT
// TEXT: at cost 6, which is optimal; the written orderings cost 10

// RUN: %{synth} --report=- | tr -d ' \n' | FileCheck %s --check-prefix=JSON
// JSON: "written":{"cost":10,"places":[{"cost":5,"file":"{{[^"]*}}","line":{{[0-9]+}},"column":3,"function":"send"},{"cost":5,

// RUN: env SISD_FENCE_OPTIONS='--orderings=ignore --entry=table' %fenced_cc -O2 -c %s \
// RUN:   -Rpass=sisd-fence -Rpass-analysis=sisd-fence -fno-caret-diagnostics -o %t.o 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not='here costs'

// DEFINE: %{costs} = %{synth} --entry=table 2>&1 | grep 'written orderings cost'
// RUN: %{costs} | grep 'cost 87$'
// RUN: env SISD_FENCE_OPTIONS='--llfence-cost=2 --syncwr-cost=3' %{costs} | grep 'cost 67$'
// RUN: env SISD_FENCE_OPTIONS='--ssfence-cost=off --syncwr-cost=off' %{costs} | grep 'cost 140$'
// RUN: env SISD_FENCE_OPTIONS=--model=si %{costs} | grep 'cost 45$'

// RUN: sisd-fence synth %t.bc --report=- | not grep '"written"'

#include <assert.h>
#include <pthread.h>
#include <sisd.h>
#include <stdatomic.h>

atomic_int flag;
int data;

void *send(void *unused) {
  data = 1;
  atomic_store_explicit(&flag, 1, memory_order_release);
  return 0;
}

int main(void) {
  pthread_t sender;
  pthread_create(&sender, 0, send, 0);
  if (atomic_load_explicit(&flag, memory_order_acquire))
    assert(data == 1);
}

static int get(memory_order order) {
  return atomic_load_explicit(&flag, order);
}

// No accessor, so it pays once however often it is called.
static void twice(memory_order order) {
  for (int i = 0; i < 2; i++)
    // CHECK: :[[@LINE+1]]:{{.*}} the ordering written here costs 5
    atomic_store_explicit(&flag, i, order);
}

static void never(void) { flag = 3; }

void table(void) {
  // CHECK: :[[@LINE+1]]:{{.*}} costs 6
  flag = 1;
  // CHECK: :[[@LINE+1]]:{{.*}} costs 10
  data = flag;
  // CHECK: :[[@LINE+1]]:{{.*}} costs 10
  flag++;
  // CHECK: :[[@LINE+1]]:{{.*}} costs 5
  atomic_exchange_explicit(&flag, 0, memory_order_release);
  // CHECK: :[[@LINE+1]]:{{.*}} costs 10
  atomic_thread_fence(memory_order_seq_cst);
  // CHECK: :[[@LINE+1]]:{{.*}} costs 5
  atomic_thread_fence(memory_order_release);

  get(memory_order_relaxed);
  // CHECK: :[[@LINE+1]]:{{.*}} costs 5
  get(memory_order_acquire);
  // CHECK: :[[@LINE+1]]:{{.*}} costs 10
  get(memory_order_seq_cst);
  // The dearest counts, where the ordering is not known.
  // CHECK: :[[@LINE+1]]:{{.*}} costs 10
  get(data ? memory_order_relaxed : memory_order_acquire);
  // CHECK: :[[@LINE+1]]:{{.*}} costs 6
  atomic_store_explicit(&flag, 1,
                        data ? memory_order_release : memory_order_seq_cst);
  // CHECK: :[[@LINE+1]]:{{.*}} costs 5
  __atomic_fetch_or(&data, 0, __ATOMIC_RELEASE);
  twice(memory_order_release);
  twice(memory_order_release);

  int debugging = 0;
  if (debugging)
    never();
  atomic_signal_fence(memory_order_seq_cst);
  sisd_fence();
  assert(data == 1);
}
// CHECK: remark: safe: {{.*}}; the written orderings cost 87
